package activity

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Learner counts the lines of healthy logs. Records should come about in order of
// time. It is not safe for concurrent use.
type Learner struct {
	// Room is how many cells it may keep. Past that, bins become twice as wide.
	Room int

	flow *Flow
	// start is where the flow stood when the learner began.
	start   mark
	bin     int64
	sources map[string]*sourceTally
	latest  *sourceTally
	lines   int
	cells   int
	// seconds is the time covered, and newest the latest time of a record.
	seconds  float64
	newest   int64
	previous previousLines[lineTally]
}

const (
	// DefaultRoom takes 8 to 16 MiB.
	DefaultRoom = 1 << 20
	minBin      = 5 * time.Second
	// maxHole is the longest pause of all records that counts as time covered.
	maxHole = time.Hour
	// maxCalls bounds the sources that are noted as following a line.
	maxCalls     = 4
	maxInstances = 1024
)

type sourceTally struct {
	name  string
	lines map[template.ID]*lineTally
	// since is the learner's seconds at its first record.
	since        float64
	first, heard mark
	newest       int64
	rests        rests
	// instances are those of the current slot. Slots and instanceSlots sum up the earlier ones.
	instances            map[uint32]struct{}
	slot                 int64
	slots, instanceSlots float64
}

type lineTally struct {
	event template.ID
	cells []cell
	// companion leads, by so many votes, the lines that came just before.
	companion template.ID
	votes     int
	// followed counts its records that had a next one in their sequence.
	followed int
	calls    []call
}

// A cell counts a line's records in one bin. Bins count from 1970.
type cell struct {
	bin     int32
	records float32
}

type call struct {
	source string
	count  int
}

// NewLearner returns one that has seen nothing. The learners of several partitions
// share a flow.
func NewLearner(flow *Flow) *Learner {
	return &Learner{Room: DefaultRoom, flow: flow, start: flow.mark, bin: int64(minBin), sources: map[string]*sourceTally{}}
}

// Size returns about how many bytes the learner holds.
func (l *Learner) Size() int { return 12*l.cells + 150*l.lines + 600*len(l.sources) }

// Clone returns a learner that shares nothing with l, to be trained while l goes on.
func (l *Learner) Clone() *Learner {
	c := NewLearner(&Flow{mark: l.flow.mark})
	c.bin, c.lines, c.cells, c.seconds, c.start = l.bin, l.lines, l.cells, l.seconds, l.start
	for name, s := range l.sources {
		source := *s
		source.lines, source.instances = make(map[template.ID]*lineTally, len(s.lines)), maps.Clone(s.instances)
		for event, tally := range s.lines {
			line := *tally
			line.cells, line.calls = slices.Clone(line.cells), slices.Clone(line.calls)
			source.lines[event] = &line
		}
		c.sources[name] = &source
	}
	return c
}

// IsEmpty reports whether it has counted nothing.
func (l *Learner) IsEmpty() bool { return l.lines == 0 }

// Add counts a record. One without a time is passed over.
func (l *Learner) Add(r *Record) {
	if r.Time <= 0 {
		return
	}
	l.advance(r)
	s := l.sourceOf(r.Source)
	if s == nil {
		return
	}
	s.hear(r, l.flow.mark)
	line := l.lineOf(s, r.Event)
	if line == nil {
		return
	}
	l.count(line, int32(r.Time/l.bin), float32(r.Count))
	if before := l.previous.swap(r, line); before != nil && s.lines[before.event] == before {
		line.vote(before.event)
	}
}

// advance moves the clocks to a record's time. Senders take turns, so a record may
// be older than the last. One that is far older shows that the last had a wrong time.
func (l *Learner) advance(r *Record) {
	if l.newest == 0 || r.Time < l.newest-int64(day) {
		l.newest, l.flow.last = r.Time, r.Time
	}
	if r.Time > l.newest {
		l.seconds, l.newest = l.seconds+seconds(min(r.Time-l.newest, int64(maxHole))), r.Time
	}
	l.flow.add(r, r.Time)
}

// Interrupt says that the time until the next record is not covered, as after a restart.
func (l *Learner) Interrupt() {
	l.newest, l.flow.last = 0, 0
	for _, s := range l.sources {
		s.newest = 0
	}
}

