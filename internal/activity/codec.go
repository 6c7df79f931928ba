package activity

import (
	"errors"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// Write stores a profile, which may be nil. Of the logs' text it holds only the names of sources.
func (p *Profile) Write(w *wire.Writer) {
	w.Bool(p != nil)
	if p == nil {
		return
	}
	w.Int(int(p.bin))
	w.Float(p.seconds)
	w.Int(len(p.sources))
	for _, s := range p.sources {
		w.String(s.Name)
		writeFloats(w, s.floats())
		w.Int(int(s.absent))
		w.Int(len(s.lines))
		for _, l := range s.lines {
			l.write(w)
		}
	}
	w.Int(len(p.habits))
	for _, cause := range p.habits.causes() {
		w.Uint64(uint64(cause))
		for _, bits := range p.habits[cause] {
			w.Uint64(bits)
		}
	}
}

// Read reads a profile whose vocabulary has so many events. It may return nil.
func Read(r *wire.Reader, events int) *Profile {
	if !r.Bool() {
		return nil
	}
	p := Profile{bin: readBin(r), seconds: r.Float(), habits: Habits{}}
	for range min(r.Len(), MaxSources) {
		s := &Source{Name: r.String()}
		readFloats(r, s.floats())
		s.absent = time.Duration(r.Int(math.MaxInt))
		for range min(r.Len(), MaxLines) {
			s.lines = append(s.lines, readLine(r, events))
		}
		p.sources = append(p.sources, s)
	}
	for range min(r.Len(), maxHabits) {
		cause, usual := finding.Cause(r.Uint64()), slots{}
		for i := range usual {
			usual[i] = r.Uint64()
		}
		p.habits[cause] = usual
	}
	return newProfile(p)
}

func readBin(r *wire.Reader) time.Duration {
	bin := time.Duration(r.Int(math.MaxInt))
	if bin < minBin {
		r.Fail(errors.New("activity's bins are too narrow"))
	}
	return max(bin, minBin)
}

func (s *Source) floats() []*float64 {
	return append(s.rests.floats(), &s.seconds, &s.plain, &s.instances, &s.oneOffs)
}

func (r *rests) floats() []*float64 {
	return []*float64{&r.count, &r.longest, &r.missed, &r.sum, &r.squares}
}

func (l *Line) floats() []*float64 {
	floats := []*float64{&l.records, &l.surge, &l.short}
	for k := range l.per {
		floats = append(floats, &l.per[k])
	}
	return floats
}

func writeFloats(w *wire.Writer, floats []*float64) {
	for _, f := range floats {
		w.Float(*f)
	}
}

func readFloats(r *wire.Reader, floats []*float64) {
	for _, f := range floats {
		*f = r.Float()
	}
}

func (l *Line) write(w *wire.Writer) {
	w.Int(int(l.event))
	w.Int(int(l.companion))
	w.Int(l.occasions)
	w.Int(int(l.absent))
	w.Bool(l.timer)
	w.Bool(l.inSequences)
	writeFloats(w, l.floats())
	w.Int(len(l.calls))
	for _, name := range l.calls {
		w.String(name)
	}
}

func readLine(r *wire.Reader, events int) *Line {
	l := &Line{
		event: template.ID(r.Int(events - 1)), companion: template.ID(r.Int(events - 1)), occasions: r.Int(math.MaxInt),
		absent: time.Duration(r.Int(math.MaxInt)), timer: r.Bool(), inSequences: r.Bool(),
	}
	readFloats(r, l.floats())
	for range r.Int(maxCalls) {
		l.calls = append(l.calls, r.String())
	}
	return l
}

// Write stores how far the flow has come.
func (f *Flow) Write(w *wire.Writer) { f.write(w) }

// Read takes up a stored flow.
func (f *Flow) Read(r *wire.Reader) { *f = Flow{mark: readMark(r)} }

func (m mark) write(w *wire.Writer) {
	w.Int(int(m.clock))
	w.Int(int(m.records))
}

func readMark(r *wire.Reader) mark {
	return mark{clock: int64(r.Int(math.MaxInt)), records: int64(r.Int(math.MaxInt))}
}

// Write stores what has been counted, for learning to go on later. The function number
// gives the event under which each draft is stored. Of the logs' text that is only the
// names of sources.
func (l *Learner) Write(w *wire.Writer, number func(template.ID) template.ID) {
	w.Int(int(l.bin))
	w.Float(l.seconds)
	l.start.write(w)
	w.Int(len(l.sources))
	for _, name := range slices.Sorted(maps.Keys(l.sources)) {
		s := l.sources[name]
		w.String(name)
		s.first.write(w)
		s.heard.write(w)
		writeFloats(w, s.floats())
		w.Int(len(s.instances))
		w.Int(len(s.lines))
		for _, draft := range slices.Sorted(maps.Keys(s.lines)) {
			s.lines[draft].write(w, number)
		}
	}
}

func (s *sourceTally) floats() []*float64 {
	return append(s.rests.floats(), &s.since, &s.slots, &s.instanceSlots)
}

func (line *lineTally) write(w *wire.Writer, number func(template.ID) template.ID) {
	w.Int(int(number(line.event)))
	w.Int(int(number(line.companion)))
	w.Int(line.votes)
	w.Int(line.followed)
	w.Int(len(line.calls))
	for _, c := range line.calls {
		w.String(c.source)
		w.Int(c.count)
	}
	line.cells = merged(line.cells)
	w.Int(len(line.cells))
	last := int32(0)
	for _, c := range line.cells {
		w.Int(int(c.bin - last))
		w.Int(int(c.records))
		last = c.bin
	}
}

// ReadLearner takes up stored counts of so many events. The function draft gives the
// draft that each is from now on. The time since they were stored is not covered.
func ReadLearner(r *wire.Reader, flow *Flow, events int, draft func(template.ID) template.ID) *Learner {
	l := NewLearner(flow)
	l.bin, l.seconds, l.start = int64(readBin(r)), r.Float(), readMark(r)
	for range min(r.Len(), MaxSources) {
		s := l.sourceOf(r.String())
		s.first, s.heard = readMark(r), readMark(r)
		readFloats(r, s.floats())
		if running := r.Int(maxInstances); running > 0 {
			s.slots, s.instanceSlots = s.slots+1, s.instanceSlots+float64(running)
		}
		for range r.Len() {
			event, companion := r.Int(events-1), r.Int(events-1)
			if r.Err() != nil {
				return l
			}
			line := l.lineOf(s, draft(template.ID(event)))
			if line == nil {
				line = &lineTally{}
			}
			l.cells += line.read(r, draft(template.ID(companion)))
		}
	}
	return l
}

// read adds to the tally, since several drafts may have been stored as one event.
func (line *lineTally) read(r *wire.Reader, companion template.ID) (cells int) {
	if votes := r.Int(math.MaxInt); votes > line.votes {
		line.companion, line.votes = companion, votes
	}
	line.followed += r.Int(math.MaxInt)
	for range r.Int(maxCalls) {
		line.noteCall(r.String(), r.Int(math.MaxInt))
	}
	bin, cells := 0, r.Len()
	for range cells {
		bin += r.Int(math.MaxInt32 - bin)
		line.cells = append(line.cells, cell{int32(bin), float32(max(1, r.Int(math.MaxInt)))})
	}
	return cells
}
