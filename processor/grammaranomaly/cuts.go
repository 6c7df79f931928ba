package grammaranomaly

import (
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const (
	// An endless key is cut only once in max_age, so a few cuts must do.
	cutsBeforeWarning  = 3
	cutMemory          = 1000 // sequences, after which the counts are halved
	cutWarningInterval = 10 * time.Minute
)

// cutWatch warns while most sequences are cut, since they then teach nothing and
// are judged mildly, which would otherwise look like a quiet day.
type cutWatch struct {
	mu                      sync.Mutex
	closed, byAge, byLength int
	byRoom                  int
	warned                  time.Time
}

const (
	endlessAdvice = "If the key never ends, as a pod's or a host's does not, set sequence.window (such as 1m). " +
		"If it runs one job after another, set sequence.start_when or sequence.end_when. "
	ageAdvice    = "sequence.max_age. " + endlessAdvice + "If sequences are just long, raise sequence.max_age"
	lengthAdvice = "limits.sequence_records. " + endlessAdvice + "If sequences are just long, raise limits.sequence_records"
	roomAdvice   = "limits.buffered_bytes or limits.open_sequences. Raise those, use mode: summary, " +
		"or close sequences sooner with sequence.end_when or a shorter sequence.idle_timeout or sequence.window. " +
		"A key that never ends needs sequence.window"
)

func (w *cutWatch) observe(closed []*buffer.Sequence, logger *zap.Logger) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, s := range closed {
		w.count(s)
	}
	cut := w.byAge + w.byLength + w.byRoom
	if cut < cutsBeforeWarning || 2*cut <= w.closed || !w.warned.IsZero() && time.Since(w.warned) < cutWarningInterval {
		return
	}
	advice := roomAdvice
	switch max(w.byAge, w.byLength, w.byRoom) {
	case w.byAge:
		advice = ageAdvice
	case w.byLength:
		advice = lengthAdvice
	}
	logger.Warn("Most sequences are cut, so they are partial and cannot be learned from. They reach "+advice, zap.Int("cut", cut), zap.Int("sequences", w.closed))
	w.closed, w.byAge, w.byLength, w.byRoom, w.warned = 0, 0, 0, 0, time.Now()
}

func (w *cutWatch) count(s *buffer.Sequence) {
	if s.Kind == buffer.Unscored || s.Ending == buffer.Late {
		return
	}
	w.closed++
	switch {
	case !s.Cut.End:
	case s.Ending == buffer.TooOld:
		w.byAge++
	case s.Ending == buffer.TooLong:
		w.byLength++
	case s.Ending == buffer.NoRoom:
		w.byRoom++
	}
	if w.closed >= cutMemory {
		w.closed, w.byAge, w.byLength, w.byRoom = w.closed/2, w.byAge/2, w.byLength/2, w.byRoom/2
	}
}