func (l *Learner) sourceOf(name string) *sourceTally {
	name = sourceName(name)
	if l.latest != nil && l.latest.name == name {
		return l.latest
	}
	s := l.sources[name]
	if s == nil && len(l.sources) < MaxSources {
		s = &sourceTally{name: strings.Clone(name), lines: map[template.ID]*lineTally{}, since: l.seconds, first: l.flow.mark, heard: l.flow.mark}
		l.sources[s.name] = s
	}
	l.latest = s
	return s
}

func (s *sourceTally) hear(r *Record, at mark) {
	s.rests.add(s.heard, at)
	if s.newest != 0 && r.Time > s.newest {
		s.rests.addReal(seconds(r.Time - s.newest))
	}
	s.heard, s.newest = at, max(s.newest, r.Time)
	if slot := slotOf(s.newest); slot != s.slot || s.instances == nil {
		s.endSlot()
		s.slot, s.instances = slot, map[uint32]struct{}{}
	}
	if len(s.instances) < maxInstances {
		s.instances[r.Labels.instanceID()] = struct{}{}
	}
}

func (s *sourceTally) endSlot() {
	if len(s.instances) > 0 {
		s.slots, s.instanceSlots, s.instances = s.slots+1, s.instanceSlots+float64(len(s.instances)), nil
	}
}

func (l *Learner) lineOf(s *sourceTally, event template.ID) *lineTally {
	line := s.lines[event]
	if line == nil && l.lines < min(MaxLines, l.Room/8) {
		line = &lineTally{event: event}
		s.lines[event] = line
		l.lines++
	}
	return line
}

func (l *Learner) count(line *lineTally, bin int32, records float32) {
	const lookBack = 3
	for at := len(line.cells) - 1; at >= max(0, len(line.cells)-lookBack); at-- {
		if line.cells[at].bin == bin {
			line.cells[at].records += records
			return
		}
	}
	line.cells = append(line.cells, cell{bin, records})
	if l.cells++; l.cells > max(l.Room, 4*l.lines) {
		l.widen()
	}
}

// widen doubles the bins until a quarter of the room is free.
func (l *Learner) widen() {
	for shift := 0; l.cells > max(l.Room, 4*l.lines)*3/4; shift = 1 {
		l.bin, l.cells = l.bin<<shift, 0
		for _, s := range l.sources {
			for _, line := range s.lines {
				for i := range line.cells {
					line.cells[i].bin >>= shift
				}
				line.cells = slices.Clone(merged(line.cells))
				l.cells += len(line.cells)
			}
		}
	}
}

// merged sorts cells, and adds up those of one bin.
func merged(cells []cell) []cell {
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(a.bin, b.bin) })
	kept := cells[:0]
	for _, c := range cells {
		if len(kept) > 0 && kept[len(kept)-1].bin == c.bin {
			kept[len(kept)-1].records += c.records
		} else {
			kept = append(kept, c)
		}
	}
	return kept
}

// vote is Boyer and Moore's search for a majority.
func (line *lineTally) vote(before template.ID) {
	switch {
	case line.votes == 0:
		line.companion, line.votes = before, 1
	case line.companion == before:
		line.votes++
	default:
		line.votes--
	}
}

// AddSequence notes which source follows which line. Its records are counted by Add.
func (l *Learner) AddSequence(s sequence.Sequence) {
	for at := 1; at < len(s.Steps) && len(s.Sources) > 1; at++ {
		from := l.sources[sourceName(s.SourceName(at-1))]
		if from == nil || from.lines[s.Steps[at-1].Event] == nil {
			continue
		}
		line := from.lines[s.Steps[at-1].Event]
		line.followed++
		if to := l.sources[sourceName(s.SourceName(at))]; to != nil && to != from {
			line.noteCall(to.name, 1)
		}
	}
}

func (line *lineTally) noteCall(source string, count int) {
	if at := slices.IndexFunc(line.calls, func(c call) bool { return c.source == source }); at >= 0 {
		line.calls[at].count += count
	} else if len(line.calls) < maxCalls {
		line.calls = append(line.calls, call{source, count})
	}
}
