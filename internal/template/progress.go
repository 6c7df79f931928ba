package template

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A miner's forms still have the words that will turn out to be values, such as the names
// of users. So a stored miner is held against the vocabulary that it would make now, and
// keeps only the text that this would. Its forms stay forms, so that later messages can
// still widen their templates, and its counts go on, so that it is all one run of training.

// Write stores a miner that [NewMiner] made, for [ReadMiner] to go on with. Drafts keep their
// numbers, but not their examples. It calls [Miner.Freeze], and returns what that does.
func (m *Miner) Write(w *wire.Writer) (*Vocabulary, []ID) {
	frozen, events := m.Freeze()

	learned := m.learned.clone()
	for id := range learned.values {
		learned.values[id].redact(&frozen.values[id], 0)
	}
	encoded, _ := learned.MarshalBinary() // never fails
	w.Bytes(encoded)
	for id := range learned.values {
		learned.values[id].writeUnfinished(w)
	}

	w.Int(len(m.drafts))
	for i, d := range m.drafts {
		if w.Bool(d.event.Known()); d.event.Known() {
			w.Int(int(d.event))
			w.Uint64(uint64(d.variable))
			w.Bool(m.eventDrafts[d.event] == Draft(i))
		}
	}
	standIns := standIns{}
	for _, f := range m.pending {
		event := events[f.draft]
		f.redacted(frozen.names[event], &frozen.values[event], frozen.variables[f.draft], standIns).write(w)
	}
	return frozen, events
}

// Clone returns a miner that shares nothing which either will change.
func (m *Miner) Clone() *Miner {
	clone := *m
	clone.learned, clone.drafts, clone.eventDrafts = m.learned.clone(), slices.Clone(m.drafts), maps.Clone(m.eventDrafts)
	clone.pending, clone.forms = make([]*form, len(m.pending)), make(map[uint64]*form, len(m.pending))
	for i, f := range m.pending {
		own := *f
		own.Words, own.traits, own.values = slices.Clone(f.Words), slices.Clone(f.traits), f.values.clone()
		clone.pending[i], clone.forms[formKey(&own.Sentence)] = &own, &own
	}
	return &clone
}

// standIns numbers the words that are values. All that a number tells is which words were equal.
type standIns map[uint64]uint64

func (all standIns) of(hash uint64) uint64 {
	if all[hash] == 0 {
		all[hash] = logtext.Chain(1, uint64(len(all)))
	}
	return all[hash]
}

// redacted returns the form with no more than its event has: that event's name and values.
func (f *form) redacted(name string, values *eventValues, variable logtext.WordSet, standIns standIns) *form {
	out := *f
	out.settled, out.meaningful = f.settled|variable, f.meaningful&^variable
	for i := range f.Len() {
		if !out.settled.Has(i) && !f.Words[i].IsOutcome() && !strings.Contains(name, f.Spelling(i)) {
			out.unspelled.Add(i)
		}
	}
	out.Sentence, out.values = f.Redacted(out.unspelled, out.settled, standIns.of), f.values.clone()
	out.values.redact(values, variable)
	return &out
}

// redact drops the codes and labels that the finished values of the event do not keep.
func (e *eventValues) redact(finished *eventValues, variable logtext.WordSet) {
	for i := range e.places {
		p, kept := &e.places[i], finished.finishedPlace(e.places[i].Place, variable)
		p.isVaried = p.isVaried || kept.isVaried
		p.counts = slices.DeleteFunc(p.counts, func(c spellingCount) bool {
			isDropped := !kept.keeps(c.spelling)
			if isDropped && p.use == logtext.Code && !c.spelling.isLabel() {
				// A place is watched for codes only if all its records were counted, so these never were.
				p.records -= c.count
			}
			return isDropped
		})
		p.readAsWord, p.failedNumbers = min(p.readAsWord, p.records), min(p.failedNumbers, p.records)
	}
	e.places = slices.DeleteFunc(e.places, func(p place) bool { return p.records == 0 })
}

// finishedPlace returns an empty place if training has not kept it.
func (e *eventValues) finishedPlace(at logtext.Place, variable logtext.WordSet) *place {
	if variable != 0 {
		at = inPattern(at, variable)
	}
	if i := e.indexOf(at, -1); i >= 0 {
		return &e.places[i]
	}
	return &place{}
}

