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

	index      *index          // of templates
	traceless  *index          // see indexTraceless; may be nil
	fixedWords map[uint64]bool // of all templates
	salt       uint64          // keeps its outlines apart in the memo
	attributes map[uint64]ID   // by the hash of the attribute's value
	rarities   []rarity
}

func newVocabulary(spec Spec, reader logtext.Reader) *Vocabulary {
	spec.Masks = slices.Clone(spec.Masks)
	v := &Vocabulary{spec: spec, reader: reader, attributes: map[uint64]ID{}}
	v.setPatterns(nil)
	return v
}

func (v *Vocabulary) clone() Vocabulary {
	clone := *v
	clone.names, clone.severities, clone.attributes = slices.Clip(v.names), slices.Clip(v.severities), maps.Clone(v.attributes)
	clone.values, clone.salt = slices.Clone(v.values), rand.Uint64()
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
	v.indexTraceless()
}

// Match returns a message's event.
func (v *Vocabulary) Match(m logtext.Message) ID {
	id, _ := v.Read(m)
	return id
}

// Read returns a message's event, and the most unusual of its values. It keeps
// nothing of the message, and allocates only where a mask matches.
func (v *Vocabulary) Read(m logtext.Message) (ID, Value) {
	if v.spec.Attribute != "" {
		hash := xxhash.Sum64String(m.Text)
		if id, ok := v.attributes[hash]; ok {
			return id, 0
		}
		return unseenID(hash, v.severityOfAttribute(m.Text)), 0
	}
	r := v.reader.Begin(m)
	id, value := v.readRemembering(r)
	r.Release()
	return id, value
}

func (v *Vocabulary) readAfresh(r *logtext.Reading) (ID, Value) {
	s := r.Sentence()
	found, variable := v.index.find(s)
	if found == noPattern && v.reader.MatchesLoosely() {
		found, variable = v.index.findLoosely(s)
	}
	if found == noPattern {
		if id, ok := v.matchTraceless(r, s); ok {
			return id, 0
		}
		return unseenID(s.Hash, severityOf(s.Trouble(0))), 0
	}
	id := v.index.patterns[found].event
	return id, v.values[id].mostUnusual(r, variable)
}

// Len returns the number of known events.
func (v *Vocabulary) Len() int { return len(v.names) }

// Spec returns how the events are made.
func (v *Vocabulary) Spec() Spec {
	return Spec{Attribute: v.spec.Attribute, Masks: slices.Clone(v.spec.Masks)}
}
