package template

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Miner learns events from messages in one pass. It keeps each distinct form
// of message until [Miner.Freeze], unless forms pile up: then it learns the
// templates that account for most of them, which bounds its memory. The same
// messages in the same order give the same vocabulary. It is not safe for
// concurrent use.
type Miner struct {
	learned  Vocabulary
	before   []eventValues // of the vocabulary that it extends
	drafts   []draft
	counting counting
	// eventDrafts has the draft that stands for each learned event met so far.
	eventDrafts map[ID]Draft

	pending []*form
	forms   map[uint64]*form // pending, by formKey
	learnAt int              // the number of pending forms at which to learn from them
	limit   int              // of templates and forms together, or of an attribute's values
	full    bool             // learning no longer makes room
}

type draft struct {
	event    ID              // unseenBit while pending
	variable logtext.WordSet // of its form, once that has an event
	example  string
}

const (
	firstLearning = 4096
	// commonForms is how many forms make a template sure enough to learn early.
	commonForms     = 64
	maxExampleBytes = 400
)

// NewMiner returns a miner with no events. It fails on a bad mask or name of a field.
func NewMiner(spec Spec) (*Miner, error) {
	reader, err := logtext.NewReader(spec.Masks)
	if err := cmp.Or(err, spec.checkFields()); err != nil {
		return nil, err
	}
	return newVocabulary(spec, reader).Extend(), nil
}

// Extend returns a miner that starts from v's events. Each keeps its ID and
// every message that fits it exactly, and messages are read as v reads them. V itself does not change.
func (v *Vocabulary) Extend() *Miner {
	m := &Miner{learned: v.clone(), before: v.values, eventDrafts: map[ID]Draft{}, forms: map[uint64]*form{}, learnAt: firstLearning}
	m.counting.reader, m.counting.maxPlaces, m.limit = v.reader, maxMinerPlaces, MaxTemplates
	if v.spec.Attribute != "" {
		m.limit = MaxValues
	}
	m.countPlaces()
	return m
}

// Add learns a message. Its error is [ErrTooManyTemplates], after which the
// miner still takes messages of the events that it has.
func (m *Miner) Add(message logtext.Message) (Draft, error) {
	if m.learned.spec.Attribute != "" {
		return m.addAttribute(message.Text)
	}
	r := m.learned.reader.Begin(message)
	defer r.Release()
	s := r.Sentence()
	key := formKey(s)
	f := m.forms[key]
	if f == nil {
		found, variable := m.learned.index.find(s)
		if found == noPattern && m.makeRoom() {
			found, variable = m.learned.index.find(s)
		}
		if found != noPattern {
			event := m.learned.index.patterns[found].event
			m.counting.noteForm(0)
			m.counting.add(&m.learned.values[event], r, variable)
			return m.draftOf(event, message.Text), nil
		}
		if m.room() == 0 {
			return 0, fmt.Errorf("%w: the limit is %d, and %q would be one more", ErrTooManyTemplates, m.limit, m.learned.describeUnseen(s))
		}
		f = newForm(s, m.newDraft(unseenBit, message.Text))
		m.forms[key], m.pending = f, append(m.pending, f)
	}
	if f.unspelled != 0 {
		f.respell(s)
	}
	m.counting.noteForm(f.draft + 1)
	m.counting.add(&f.values, r, 0)
	for i := range s.Words {
		f.Words[i].Before.Widen(s.Words[i].Before)
	}
	return f.draft, nil
}

