package template

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Miner learns events from messages in one pass. It keeps each distinct form
// of message until [Miner.Freeze], unless forms pile up: then it settles the
// templates that account for most of them, which bounds its memory. The same
// messages in the same order give the same vocabulary. It is not safe for
// concurrent use.
type Miner struct {
	settled Vocabulary
	drafts  []draft
	// eventDrafts has the draft that stands for each settled event met so far.
	eventDrafts map[ID]Draft

	pending  []*form
	forms    map[uint64]*form // pending, by formKey
	settleAt int              // the number of pending forms at which to settle some
	full     bool             // settling no longer makes room
}

type draft struct {
	event   ID // unseenBit while pending
	example string
}

const (
	firstSettling = 4096
	// commonForms is how many forms make a template sure enough to settle early.
	commonForms = 64
)

// NewMiner returns a miner with no events. It fails on a bad mask.
func NewMiner(spec Spec) (*Miner, error) {
	v, err := newVocabulary(spec)
	if err != nil {
		return nil, err
	}
	return v.Extend(), nil
}

// Extend returns a miner that starts from v's events. Each keeps its ID and
// every message that it matches; v itself does not change.
func (v *Vocabulary) Extend() *Miner {
	return &Miner{settled: v.clone(), eventDrafts: map[ID]Draft{}, forms: map[uint64]*form{}, settleAt: firstSettling}
}

func (v *Vocabulary) clone() Vocabulary {
	clone := *v
	clone.names, clone.values = slices.Clip(v.names), maps.Clone(v.values)
	clone.severities = slices.Clip(v.severities)
	return clone
}

// Add learns a message. Its error is [ErrTooManyTemplates], after which the
// miner still takes messages of the events that it has.
func (m *Miner) Add(message Message) (Draft, error) {
	if m.settled.spec.Attribute != "" {
		return m.addValue(message.Text)
	}
	var space wordSpace
	var room scratch
	defer room.release()
	s := m.settled.reader.read(message, &space, &room)
	key := formKey(&s)
	f := m.forms[key]
	if f == nil {
		found := m.settled.index.find(&s)
		if found == noPattern && m.makeRoom() {
			found = m.settled.index.find(&s)
		}
		if found != noPattern {
			return m.draftOf(m.settled.index.patterns[found].event, message.Text), nil
		}
		if m.room() == 0 {
			return 0, fmt.Errorf("%w: the limit is %d, and %q would be one more",
				ErrTooManyTemplates, MaxTemplates, m.settled.describeUnseen(&s))
		}
		f = newForm(&s, m.newDraft(unseenBit, message.Text))
		m.forms[key], m.pending = f, append(m.pending, f)
	}
	f.lines++
	for i := range s.words {
		f.words[i].before.kinds |= s.words[i].before.kinds
	}
	return f.draft, nil
}

// formKey covers all that decides which pattern a sentence fits.
func formKey(s *sentence) uint64 {
	key := s.hash
	for i := range s.words {
		key = chain(key, uint64(s.words[i].before.values))
	}
	return key
}

func (m *Miner) addValue(text string) (Draft, error) {
	v, hash := &m.settled, xxhash.Sum64String(text)
	id, ok := v.values[hash]
	if !ok {
		if v.Len() >= MaxValues {
			return 0, fmt.Errorf("%w: %q has more than %d different values; name a field that holds a kind of event, not an id",
				ErrTooManyTemplates, v.spec.Attribute, MaxValues)
		}
		id = ID(v.Len())
		v.values[hash], v.names = id, append(v.names, valueName(text))
	}
	return m.draftOf(id, v.names[id]), nil
}

func (m *Miner) draftOf(event ID, example string) Draft {
	d, ok := m.eventDrafts[event]
	if !ok {
		d = m.newDraft(event, example)
		m.eventDrafts[event] = d
	}
	return d
}

func (m *Miner) newDraft(event ID, example string) Draft {
	m.drafts = append(m.drafts, draft{event, strings.Clone(shorten(example, maxExampleBytes))})
	return Draft(len(m.drafts) - 1)
}

// room is how many more forms may be kept, since each could need a pattern.
func (m *Miner) room() int {
	return max(0, MaxTemplates-len(m.settled.index.patterns)-len(m.pending))
}

// makeRoom settles templates if it is time to, and reports whether it was.
func (m *Miner) makeRoom() bool {
	atLimit := m.room() == 0
	if m.full || !atLimit && len(m.pending) < m.settleAt {
		return false
	}
	least := commonForms
	if atLimit {
		least = 2
	}
	m.settled.learn(m.pending, least)
	m.pending = slices.DeleteFunc(m.pending, func(f *form) bool {
		found := m.settled.index.find(&f.sentence)
		if found == noPattern {
			return false
		}
		d := &m.drafts[f.draft]
		d.event = m.settled.index.patterns[found].event
		if first, ok := m.eventDrafts[d.event]; ok {
			d.example = m.drafts[first].example
		} else {
			m.eventDrafts[d.event] = f.draft
		}
		delete(m.forms, formKey(&f.sentence))
		return true
	})
	m.settleAt = max(firstSettling, 2*len(m.pending))
	m.full = atLimit && m.room() < MaxTemplates/50
	return true
}

// Freeze returns the vocabulary of all messages so far, and the event of each
// draft. Every one of those messages matches its draft's event. The miner can
// go on.
func (m *Miner) Freeze() (*Vocabulary, []ID) {
	v := m.settled.clone()
	events := make([]ID, len(m.drafts))
	for i, d := range m.drafts {
		events[i] = d.event
	}
	if len(m.pending) > 0 {
		v.learn(m.pending, 1)
	}
	for _, f := range m.pending {
		events[f.draft] = v.index.patterns[v.index.find(&f.sentence)].event
	}
	v.rateEvents()
	return &v, events
}

// Example returns the start of one message of a draft's event.
func (m *Miner) Example(d Draft) string { return m.drafts[d].example }
