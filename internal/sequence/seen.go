package sequence

import (
	"math"
	"time"
)

// Seen finds the repeats in files as they are read, by the rule of repeats.go. Files
// end, so it can remember every record, in about 40 bytes each. The
// zero value is ready.
type Seen struct {
	records map[uint64]seenRecord
	batch   uint16
	// begun is set once the batch has had a record, and replaying if the last was a repeat.
	begun, replaying bool
	previous         uint64 // the last record's fingerprint
	previousKey      string
	trend            Trend
}

// A seenRecord stands for a record and its twins.
type seenRecord struct {
	observed int64
	// Of them all, inBatch were in the last batch that had any.
	count, inBatch, batch uint16
	opensBatch            bool
}

// NextFile says that another file begins.
func (s *Seen) NextFile() {
	s.trend = Trend{}
	s.NextBatch()
}

// NextBatch says that the next record was delivered apart from the last.
func (s *Seen) NextBatch() { s.batch, s.begun, s.replaying = s.batch+1, false, false }

// Has takes the next record, and reports whether it is a repeat. Unless the file is
// batched, as the requests in a file of OTLP are, its times must show where a delivery began.
func (s *Seen) Has(fingerprint uint64, key string, step Step, batched bool) bool {
	// The writers of different keys overtake each other by a little all the time.
	if back := s.trend.Note(step.Time); !batched && s.trend.rises() && (back > twinDelay(step.Time) || back > 0 && key != "" && key == s.previousKey) {
		s.NextBatch()
	}
	first, known := s.records[fingerprint]
	if !known {
		first = seenRecord{observed: step.Observed, opensBatch: !s.begun}
	}
	if first.batch != s.batch {
		first.batch, first.inBatch = s.batch, 0
	}
	// Of two overlapping pieces of a log, one begins where they overlap.
	beginsOverlap := step.Observed == 0 && fingerprint != s.previous && (!s.begun || first.opensBatch)
	tellsItself := !batched && (step.Is(NoTwin) || tellsRecordsApart(step.Time) || tellsRecordsApart(step.Observed))
	if s.replaying && step.Time != 0 || beginsOverlap && (step.Time != 0 || !batched) {
		step.Flags |= NoTwin
	}
	repeat := known && (first.inBatch < first.count || tellsItself) && isRepeat(&Step{Time: step.Time, Observed: s.observedAt(fingerprint, &first, &step)}, &step)

	first.inBatch = min(first.inBatch, math.MaxUint16-1) + 1
	if !repeat {
		first.count = min(first.count, math.MaxUint16-1) + 1
	}
	if s.records == nil {
		s.records = map[uint64]seenRecord{}
	}
	s.records[fingerprint] = first
	if !repeat && step.Observed != first.observed && step.Observed != 0 {
		s.records[fingerprint+uint64(step.Observed)] = seenRecord{}
	}
	s.begun, s.replaying, s.previous, s.previousKey = true, repeat, fingerprint, key
	return repeat
}

// observedAt returns the observed time of the first record, or of the twin that has the step's.
func (s *Seen) observedAt(fingerprint uint64, first *seenRecord, step *Step) int64 {
	if _, ok := s.records[fingerprint+uint64(step.Observed)]; ok && step.Observed != 0 {
		return step.Observed
	}
	return first.observed
}

// A Trend says which way the times of a file run. The zero value is ready.
type Trend struct {
	last           int64
	later, earlier int // records, than the one before
}

// Note takes the next time, or zero, and returns how far it is before the last.
func (t *Trend) Note(at int64) (back time.Duration) {
	switch {
	case at == 0:
		return 0
	case t.last == 0:
	case at > t.last:
		t.later++
	case at < t.last:
		t.earlier++
		back = time.Duration(t.last - at)
	}
	t.last = at
	return back
}

// Falls reports whether the newest records come first.
func (t *Trend) Falls() bool { return t.earlier > 2*t.later+1 }

func (t *Trend) rises() bool { return t.later >= 2*t.earlier }
