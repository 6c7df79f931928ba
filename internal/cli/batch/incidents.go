package batch

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A History is what a collector would have made of some records and their sequences.
type History struct {
	// Incidents has the most serious first. One that resolved and came back is there twice.
	Incidents []Incident
	// Times says, for each sequence, when it happened on the replay's clock.
	Times []int64
	// Timed is false if nothing has a time. The clock is then made up, and
	// none of its times, here or in an incident, may be shown.
	Timed bool

	sequences []Sequence
	// marks has the id of the incident that a collector would put on each sequence.
	marks    []string
	arrivals *Arrivals
	// odd has, by cause, the places in arrivals of the records that activity found odd.
	odd map[finding.Cause][]int
}

// An Incident is the last that was said of one.
type Incident struct {
	incident.Report
	Partition string
	// Opened is when a collector would have reported it, had it known each sequence's end at once.
	Opened time.Time
}

// LastTime is that of the sequence's last record, else the start of its window, else zero.
func (s Sequence) LastTime() int64 { return cmp.Or(sequence.PeriodOf(s.records.Steps).Last, s.Start) }

// Replaying says what to find incidents in.
type Replaying struct {
	Sequences []Sequence
	// Arrivals, if set, has all records, from the same call of Score.
	Arrivals     *Arrivals
	ResolveAfter time.Duration
	// Constants, if set, replace the tracker's own. Only the evaluation sets them.
	Constants *incident.Constants
	// Progress may be nil.
	Progress func(done, total int)
}

// madeUpTick is the time between sequences that have none.
const madeUpTick = int64(time.Second)

// Replay finds incidents. It takes the records in order of time, and each sequence
// after its last record.
func Replay(r Replaying) History {
	h := History{sequences: r.Sequences, marks: make([]string, len(r.Sequences)), arrivals: cmp.Or(r.Arrivals, &Arrivals{}), odd: map[finding.Cause][]int{}}
	h.Times = filled(len(r.Sequences), func(i int) int64 { return r.Sequences[i].LastTime() })
	h.Timed = len(r.Sequences) > 0 && h.Times[0] != 0 || len(r.Sequences) == 0 && h.arrivals.Len() > 0
	order := make([]int, len(r.Sequences))
	for i := range order {
		order[i] = i
		if !h.Timed {
			h.Times[i] = int64(i+1) * madeUpTick
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(h.Times[a], h.Times[b]) })
	if !h.Timed {
		h.arrivals = &Arrivals{}
	}
	h.arrivals.sort()

	run := replay{Replaying: r, history: &h, watches: map[*model.Partition]*watch{}, ends: h.arrivals.fileEnds()}
	records, total := h.arrivals.list, len(order)+h.arrivals.Len()
	for at, done := 0, 1; done <= total; done++ {
		if at < len(records) && (len(order) == 0 || records[at].time <= h.Times[order[0]]) {
			run.watchRecord(at)
			at++
		} else {
			run.closeSequence(order[0])
			order = order[1:]
		}
		if r.Progress != nil {
			r.Progress(done, total)
		}
	}
	run.finish()
	return h
}

type replay struct {
	Replaying
	history  *History
	flow     activity.Flow
	watches  map[*model.Partition]*watch
	inOrder  []*watch
	ends     []writer
	findings finding.Findings
	// asked is when the trackers last gave their reports.
	now, asked time.Time
}

// A watch is the tracker of one partition, and the incidents that it is done with.
type watch struct {
	*incident.Tracker
	partition string
	opened    map[string]time.Time
}

func (r *replay) watchOf(p *model.Partition) *watch {
	w := r.watches[p]
	if w == nil {
		defaults := incident.DefaultConstants()
		tracker := incident.NewTrackerWith(incident.Options{ResolveAfter: r.ResolveAfter, Flow: &r.flow}, *cmp.Or(r.Constants, &defaults))
		w = &watch{Tracker: tracker, partition: p.Name, opened: map[string]time.Time{}}
		r.watches[p], r.inOrder = w, append(r.inOrder, w)
	}
	return w
}

func (r *replay) watchRecord(at int) {
	all := r.history.arrivals
	one := &all.list[at]
	r.advance(one.time)
	p := all.model.Partition(one.writer.partition)
	record, watched := all.record(one, p.Window > 0), p.Watched()
	watched.OtherSources = all.otherSources
	findings, _ := r.watchOf(p).Watch(watched, &record, r.now)
	for i := range findings {
		if f := &findings[i]; f.Records > 0 {
			r.history.odd[f.Cause] = append(r.history.odd[f.Cause], at)
		}
	}
}

func (r *replay) closeSequence(i int) {
	s := &r.Sequences[i]
	r.advance(r.history.Times[i])
	records := s.Records()
	s.Model.Examine(records, &r.findings)
	r.history.marks[i], _ = r.watchOf(s.Model).Observe(incident.Observation{
		Partition: s.Model, Key: s.Key, Sequence: records, Findings: &r.findings, Time: r.now, Now: r.now,
	})
}

// advance asks for reports about as often as a collector does. Through a long pause it
// asks only while something may still be waiting to open.
func (r *replay) advance(to int64) {
	r.now = time.Unix(0, to)
	if r.now.Sub(r.asked) < time.Second {
		return
	}
	for ; len(r.ends) > 0 && r.ends[0].last < to; r.ends = r.ends[1:] {
		r.watchOf(r.history.arrivals.model.Partition(r.ends[0].partition)).Forget(r.ends[0].source)
	}
	const step, longestWait = 3 * time.Second, 18 * time.Second
	for pause := step; pause < min(r.now.Sub(r.asked), longestWait); pause += step {
		r.ask(r.asked.Add(pause))
	}
	r.ask(r.now)
	r.asked = r.now
}

func (r *replay) ask(now time.Time) {
	for _, w := range r.inOrder {
		for _, report := range w.Reports(now) {
			switch report.State {
			case incident.Open:
				w.opened[report.ID] = now
			case incident.Resolved:
				r.list(w, report)
			}
		}
	}
}

func (r *replay) list(w *watch, report incident.Report) {
	r.history.Incidents = append(r.history.Incidents, Incident{report, w.partition, cmp.Or(w.opened[report.ID], r.now)})
	delete(w.opened, report.ID)
}

func (r *replay) finish() {
	r.ask(r.now)
	for _, w := range r.inOrder {
		w.Flush()
		for _, report := range w.Standing() {
			r.list(w, report)
		}
	}
	slices.SortFunc(r.history.Incidents, func(a, b Incident) int {
		return cmp.Or(incident.MoreSerious(a.Report, b.Report), cmp.Compare(a.Partition, b.Partition), cmp.Compare(a.ID, b.ID))
	})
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
