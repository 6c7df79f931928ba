package batch

import (
	"iter"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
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
		if period := sequence.PeriodOf(s.Records.Steps); h.Timed && period.First != 0 {
			first = period.First
		}
		for n := range h.Incidents {
			in := &h.Incidents[n]
			if in.Partition != s.Model.Name || h.Times[i] < in.FirstTime.UnixNano() || first > in.LastTime.UnixNano() {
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
	Line Place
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
	return Record{Time: one.time, Source: one.writer.source, Line: one.line}
}

// OddRecords returns the records of an incident that activity found odd, in order of time.
func (h History) OddRecords(in Incident) (records []Record) {
	var places []int
	for _, cause := range in.Causes {
		places = append(places, h.odd[cause]...)
	}
	slices.Sort(places)
	for _, at := range slices.Compact(places) {
		one := &h.arrivals.list[at]
		if in.FirstTime.UnixNano() <= one.time && one.time <= in.LastTime.UnixNano() && h.arrivals.model.Partition(one.writer.partition).Name == in.Partition {
			records = append(records, h.record(at))
		}
	}
	return records
}
