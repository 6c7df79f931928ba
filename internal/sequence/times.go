package sequence

import (
	"cmp"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// A record does not say how fine its clock is, but its time shows it: one without a
// fraction most likely comes from a clock that ticks in whole seconds. Only this file
// looks at a time's digits.

// tickOf returns the coarsest usual tick that a time fits.
func tickOf(at int64) time.Duration {
	switch {
	case at%int64(time.Millisecond) != 0:
		return time.Nanosecond
	case at%int64(time.Second) != 0:
		return time.Millisecond
	case at%int64(time.Minute) != 0:
		return time.Second
	}
	return time.Minute
}

// hasFraction reports whether a time shows a clock finer than a second.
func hasFraction(at int64) bool { return tickOf(at) < time.Second }

// inWholeSeconds reports whether there is a time, and it has no fraction.
func inWholeSeconds(at int64) bool { return at != 0 && !hasFraction(at) }

// tellsRecordsApart reports whether a time is so fine that no program writes two lines in one tick.
func tellsRecordsApart(at int64) bool { return tickOf(at) < time.Millisecond }

// IsDated reports whether a time has a date and a year of its own.
func IsDated(at int64) bool { return logrecord.PrecisionOf(at) == logrecord.Dated }

// elapsed is the time from one record to another, if their clocks can tell.
func elapsed(from, to int64) (time.Duration, bool) {
	if from == 0 || logrecord.PrecisionOf(from) != logrecord.PrecisionOf(to) {
		return 0, false
	}
	var line logrecord.Timeline
	from = line.Place(from)
	return time.Duration(line.Place(to) - from), true
}

// A Period is the time from a first record to a last. The zero value holds none.
type Period struct{ First, Last int64 }

// PeriodOf returns the earliest and the latest time of some steps.
func PeriodOf(steps []Step) (p Period) {
	for i := range steps {
		p = p.With(Period{steps[i].Time, steps[i].Time})
	}
	return p
}

func (p Period) length() time.Duration { return time.Duration(p.Last - p.First) }

// With returns the period that holds both.
func (p Period) With(other Period) Period {
	return Period{min(cmp.Or(p.First, other.First), cmp.Or(other.First, p.First)), max(p.Last, other.Last)}
}

// Outliers knows a time that is wrong: far ahead both of the record before it and of our
// own clock. A backlog has long pauses, and a log without a zone may be hours ahead, but
// they seldom come together.
type Outliers struct {
	Now time.Time
	Far time.Duration
}

func (o Outliers) has(at, before int64) bool {
	return before != 0 && time.Duration(at-before) > o.Far && time.Duration(at-o.Now.UnixNano()) > o.Far
}

// Before counts the ordered steps up to an outlier that later records have overtaken.
func (o Outliers) Before(steps []Step) int {
	for i := 1; i < len(steps); i++ {
		if o.has(steps[i].Time, steps[i-1].Time) && int16(steps[i].Batch-steps[i-1].Batch) < 0 {
			return i
		}
	}
	return len(steps)
}
