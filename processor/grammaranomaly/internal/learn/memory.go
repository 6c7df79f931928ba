package learn

import "go.uber.org/zap"

const (
	// MinBytes is the least memory that learning may take, however low the plan's limit is.
	MinBytes = 16 << 20

	// Learning ends early when the distinct sequences reach either bound, since training
	// takes many times their room.
	maxDistinct = 100_000
	maxEvents   = 1_000_000

	// recordBytes is about the most that one record adds beside its text, and stepBytes one step.
	recordBytes, stepBytes = 1000, 64
)

// grow notes that the trainer may have grown by so many bytes. Measuring takes time, so
// it waits until that could be a sixteenth of the limit.
func (l *Learner) grow(bytes int) {
	if l.unmeasured += bytes; l.unmeasured > l.plan.Bytes/16 {
		l.fit()
	}
}

func (l *Learner) fit() {
	if l.finished {
		return
	}
	size, ok := l.trainer.Fit(l.plan.Bytes)
	l.size.Store(int64(size))
	if l.unmeasured = 0; !ok {
		l.endEarly("; a higher limits.buffered_bytes gives it more room")
	}
}

func (l *Learner) endEarly(advice string) {
	l.logger.Warn("Learning ends early, at its memory bound"+advice, zap.Int("sequences", l.progress.Learned))
	l.finish()
}

// Size returns about how many bytes the learner holds.
func (l *Learner) Size() int { return int(l.size.Load()) }
