package incident

import (
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// A trace is the findings of one sequence, as far as they are known. Its hits share
// it, so an early one learns of the later ones.
type trace struct {
	marks []mark
	began int64
	// sources counts those of the sequence, once it has closed.
	isClosed bool
	sources  int
}

// A mark is the first record of a trace with a cause.
type mark struct {
	cause  finding.Cause
	time   int64
	source string
	// depth is the position at which the source joined the sequence, once that has closed.
	depth int
}

const (
	maxMarks  = 48
	maxTraces = 1024
	// traceSpan is for how long the records of a key count as one sequence.
	traceSpan = int64(time.Minute)
)

// isBefore takes the callee's record for the earlier where the times are close, since it
// may log its answer just after it has sent it.
func (m *mark) isBefore(other *mark) bool {
	const nearly = 10 * time.Millisecond
	if m.depth != other.depth && time.Duration(m.time-other.time).Abs() < nearly {
		return m.depth > other.depth
	}
	return m.time < other.time
}

func (tr *trace) markOf(cause finding.Cause) *mark {
	if at := slices.IndexFunc(tr.marks, func(m mark) bool { return m.cause == cause }); at >= 0 {
		return &tr.marks[at]
	}
	return nil
}

func (tr *trace) add(m mark) {
	if known := tr.markOf(m.cause); known != nil {
		if m.time < known.time || m.source == known.source && m.depth > 0 {
			*known = m
		}
	} else if len(tr.marks) < maxMarks {
		tr.marks = append(tr.marks, m)
	}
}

// traces has those of the keys that lately had an odd record, in two generations.
type traces struct{ recent, older map[uint64]*trace }

func (all *traces) of(key string, at int64) *trace {
	hash := xxhash.Sum64String(key)
	tr := all.take(hash)
	if tr == nil || at-tr.began > traceSpan {
		tr = &trace{began: at}
	}
	if all.recent == nil || len(all.recent) >= maxTraces {
		all.older, all.recent = all.recent, map[uint64]*trace{}
	}
	all.recent[hash] = tr
	return tr
}

// close returns the trace of a sequence that has closed.
func (all *traces) close(key string) *trace {
	if tr := all.take(xxhash.Sum64String(key)); tr != nil {
		return tr
	}
	return &trace{}
}

func (all *traces) take(hash uint64) *trace {
	tr := all.recent[hash]
	if tr == nil {
		tr = all.older[hash]
	}
	delete(all.recent, hash)
	delete(all.older, hash)
	return tr
}

// overlap returns the share of the latest hits in sequences that were hits of some others
// too, and how many those hits are. It leaves out records of open sequences that came after a time.
func (s *signal) overlap(before time.Time, others ...*signal) (share float64, hits int) {
	shared := 0
	for _, h := range s.latest {
		if h.trace == nil || h.came.After(before) && !h.trace.isClosed {
			continue
		}
		hits++
		if slices.ContainsFunc(others, func(other *signal) bool { return h.trace.markOf(other.Cause) != nil }) {
			shared++
		}
	}
	return float64(shared) / float64(max(1, hits)), hits
}

// precedes counts the latest hits in which the signal came before another.
func (s *signal) precedes(other *signal) (count int) {
	for _, h := range s.latest {
		if h.trace != nil {
			if own, theirs := h.trace.markOf(s.Cause), h.trace.markOf(other.Cause); own != nil && theirs != nil && own.isBefore(theirs) {
				count++
			}
		}
	}
	return count
}

// spansSources reports whether its sequences pass through several sources, so that
// naming one says something.
func (s *signal) spansSources() bool {
	return slices.ContainsFunc(s.latest, func(h hit) bool { return h.trace != nil && h.trace.sources > 1 })
}
