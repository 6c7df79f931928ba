// Package forward is the last stage: it puts records into batches, and keeps
// trying until the next consumer takes them.
//
// Each tenant has its own queue, so that one whose backend fails does not hold
// up the others. A queue has a few goroutines while it has work, and none else.
package forward

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"time"

	"go.opentelemetry.io/collector/consumer"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

const (
	maxSenders = 4 // for one tenant
	// shutdownPatience is how long Shutdown waits while nothing goes out. The
	// Collector sets no deadline, and Kubernetes kills after 30 seconds.
	shutdownPatience = 20 * time.Second
	// durablePatience is the same with storage, where giving up loses nothing.
	durablePatience = 3 * time.Second
)

// Settings connect an Outbox to its surroundings.
type Settings struct {
	Next consumer.Logs
	// BatchRecords is the most records in one batch.
	BatchRecords int
	// Done acknowledges parcels that have left, or that shutdown gave up on.
	Done func(parcels []*Parcel, delivered bool)
	// Durable is set if storage keeps what shutdown gives up on.
	Durable bool
	Metrics *metrics.Metrics
	Logger  *zap.Logger
}

// Outbox forwards parcels. It is safe for concurrent use.
type Outbox struct {
	Settings
	ctx      context.Context
	cancel   context.CancelFunc
	stopping chan struct{}
	progress chan struct{} // signalled when records leave or a queue empties

	mu      sync.Mutex
	queues  map[tenant.ID]*queue
	pending int // records queued, being sent or given up on; summaries do not count
}

type queue struct {
	id        tenant.ID
	parcels   []*Parcel
	senders   int
	records   int   // that the parcels go out as
	failing   int   // senders past their quiet attempts
	lastError error // of such a sender
}

// New returns an empty outbox.
func New(settings Settings) *Outbox {
	ctx, cancel := context.WithCancel(context.Background())
	return &Outbox{
		Settings: settings, ctx: ctx, cancel: cancel,
		stopping: make(chan struct{}), progress: make(chan struct{}, 1), queues: map[tenant.ID]*queue{},
	}
}

// Push queues parcels, and never waits.
func (o *Outbox) Push(parcels []*Parcel) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, s := range parcels {
		q := o.queues[s.Tenant]
		if q == nil {
			q = &queue{id: s.Tenant}
			o.queues[s.Tenant] = q
		}
		q.parcels = append(q.parcels, s)
		q.records += len(s.Records)
		if !s.Own {
			o.pending += len(s.Records)
		}
		// One sender keeps the order; more help only with a backlog.
		if q.senders == 0 || (q.records > q.senders*o.BatchRecords && q.senders < min(maxSenders, runtime.GOMAXPROCS(0))) {
			q.senders++
			go o.drain(q)
		}
	}
}

// Failure returns an error while retries have not got a tenant's records out.
func (o *Outbox) Failure(id tenant.ID) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if q := o.queues[id]; q != nil && q.failing > 0 {
		// Not wrapped: that error's status and data are about another batch.
		return fmt.Errorf("the next consumer keeps failing: %s", q.lastError.Error())
	}
	return nil
}

func (o *Outbox) markFailing(q *queue, err error) (unmark func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	q.failing, q.lastError = q.failing+1, err
	return func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		q.failing--
	}
}

func (o *Outbox) drain(q *queue) {
	ctx := q.id.Context(o.ctx)
	for load := o.take(q); load != nil; load = o.take(q) {
		o.Done(load, ctx.Err() == nil && o.deliver(ctx, q, load))
	}
}

// deliver reports false if it had to give up on some of the load.
func (o *Outbox) deliver(ctx context.Context, q *queue, load []*Parcel) bool {
	// Summaries are records of our own making, which the counts leave out.
	counted := !load[0].Own
	for _, batch := range plan(load, o.BatchRecords) {
		if !o.send(ctx, q, batch.logs, counted) {
			return false
		}
	}
	return true
}

// take returns about a batch's worth of parcels, either all summaries or none.
// When it returns nil, the sender has been signed off.
func (o *Outbox) take(q *queue) []*Parcel {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(q.parcels) == 0 {
		q.senders--
		if q.senders == 0 {
			delete(o.queues, q.id)
			o.signal()
		}
		return nil
	}
	first := q.parcels[0]
	n, records, bytes := 1, len(first.Records), first.bytes()
	for _, s := range q.parcels[1:] {
		if records+len(s.Records) > o.BatchRecords || bytes+s.bytes() > MaxBatchBytes || s.Own != first.Own {
			break
		}
		n, records, bytes = n+1, records+len(s.Records), bytes+s.bytes()
	}
	load := append([]*Parcel(nil), q.parcels[:n]...)
	clear(q.parcels[:n])
	q.parcels, q.records = q.parcels[n:], q.records-records
	return load
}

// account notes records that have left us, one way or the other.
func (o *Outbox) account(counted bool, taken, dropped int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if counted {
		o.Metrics.Out(taken)
		o.Metrics.Dropped(dropped)
		o.pending -= taken + dropped
	}
	o.signal()
}

func (o *Outbox) signal() {
	select {
	case o.progress <- struct{}{}:
	default:
	}
}

// Shutdown waits for the queues to empty, for as long as ctx allows and records
// keep going out. It returns the number of records that did not. Call it once.
func (o *Outbox) Shutdown(ctx context.Context) (left int) {
	defer o.cancel()
	close(o.stopping)
	patience := shutdownPatience
	if o.Durable {
		patience = durablePatience
	}
	for {
		o.mu.Lock()
		busy, left := len(o.queues) > 0, o.pending
		o.mu.Unlock()
		if !busy {
			return left
		}
		select {
		case <-o.progress:
		case <-time.After(patience):
			return left
		case <-ctx.Done():
			return left
		}
	}
}
