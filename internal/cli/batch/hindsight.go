package batch

import (
	"iter"
	"slices"
	"sort"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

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
		examined, first := false, h.Times[i]
		if period := sequence.PeriodOf(s.records.Steps); h.Timed && period.First != 0 {
			first = period.First
		}
		for n := range h.Incidents {
			in := &h.Incidents[n]
			if in.Partition != s.Model.Name || h.Times[i] < in.FirstTime.UnixNano() || first > in.LastTime.UnixNano() {
				continue
			}
			if !examined {
				s.Model.Examine(s.Records(), &findings)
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
		for i := range findings {
			f := &findings[i]
			if f.Cause == cause && (!f.Kind.Vague() || marked || n == 0) && (in.Kind == finding.Change || f.IncidentKind() != finding.Change) {
				return f.At, true
			}
		}
	}
	return 0, false
}

// A Record is one that activity has watched.
type Record struct {
	Time   int64
	Source string
	// Line is its place in the spool, if there is one.
	Line  Place
	Model *model.Partition
}

// RecordCount returns how many records activity has watched.
func (h History) RecordCount() int { return h.arrivals.Len() }

// Records goes over them in order of time.
func (h History) Records() iter.Seq[Record] {
	return func(yield func(Record) bool) {
		for at := range h.RecordCount() {
			if !yield(h.record(at)) {
				return
			}
		}
	}
}

func (h History) record(at int) Record {
	one := &h.arrivals.list[at]
	return Record{Time: one.time, Source: one.writer.source, Line: one.line, Model: h.arrivals.model.Partition(one.writer.partition)}
}

// OddRecords returns the records of an incident that activity found odd, in order of time.
func (h History) OddRecords(in Incident) (records []Record) {
	var places []int
	for _, cause := range in.Causes {
		places = append(places, h.odd[cause]...)
	}
	slices.Sort(places)
	for _, at := range slices.Compact(places) {
		if r := h.record(at); in.FirstTime.UnixNano() <= r.Time && r.Time <= in.LastTime.UnixNano() && r.Model.Name == in.Partition {
			records = append(records, r)
		}
	}
	return records
}

// RecordsBefore returns the last few records that an incident's source wrote until it
// began, in order of time.
func (h History) RecordsBefore(in Incident, most int) (records []Record) {
	after := sort.Search(h.RecordCount(), func(at int) bool { return h.arrivals.list[at].time > in.FirstTime.UnixNano() })
	for at := after - 1; at >= 0 && len(records) < most; at-- {
		if r := h.record(at); r.Source == in.Source && r.Model.Name == in.Partition {
			records = append(records, r)
		}
	}
	slices.Reverse(records)
	return records
}
