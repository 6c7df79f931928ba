package event

import (
	"encoding/json"
	"hash/fnv"
	"maps"
	"slices"
	"strings"
)

// Vocabulary is a frozen set of events.
type Vocabulary struct {
	spec  Spec
	names []string
	ids   map[string]ID
}

// Miner collects events.
type Miner struct{ v Vocabulary }

func (v *Vocabulary) template(m Message) string {
	if v.spec.Attribute != "" {
		return m.Text
	}
	var words []string
	level := Level(0).with(m.Level)
	for _, w := range strings.Fields(m.Text) {
		if l := ParseLevel(w); l != 0 && len(words) == 0 && len(w) > 2 {
			level = level.with(l)
		} else if !strings.ContainsAny(w, "0123456789/@") {
			words = append(words, w)
		}
	}
	return strings.TrimSpace(level.String() + " " + strings.Join(words, " "))
}

// NewMiner returns an empty miner.
func NewMiner(spec Spec) (*Miner, error) {
	return &Miner{Vocabulary{spec: spec, ids: map[string]ID{}}}, nil
}

// Add learns a message.
func (m *Miner) Add(message Message) (Draft, error) {
	t := m.v.template(message)
	id, ok := m.v.ids[t]
	if !ok {
		if len(m.v.names) == MaxValues {
			return 0, ErrTooManyTemplates
		}
		id, t = ID(len(m.v.names)), strings.Clone(t)
		m.v.ids[t], m.v.names = id, append(m.v.names, t)
	}
	return Draft(id), nil
}

// Freeze returns the vocabulary and each draft's event.
func (m *Miner) Freeze() (*Vocabulary, []ID) {
	ids := make([]ID, len(m.v.names))
	for i := range ids {
		ids[i] = ID(i)
	}
	return &m.v.Extend().v, ids
}

// Example returns a message of the draft.
func (m *Miner) Example(d Draft) string { return m.v.names[d] }

// Extend returns a miner that starts from v.
func (v *Vocabulary) Extend() *Miner {
	return &Miner{Vocabulary{v.spec, slices.Clone(v.names), maps.Clone(v.ids)}}
}

// Match returns the message's event.
func (v *Vocabulary) Match(m Message) ID {
	t := v.template(m)
	if id, ok := v.ids[t]; ok {
		return id
	}
	h := fnv.New64a()
	h.Write([]byte(t))
	return ID(h.Sum64()) | unseenBit
}

// Len returns the number of events.
func (v *Vocabulary) Len() int { return len(v.names) }

// Name returns an event's template.
func (v *Vocabulary) Name(id ID) string { return v.names[id] }

// Describe returns a message's template.
func (v *Vocabulary) Describe(m Message) string { return v.template(m) }

// Spec returns how events are made.
func (v *Vocabulary) Spec() Spec { return v.spec }

type stored struct {
	Spec  Spec
	Names []string
}

// MarshalBinary encodes the vocabulary.
func (v *Vocabulary) MarshalBinary() ([]byte, error) { return json.Marshal(stored{v.spec, v.names}) }

// UnmarshalVocabulary decodes a vocabulary.
func UnmarshalVocabulary(data []byte) (*Vocabulary, error) {
	var s stored
	if err := json.Unmarshal(data, &s); err != nil {
		return nil, err
	}
	v := &Vocabulary{s.Spec, s.Names, map[string]ID{}}
	for i, name := range s.Names {
		v.ids[name] = ID(i)
	}
	return v, nil
}
