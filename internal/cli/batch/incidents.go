package batch

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A History is what a collector would have made of some sequences.
type History struct {
	// Incidents has the most serious first. One that resolved and came back is there twice.
	Incidents []Incident
	// Times says, for each sequence, when it happened on the replay's clock.
	Times []int64
	// Timed is false if no sequence has a time. The clock is then made up, and
	// none of its times, here or in an incident, may be shown.
	Timed bool

	sequences []Sequence
	// marks has the id of the incident that a collector would put on each sequence.
	marks []string
}

// An Incident is the last that was said of one.
type Incident struct {
	incident.Report
	Partition string
}

// LastTime is that of the sequence's last record, else the start of its window, else zero.
func (s Sequence) LastTime() int64 { return cmp.Or(sequence.PeriodOf(s.Records.Steps).Last, s.Start) }

// madeUpTick is the time between sequences that have none.
const madeUpTick = int64(time.Second)

// Replay finds incidents. It takes the sequences in the order in which a collector
// would close them. Progress may be nil.
func Replay(sequences []Sequence, progress func(done, total int)) History {
	h := History{sequences: sequences, marks: make([]string, len(sequences))}
	h.Times = filled(len(sequences), func(i int) int64 { return sequences[i].LastTime() })
	h.Timed = len(sequences) > 0 && h.Times[0] != 0
	order := make([]int, len(sequences))
	for i := range order {
		order[i] = i
		if !h.Timed {
			h.Times[i] = int64(i+1) * madeUpTick
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(h.Times[a], h.Times[b]) })

	watches := map[*model.Partition]*watch{}
	var findings finding.Findings
	var now time.Time
	for done, i := range order {
		s := &sequences[i]
		if watches[s.Model] == nil {
			watches[s.Model] = &watch{Tracker: incident.NewTracker(incident.Options{})}
		}
		now = time.Unix(0, h.Times[i])
		watches[s.Model].advance(now)
		s.Model.Examine(s.Records, &findings)
		h.marks[i], _ = watches[s.Model].Observe(incident.Observation{
			Partition: s.Model, Key: s.Key, Sequence: s.Records, Findings: &findings, Time: now, Now: now,
		})
		if progress != nil {
			progress(done+1, len(order))
		}
	}
	for partition, w := range watches {
		w.advance(now)
		for _, report := range append(w.resolved, w.Standing()...) {
			h.Incidents = append(h.Incidents, Incident{report, partition.Name})
		}
	}
	slices.SortFunc(h.Incidents, func(a, b Incident) int {
		return cmp.Or(incident.MoreSerious(a.Report, b.Report), cmp.Compare(a.Partition, b.Partition), cmp.Compare(a.ID, b.ID))
	})
	return h
}

// A watch is the tracker of one partition, and the incidents that it is done with.
type watch struct {
	*incident.Tracker
	asked    time.Time
	resolved []incident.Report
}

// advance lets incidents resolve, about as often as a collector does.
func (w *watch) advance(now time.Time) {
	if now.Sub(w.asked) < time.Second {
		return
	}
	w.asked = now
	for _, report := range w.Reports(now) {
		if report.State == incident.Resolved {
			w.resolved = append(w.resolved, report)
		}
	}
}

// Affected is a sequence of an incident.
type Affected struct {
	Sequence int // its index
	// At is the position of the step that shows the incident's cause.
	At int
}

// Affected returns the sequences of each incident. Unlike a collector it can look
// back, so they include those from before the incident opened.
func (h History) Affected() [][]Affected {
	affected := make([][]Affected, len(h.Incidents))
	var findings finding.Findings
	for i, s := range h.sequences {
		examined := false
		for n := range h.Incidents {
			in := &h.Incidents[n]
			if in.Partition != s.Model.Name || h.Times[i] < in.FirstTime.UnixNano() || h.Times[i] > in.LastTime.UnixNano() {
				continue
			}
			if !examined {
				s.Model.Examine(s.Records, &findings)
				examined = true
			}
			if at, ok := in.shownBy(findings.List, h.marks[i] == in.ID); ok {
				affected[n] = append(affected[n], Affected{i, at})
			}
		}
	}
	return affected
}

// shownBy looks for the incident's causes among a sequence's findings. That a
// sequence is merely strange ties it to no incident, unless the tracker said so
// or the incident opened on nothing more.
func (in *Incident) shownBy(findings []finding.Finding, marked bool) (at int, ok bool) {
	for n, cause := range in.Causes {
		for _, f := range findings {
			if f.Cause == cause && (!f.Kind.Vague() || marked || n == 0) {
				return f.At, true
			}
		}
	}
	return 0, false
}

// filled gives a sequence without a time that of its neighbour.
func filled(n int, timeOf func(int) int64) []int64 {
	times := make([]int64, n)
	for i := range times {
		times[i] = timeOf(i)
		if i > 0 && times[i] == 0 {
			times[i] = times[i-1]
		}
	}
	for i := n - 2; i >= 0; i-- {
		times[i] = cmp.Or(times[i], times[i+1])
	}
	return times
}