// keeps reports whether a spelling may be stored. Statuses, 0 and 1 give nothing away.
func (p *place) keeps(s spelling) bool {
	return s <= one || s.status() != 0 || p.timesSeen(s) > 0
}

// Redact returns a snapshot without the codes and labels that the vocabulary does not keep.
// It takes what [Vocabulary.Replay] does.
func (v *Vocabulary) Redact(id ID, snapshot []byte) []byte {
	form, size := binary.Uvarint(snapshot)
	if size <= 0 || id >= ID(len(v.values)) || form > uint64(len(v.variables)) {
		return nil
	}
	var variable logtext.WordSet
	if form > 0 {
		variable = v.variables[form-1]
	}
	out := slices.Clone(snapshot[:size])
	for at, o := range observations(snapshot[size:]) {
		switch kept := v.values[id].finishedPlace(at, variable); {
		case kept.keeps(o.spelling):
		case o.is(isLabel):
			o.spelling = spellingOfLabel(logtext.Datum{Tone: o.spelling.tone()})
		default:
			o.spelling = 0
		}
		out = appendObservation(out, at, o)
	}
	return out
}

// writeUnfinished writes what a vocabulary's own encoding leaves out.
func (e *eventValues) writeUnfinished(w *wire.Writer) {
	for i := range e.places {
		p := &e.places[i]
		run := &p.spread.run
		writeInts(w, p.readAsWord, run.seen, run.records, int(magnitudeOf(run.low)), int(magnitudeOf(run.high)))
		for _, hash := range p.wordings {
			w.Int(int(hash % storedWordings))
		}
	}
}

func (e *eventValues) readUnfinished(in *wire.Reader) {
	readNumber := func() float64 { return magnitude(in.Int(int(magnitudeOf(largestNumber)))).number() }
	for i := range e.places {
		p := &e.places[i]
		p.readAsWord = in.Int(p.records)
		p.spread.run = extremes{seen: in.Int(e.records), records: in.Int(e.records), low: readNumber(), high: readNumber()}
		for j := range p.wordings {
			p.wordings[j] = uint64(in.Int(storedWordings - 1))
		}
	}
}

func (f *form) write(w *wire.Writer) {
	f.Write(w)
	for _, t := range f.traits {
		t.Write(w)
	}
	for _, words := range []logtext.WordSet{f.meaningful, f.settled, f.unspelled} {
		w.Uint64(uint64(words))
	}
	f.values.write(w)
	f.values.writeUnfinished(w)
}

func readForm(in *wire.Reader, reader logtext.Reader, draft Draft) *form {
	f := &form{Sentence: reader.ReadSentence(in), draft: draft}
	for range f.Len() {
		f.traits = append(f.traits, logtext.ReadTrait(in))
	}
	for _, words := range []*logtext.WordSet{&f.meaningful, &f.settled, &f.unspelled} {
		*words = logtext.WordSet(in.Uint64()) & (1<<f.Len() - 1)
	}
	f.values = readEventValues(in, formatVersion)
	f.values.readUnfinished(in)
	return f
}

// ReadMiner reads what [Miner.Write] wrote. It returns nil if the reader has failed.
func ReadMiner(in *wire.Reader) *Miner {
	learned, err := UnmarshalVocabulary(in.Bytes())
	if err != nil {
		in.Fail(err)
		return nil
	}
	for id := range learned.values {
		learned.values[id].readUnfinished(in)
	}
	m := learned.Extend()
	m.before = nil

	m.drafts = make([]draft, in.Len())
	for i := range m.drafts {
		d := &m.drafts[i]
		if d.event = unseenBit; in.Bool() {
			d.event, d.variable = ID(in.Int(learned.Len()-1)), logtext.WordSet(in.Uint64())
			if in.Bool() {
				m.eventDrafts[d.event] = Draft(i)
			}
		}
	}
	for i := 0; i < len(m.drafts) && in.Err() == nil; i++ {
		if m.drafts[i].event.Known() {
			continue
		}
		if learned.spec.Attribute != "" || m.room() == 0 {
			in.Fail(errors.New("it has too many forms"))
			break
		}
		f := readForm(in, learned.reader, Draft(i))
		m.forms[formKey(&f.Sentence)], m.pending = f, append(m.pending, f)
	}
	if in.Err() != nil {
		return nil
	}
	m.countPlaces()
	return m
}

// Drafts returns how many drafts the miner has made.
func (m *Miner) Drafts() int { return len(m.drafts) }
