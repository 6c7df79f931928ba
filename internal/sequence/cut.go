package sequence

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Cut says which parts of a partial sequence may be missing. The zero value is a whole sequence.
type Cut struct {
	Start, End bool
	// Middle is set if it lies across a gap in all logs, so that its delays say nothing either.
	Middle bool
}

// BothEnds is the cut of a sequence that may be any stretch of a whole one.
var BothEnds = Cut{Start: true, End: true}

// Or returns what either may lack.
func (c Cut) Or(other Cut) Cut {
	return Cut{Start: c.Start || other.Start, End: c.End || other.End, Middle: c.Middle || other.Middle}
}

// A Judge is what a model has to say before it scores a sequence.
type Judge interface {
	Successions
	// Arrange moves the steps with coarse times; see CoarseLast.
	Arrange(steps []Step) (from []int)
	// Lacks returns which of the suspected ends the steps do look to be without.
	Lacks(steps []Step, suspected Cut) Cut
	// Reach returns how long a healthy sequence may be silent before and after some steps.
	Reach(steps []Step) (before, after time.Duration)
}

// Settle makes a sequence that is in time order ready to be judged. It puts the steps in
// the order in which they are judged, and returns where each was, or nil. And it adds to
// Cut what is in doubt, as far as the sequence looks to lack it.
func (s *Sequence) Settle(judge Judge, doubt Cut) (from []int) {
	from = judge.Arrange(s.Steps)
	moved, mended := undoSkew(s.Steps, judge, s.Cut)
	if moved != nil {
		s.AsStamped = make([]template.ID, len(moved))
		for at, was := range moved {
			s.AsStamped[was] = s.Steps[at].Event
		}
		if from == nil {
			from = moved
		} else {
			Permute(from, moved)
		}
	}
	s.Cut.Middle = s.Cut.Middle || doubt.Middle && !mended // a clock that is far off leaves a silence too
	if suspected := s.Cut.Or(Cut{Start: doubt.Start, End: doubt.End}); suspected != s.Cut {
		s.Cut = s.Cut.Or(judge.Lacks(s.Steps, suspected))
	}
	return from
}

// A Stream is the times of records that reach us by one way. It may begin in the middle
// of requests, so a sequence that opens within reach of then may lack its start. It may
// also be taken from us, and take their ends along.
type Stream struct {
	// began is the earliest time in the first batch. A backlog can come after live
	// records, so earliest is that of all.
	began, earliest, newest int64
}

// NoteOpening takes the time of a record that opens a key.
func (s *Stream) NoteOpening(at int64, inFirstBatch bool) {
	if at != 0 && (s.earliest == 0 || at < s.earliest) {
		s.earliest = at
	}
	if inFirstBatch || s.began == 0 {
		s.began = s.earliest
	}
}

// NoteNewest takes the time of a record.
func (s *Stream) NoteNewest(at int64) { s.newest = max(s.newest, at) }

// BeganNear reports whether a step is within reach of the stream's beginning, and
// whether their times can tell.
func (s *Stream) BeganNear(first *Step, reach time.Duration) (near, timed bool) {
	sinceBegan, timed := elapsed(s.began, first.Time)
	sinceEarliest, _ := elapsed(s.earliest, first.Time)
	return sinceBegan.Abs() <= reach || sinceEarliest <= reach, timed
}

// EndsNear reports whether the stream may not have gone on beyond the reach of a step.
func (s *Stream) EndsNear(last *Step, reach time.Duration) bool {
	outlived, _ := elapsed(last.Time, s.newest)
	return outlived <= reach
}
