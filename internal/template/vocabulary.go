package template

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Vocabulary is a frozen set of events. It is safe for concurrent use.
type Vocabulary struct {
	spec   Spec
	reader logtext.Reader
	// These have an item for each event. Events of an attribute have no values.
	names      []string
	severities []Severity
	values     []eventValues

	index      *index // of templates
	firstLines *index // see indexFirstLines; may be nil
	families   families
	fixedWords map[uint64]bool // of all templates
	salt       uint64          // keeps its outlines apart in the memo
	attributes map[uint64]ID   // by the hash of the attribute's value

	rarities, failureRarities rarities
	spreads                   int // places whose numbers have a limit
	// variables has the variable words of each draft of the [Miner] that made the vocabulary.
	variables []logtext.WordSet
}

func newVocabulary(spec Spec, reader logtext.Reader) *Vocabulary {
	v := &Vocabulary{spec: spec.clone(), reader: reader.Ignoring(spec.IgnoreFields, spec.Identifiers), attributes: map[uint64]ID{}}
	v.setPatterns(nil)
	return v
}

func (v *Vocabulary) clone() Vocabulary {
	clone := *v
	clone.names, clone.severities, clone.attributes = slices.Clip(v.names), slices.Clip(v.severities), maps.Clone(v.attributes)
	clone.values, clone.salt, clone.variables = slices.Clone(v.values), rand.Uint64(), nil
	for i := range clone.values {
		clone.values[i] = v.values[i].clone()
	}
	return clone
}

func (v *Vocabulary) setPatterns(patterns []pattern) {
	v.index, v.fixedWords, v.salt = newIndex(patterns), map[uint64]bool{}, rand.Uint64()
	for _, p := range patterns {
		for _, hash := range p.words {
			v.fixedWords[hash] = true
		}
	}
}

// prepare derives what reading needs, once the patterns, names and values are final.
func (v *Vocabulary) prepare() {
	v.indexValues()
	v.indexFirstLines()
	v.indexFamilies()
}

// Match returns a message's event.
func (v *Vocabulary) Match(m logtext.Message) ID {
	id, _ := v.Read(m)
	return id
}

// Read returns a message's event, and the most unusual of its values.
func (v *Vocabulary) Read(m logtext.Message) (ID, Value) {
	var values Values
	id := v.ReadAll(m, &values)
	return id, values[0]
}

// ReadAll returns a message's event, and fills in its unusual values. It keeps nothing of the
// message, and allocates only where a mask matches or a field has a word that it has not met.
func (v *Vocabulary) ReadAll(m logtext.Message, values *Values) ID {
	*values = Values{}
	if v.spec.Attribute != "" {
		hash := xxhash.Sum64String(m.Text)
		if id, ok := v.attributes[hash]; ok {
			return id
		}
		return unseenID(hash, v.severityOfAttribute(m.Text))
	}
	j := judging{Vocabulary: v, reading: v.reader.Begin(m)}
	id := j.readRemembering(m.Text)
	id = j.finish(id)
	*values = j.found
	return id
}

// match returns the event of the message that is being read, and the words that are not its fixed words.
func (v *Vocabulary) match(r *logtext.Reading) (ID, logtext.WordSet) {
	s := r.Sentence()
	found, variable := v.index.find(s)
	if found == noPattern && v.reader.MatchesLoosely() {
		found, variable = v.index.findLoosely(s)
	}
	if found == noPattern {
		found, variable = v.families.find(v.index.patterns, s)
	}
	if found != noPattern {
		return v.index.patterns[found].event, variable
	}
	if id, variable, ok := v.matchFirstLine(r, s); ok {
		return id, variable
	}
	return unseenEvent(r, s), 0
}

// Ignores reports whether a field is one of [Spec.IgnoreFields], or within one.
func (v *Vocabulary) Ignores(field string) bool { return v.reader.Ignores(field) }

// Len returns the number of known events.
func (v *Vocabulary) Len() int { return len(v.names) }

// Spec returns how the events are made.
func (v *Vocabulary) Spec() Spec { return v.spec.clone() }
