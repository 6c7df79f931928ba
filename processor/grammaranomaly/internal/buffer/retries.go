package buffer

import "time"

// retries notices a sender that offers one batch again and again although we took
// it, because another of its pipelines refuses it. Its later records wait meanwhile,
// so a sequence that falls silent then has not stopped early.
type retries struct {
	batch        [3]int64 // stands for the last batch
	since, until time.Time
}

func (r *retries) note(records []keyedRecord, now time.Time) {
	first, last := &records[0], &records[len(records)-1]
	batch := [...]int64{int64(first.Fingerprint)<<32 | int64(last.Fingerprint), last.Observed, int64(len(records))}
	if batch != r.batch || last.Time == 0 && last.Observed == 0 {
		r.batch, r.since = batch, now
	}
	r.until = now
}

// stuck is false of a retry or two. A sender's pauses double, so one that is stuck
// for an idle timeout has shown it for about half of that.
func (r *retries) stuck(idleTimeout time.Duration) bool { return r.until.Sub(r.since) >= idleTimeout/4 }
