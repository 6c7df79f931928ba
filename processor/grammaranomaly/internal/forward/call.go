package forward

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

const (
	// SenderWait is the longest that the next consumer may hold up a sender. An SDK
	// drops records once 2,048 have piled up behind an unanswered batch.
	SenderWait = 250 * time.Millisecond
	// overdueAfter is how often an unanswered call counts as a failure. An exporter that
	// retries by itself would else hide an outage for five minutes.
	overdueAfter = 10 * time.Second
)

// Call is a sender's own batch on its way to the next consumer. If it is slow or
// fails, a Parcel can take it over, so that the sender need not wait or retry.
type Call struct {
	// Answered is closed once Err is set.
	Answered chan struct{}
	Err      error
	// Cancel asks the next consumer to give up.
	Cancel context.CancelFunc
}

// Call offers a batch at once. The call outlasts ctx, but has its values.
func (o *Outbox) Call(ctx context.Context, logs plog.Logs) *Call {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	c := &Call{Answered: make(chan struct{}), Cancel: cancel}
	go func() {
		defer cancel()
		c.Err = o.consume(ctx, logs)
		close(c.Answered)
	}()
	return c
}

// consume is the one place that calls the next consumer.
func (o *Outbox) consume(ctx context.Context, logs plog.Logs) error {
	answered := make(chan struct{})
	defer close(answered)
	overdue := time.AfterFunc(overdueAfter, func() { o.reportOverdue(answered) })
	defer overdue.Stop()
	err := o.Next.ConsumeLogs(ctx, logs)
	if err != nil {
		o.Metrics.ForwardFailed(consumererror.IsPermanent(err))
	}
	return err
}

func (o *Outbox) reportOverdue(answered <-chan struct{}) {
	for waited := overdueAfter; ; waited += overdueAfter {
		o.Metrics.ForwardFailed(false)
		o.Logger.Warn("The next consumer has not answered; records wait in the buffer", zap.Duration("waited", waited))
		select {
		case <-time.After(overdueAfter):
		case <-answered:
			return
		case <-o.ctx.Done():
			return
		}
	}
}

// resume waits for the answer to a call that a parcel has taken over, and returns the
// batches that must be tried again.
func (o *Outbox) resume(q *queue, parcel *Parcel) []batch {
	defer context.AfterFunc(o.ctx, parcel.Call.Cancel)()
	<-parcel.Call.Answered
	rest := o.settle(q, parcel.asOneBatch(), parcel.Call.Err)
	if rest == nil {
		return nil
	}
	return plan([]*Parcel{rest[0].parcel}, o.BatchRecords)
}

// MayCall reports whether a tenant's batch can go out in a Call of its own, which it
// cannot while it would overtake queued records that have no verdict either, or a backlog.
//
// When the last of those are about to leave, it waits for them. Else busy senders
// would keep the queue from ever running empty.
func (o *Outbox) MayCall(id tenant.ID, logs plog.Logs) bool {
	o.mu.Lock()
	q, isHeldBack := o.queues[id], o.holdsBack(id, logs)
	if isHeldBack || q == nil || q.goingFirst == 0 {
		o.mu.Unlock()
		return !isHeldBack
	}
	caughtUp, soon := q.caughtUp, q.isPrompt && q.records <= o.BatchRecords
	o.mu.Unlock()
	if !soon {
		return false
	}
	select {
	case <-caughtUp:
		return true
	case <-time.After(SenderWait):
		o.setPrompt(q, false)
		return false
	}
}

func (o *Outbox) setPrompt(q *queue, isPrompt bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	q.isPrompt = isPrompt
}