func (m *Miner) addAttribute(text string) (Draft, error) {
	v, hash := &m.learned, xxhash.Sum64String(text)
	id, ok := v.attributes[hash]
	if !ok {
		if v.Len() >= m.limit {
			return 0, fmt.Errorf("%w: %q has more than %d different values; name a field that holds a kind of event, not an id",
				ErrTooManyTemplates, v.spec.Attribute, m.limit)
		}
		id = ID(v.Len())
		v.attributes[hash], v.names = id, append(v.names, attributeName(text))
		v.severities = append(v.severities, v.severityOfAttribute(text))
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
	m.drafts = append(m.drafts, draft{event: event, example: strings.Clone(logtext.Truncate(example, maxExampleBytes))})
	return Draft(len(m.drafts) - 1)
}

// room is how many more forms may be kept, since each could need a pattern.
func (m *Miner) room() int {
	return max(0, m.limit-len(m.learned.index.patterns)-len(m.pending))
}

// makeRoom learns templates if it is time to, and reports whether it was.
func (m *Miner) makeRoom() bool {
	atLimit := m.room() == 0
	if m.full || !atLimit && len(m.pending) < m.learnAt {
		return false
	}
	least := commonForms
	if atLimit {
		least = 2
	}
	m.learned.learn(m.pending, least)
	m.pending = slices.DeleteFunc(m.pending, func(f *form) bool {
		found, variable := m.learned.index.find(&f.Sentence)
		if found == noPattern {
			return false
		}
		d := &m.drafts[f.draft]
		d.event, d.variable = m.learned.index.patterns[found].event, variable
		m.learned.values[d.event].merge(&f.values, variable)
		if first, ok := m.eventDrafts[d.event]; ok {
			d.example = m.drafts[first].example
		} else {
			m.eventDrafts[d.event] = f.draft
		}
		delete(m.forms, formKey(&f.Sentence))
		return true
	})
	m.countPlaces()
	m.learnAt = max(firstLearning, 2*len(m.pending))
	m.full = atLimit && m.room() <= m.limit/50
	return true
}

// Freeze returns the vocabulary of all messages so far, and the event of each
// draft. Every one of those messages matches its draft's event. The miner can
// go on.
func (m *Miner) Freeze() (*Vocabulary, []ID) {
	v := m.learned.clone()
	events := make([]ID, len(m.drafts))
	for i, d := range m.drafts {
		events[i], v.variables = d.event, append(v.variables, d.variable)
	}
	if len(m.pending) > 0 {
		v.learn(m.pending, 1)
	}
	for _, f := range m.pending {
		found, variable := v.index.find(&f.Sentence)
		events[f.draft], v.variables[f.draft] = v.index.patterns[found].event, variable
		v.values[events[f.draft]].merge(&f.values, variable)
	}
	for i := range v.values {
		v.values[i].decide(v.reader.ReadsFields())
	}
	for i := range m.before {
		v.values[i].addHighestShares(&m.before[i])
	}
	v.prepare()
	return &v, events
}

func (m *Miner) countPlaces() {
	m.counting.places = 0
	for i := range m.learned.values {
		m.counting.places += len(m.learned.values[i].places)
	}
	for _, f := range m.pending {
		m.counting.places += len(f.values.places)
	}
}

// Limit keeps the miner to as many templates and places as it has now. New forms get
// only the room that learning from the old ones frees.
func (m *Miner) Limit() {
	m.limit = min(m.limit, len(m.learned.index.patterns)+len(m.pending)+len(m.learned.attributes))
	m.counting.maxPlaces = min(m.counting.maxPlaces, m.counting.places)
}

// Size returns about how many bytes the miner holds. It takes time in proportion to that.
func (m *Miner) Size() int {
	const draftBytes, eventBytes, formBytes, wordBytes, indexedWordBytes = 48, 300, 300, 40, 100
	size := len(m.learned.names) * eventBytes
	for _, d := range m.drafts {
		size += draftBytes + len(d.example)
	}
	for i := range m.learned.values {
		size += m.learned.values[i].bytes()
	}
	for _, p := range m.learned.index.patterns {
		size += indexedWordBytes * len(p.placeholders)
	}
	for _, f := range m.pending {
		size += formBytes + wordBytes*len(f.Words) + f.Size() + f.values.bytes()
	}
	return size
}

// Example returns the start of one message of a draft's event.
func (m *Miner) Example(d Draft) string { return m.drafts[d].example }
