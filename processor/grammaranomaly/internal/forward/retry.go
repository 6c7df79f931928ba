package forward

import (
	"slices"
	"time"

	"github.com/cenkalti/backoff/v7"
	"go.uber.org/zap"
)

const (
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 5 * time.Second
	// wholeAttempts is how often a batch may fail before its records are suspected.
	// With the backoff that takes about three seconds.
	wholeAttempts = 6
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
	for attempt := 1; o.trying.Err() == nil; attempt++ {
		rest, _ := o.offer(q, b)
		if rest == nil {
			return
		}
		b = rest
		if attempt < wholeAttempts && (attempt > 1 || !o.hasBadRecords(q)) {
			pace.wait()
			continue
		}

		if attempt > wholeAttempts {
			pace.wait()
		}
		records := b.records()
		if records > 1 && o.probe(q, b, probes*max(records/maxProbes, 1)%records) {
			return
		}
		probes++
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
	if o.trying.Err() != nil {
		return b, o.trying.Err()
	}
	began := time.Now()
	err := o.consume(q.ctx, b.logs())
	o.setPrompt(q, !IsRetryable(err) && time.Since(began) < SenderWait)
	return o.settle(q, b, err), err
}

// settle takes the answer to a call, and returns what must be tried again.
func (o *Outbox) settle(q *queue, b batch, err error) batch {
	records := b.records()
	if err == nil {
		o.account(q, b, records, 0)
		o.finish(b, true)
		return nil
	}
	if part, ok := refusedPart(err); ok && part.LogRecordCount() < records {
		o.account(q, b, records-part.LogRecordCount(), 0)
		b = b.replacedBy(part)
	}
	if !IsRetryable(err) {
		o.drop(q, b, "The next consumer refused records for good; they are dropped", err)
		return nil
	}
	o.Logger.Warn("The next consumer refused records; retrying", zap.Int("records", b.records()), zap.Error(err))
	return b
}

func (o *Outbox) drop(q *queue, b batch, why string, err error) {
	o.Logger.Error(why, zap.Int("records", b.records()), zap.Error(err))
	o.account(q, b, 0, b.records())
	o.finish(b, true)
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
			p.outbox.giveUp() // storage keeps the records for the next start
		}
		p.stopping = nil
		p.backoff.Reset() // time is short now
	case <-p.outbox.trying.Done():
	}
}
