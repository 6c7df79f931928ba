package buffer

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A flow is when a tenant's records were written and when they came. It outlasts the
// tenant's data, since a gap in the logs leaves none.
type flow struct {
	sequence.Gaps
	firstArrival, lastArrival time.Time
}

const (
	// flowPeriods keeps a flow within about 10 KB.
	flowPeriods = 256
	// The silence after a single delivery, as of a file, is only its end.
	minLiveFlow = time.Minute
)

func (b *Buffer) flowOf(salt uint64) *flow {
	f, ok := b.flows.use(salt)
	if !ok {
		f = &flow{Gaps: sequence.Gaps{Limit: flowPeriods}}
		b.flows.put(salt, f)
	}
	return f
}

func (f *flow) note(steps []sequence.Step, now time.Time) {
	if f.firstArrival.IsZero() {
		f.firstArrival = now
	}
	f.lastArrival = now
	for i := range steps {
		f.NoteTime(steps[i].Time)
	}
}

// doubt takes a sequence that closes, and returns what a gap may have taken from it.
func (f *flow) doubt(s *Sequence, now time.Time) sequence.Cut {
	f.NoteSequence(sequence.PeriodOf(s.Steps))
	if s.Partition == nil || s.Window.Length > 0 {
		return sequence.Cut{}
	}
	var silent time.Duration
	if s.Ending == Idle && f.lastArrival.Sub(f.firstArrival) >= minLiveFlow {
		silent = now.Sub(f.lastArrival)
	}
	return f.Doubt(s.Steps, s.Partition, silent)
}
