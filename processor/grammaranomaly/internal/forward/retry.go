package forward

import (
	"slices"
	"time"

	"github.com/cenkalti/backoff/v7"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.uber.org/zap"
)

const (
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 5 * time.Second
	// quietAttempts is how often a batch may fail before its tenant's senders are
	// told. With the backoff that takes about three seconds.
	quietAttempts = 6
	// maxProbes is how many records of a refused batch are tried alone.
	maxProbes = 32
)

// send offers a batch until it has left or is set aside.
//
// A refusal that lasts is either an outage or the fault of some records. So every
// other attempt then offers one record alone, a different one each time. In an
// outage that changes nothing. If it is taken, the rest is sifted.
func (o *Outbox) send(q *queue, b batch) {
	pace, probes := o.newPace(), 0
	for attempt := 1; q.ctx.Err() == nil; attempt++ {
		rest, err := o.offer(q, b)
		if rest == nil {
			return
		}
		b = rest
		if attempt < quietAttempts && (attempt > 1 || !o.hasBadRecords(q)) {
			pace.wait()
			continue
		}

		if attempt > quietAttempts {
			pace.wait()
		}
		records := b.records()
		if records > 1 && o.probe(q, b, probes*max(records/maxProbes, 1)%records) {
			return
		}
		probes++
		if attempt >= quietAttempts {
			o.noteFailure(q, err)
		}
		if probes >= min(records, maxProbes) {
			o.setAside(q, b, 0)
			return
		}
		pace.wait()
	}
	o.finish(b, false)
}

// probe offers one record of a batch. If that leaves, it sees to the others too.
func (o *Outbox) probe(q *queue, b batch, position int) bool {
	before, from := b.split(position)
	one, after := from.split(1)
	if rest, _ := o.offer(q, one); rest != nil {
		return false
	}
	o.sift(q, slices.Concat(before, after))
	return true
}

// offer makes one call to the next consumer, and returns what must be tried again.
func (o *Outbox) offer(q *queue, b batch) (batch, error) {
	if q.ctx.Err() != nil {
		return b, q.ctx.Err()
	}
	records := b.records()
	err := o.Next.ConsumeLogs(q.ctx, b.logs())
	if err == nil {
		o.account(q, b, records, 0)
		o.finish(b, true)
		return nil, nil
	}

	permanent := consumererror.IsPermanent(err)
	o.Metrics.ForwardFailed(permanent)
	if part, ok := RefusedPart(err); ok && part.LogRecordCount() < records {
		o.account(q, b, records-part.LogRecordCount(), 0)
		b = b.replacedBy(part)
	}
	if permanent {
		o.drop(q, b, "The next consumer refused records for good; they are dropped", err)
		return nil, nil
	}
	o.Logger.Warn("The next consumer refused records; retrying", zap.Int("records", b.records()), zap.Error(err))
	return b, err
}

func (o *Outbox) drop(q *queue, b batch, why string, err error) {
	o.Logger.Error(why, zap.Int("records", b.records()), zap.Error(err))
	o.account(q, b, 0, b.records())
	o.finish(b, true)
}

func (o *Outbox) noteFailure(q *queue, err error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	q.failure = err
}

// pace is the Collector's exponential back-off, with its jitter, so that replicas
// do not all come back to a backend at once.
type pace struct {
	outbox   *Outbox
	backoff  backoff.ExponentialBackOff
	stopping <-chan struct{} // nil once shutdown has been noticed
}

func (o *Outbox) newPace() pace {
	return pace{outbox: o, stopping: o.stopping, backoff: backoff.ExponentialBackOff{
		InitialInterval: firstBackoff, MaxInterval: maxBackoff, Multiplier: 2, RandomizationFactor: backoff.DefaultRandomizationFactor,
	}}
}

func (p *pace) wait() {
	select {
	case <-time.After(p.backoff.NextBackOff()):
	case <-p.stopping:
		if p.outbox.Durable {
			p.outbox.cancel() // storage keeps the records for the next start
		}
		p.stopping = nil
		p.backoff.Reset() // time is short now
	case <-p.outbox.ctx.Done():
	}
}
