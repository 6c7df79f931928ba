package event

import (
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Vocabulary is a frozen set of events. It is safe for concurrent use.
type Vocabulary struct {
	spec   Spec
	reader reader
	names  []string

	index      *index          // of templates
	fixedWords map[uint64]bool // of all templates
	values     map[uint64]ID   // of an attribute, by hash
}

func newVocabulary(spec Spec) (*Vocabulary, error) {
	reader, err := newReader(spec)
	if err != nil {
		return nil, err
	}
	spec.Masks = slices.Clone(spec.Masks)
	return &Vocabulary{spec: spec, reader: reader, index: newIndex(nil), values: map[uint64]ID{}}, nil
}

func (v *Vocabulary) setPatterns(patterns []pattern) {
	v.index, v.fixedWords = newIndex(patterns), map[uint64]bool{}
	for _, p := range patterns {
		for _, hash := range p.words {
			v.fixedWords[hash] = true
		}
	}
}

// Match returns a message's event. It keeps nothing of the message, and
// allocates only where a mask matches.
func (v *Vocabulary) Match(m Message) ID {
	if v.spec.Attribute != "" {
		hash := xxhash.Sum64String(m.Text)
		if id, ok := v.values[hash]; ok {
			return id
		}
		return ID(hash) | unseenBit
	}
	var space wordSpace
	var room scratch
	s := v.reader.read(m, &space, &room)
	found := v.index.find(&s)
	room.release()
	if found == noPattern {
		return ID(s.hash) | unseenBit
	}
	return v.index.patterns[found].event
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

func valueName(text string) string {
	return strings.Clone(strings.ToValidUTF8(shorten(text, shortNameBytes), "\uFFFD"))
}
