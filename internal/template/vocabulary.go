package template

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Vocabulary is a frozen set of events. It is safe for concurrent use.
type Vocabulary struct {
	spec       Spec
	reader     reader
	names      []string
	severities []Severity

	index      *index          // of templates
	fixedWords map[uint64]bool // of all templates
	salt       uint64          // keeps its outlines apart in the memo
	values     map[uint64]ID   // of an attribute, by hash
}

func newVocabulary(spec Spec) (*Vocabulary, error) {
	reader, err := newReader(spec)
	if err != nil {
		return nil, err
	}
	spec.Masks = slices.Clone(spec.Masks)
	v := &Vocabulary{spec: spec, reader: reader, values: map[uint64]ID{}}
	v.setPatterns(nil)
	return v, nil
}

func (v *Vocabulary) setPatterns(patterns []pattern) {
	v.index, v.fixedWords, v.salt = newIndex(patterns), map[uint64]bool{}, rand.Uint64()
	for _, p := range patterns {
		for _, hash := range p.words {
			v.fixedWords[hash] = true
		}
	}
}

// Read returns a message's event, and the most unusual of its values.
func (v *Vocabulary) Read(m Message) (ID, Value) { return v.Match(m), 0 }

// Match returns a message's event. It keeps nothing of the message, and
// allocates only where a mask matches.
func (v *Vocabulary) Match(m Message) ID {
	if v.spec.Attribute != "" {
		hash := xxhash.Sum64String(m.Text)
		if id, ok := v.values[hash]; ok {
			return id
		}
		return unseenID(hash, severityOfText(m.Text))
	}
	var room scratch
	defer room.release()
	m, outlined := v.reader.prepare(m, &room)
	if !outlined {
		id, _ := v.matchPrepared(m, &room)
		return id
	}
	o := outlineOf(m, v.salt)
	if id, ok := o.recall(); ok {
		return id
	}
	id, digitsMatter := v.matchPrepared(m, &room)
	if !digitsMatter {
		o.remember(id)
	}
	return id
}

func (v *Vocabulary) matchPrepared(m Message, room *scratch) (id ID, digitsMatter bool) {
	var space wordSpace
	s := v.reader.readPrepared(m, &space, room)
	found := v.index.find(&s)
	if found == noPattern {
		id = unseenID(s.hash, s.severity())
		return id, s.digitsMatter
	}
	return v.index.patterns[found].event, s.digitsMatter
}

// Len returns the number of known events.
func (v *Vocabulary) Len() int { return len(v.names) }

// Name returns a known event's template, with <*> for values, or its value of
// the attribute. It returns "" for any other ID.
func (v *Vocabulary) Name(id ID) string {
	if id >= ID(len(v.names)) {
		return ""
	}
	return v.names[id]
}

// Spec returns how the events are made.
func (v *Vocabulary) Spec() Spec {
	return Spec{Attribute: v.spec.Attribute, Masks: slices.Clone(v.spec.Masks)}
}

// valueName returns an attribute's value as a name. One that had to be changed
// ends in part of its hash, which keeps it different from the others.
func valueName(text string) string {
	name := strings.ToValidUTF8(shorten(text, maxNameBytes), "\uFFFD")
	if name != text {
		return fmt.Sprintf("%s #%08x", name, uint32(xxhash.Sum64String(text)))
	}
	return strings.Clone(text)
}
