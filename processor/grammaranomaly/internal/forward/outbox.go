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
	"slices"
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
	// SuspectBytes is the memory that refused records may keep before bad ones are dropped.
	SuspectBytes int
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

	mu           sync.Mutex
	queues       map[tenant.ID]*queue
	pending      int // records queued, being sent or given up on; our own do not count
	suspectBytes int // of all queues
}

type queue struct {
	id      tenant.ID
	ctx     context.Context
	parcels []*Parcel
	records int // in the parcels
	senders int

	accepted int   // calls that the next consumer took records in
	failure  error // set from a lasting failure until the next success

	suspects     []suspect
	suspectBytes int
	watched      bool // a goroutine retries the suspects
	// badRecords counts the suspects that are known to fail while others pass.
	badRecords int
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
	for _, parcel := range parcels {
		q := o.queues[parcel.Tenant]
		if q == nil {
			q = &queue{id: parcel.Tenant, ctx: parcel.Tenant.Context(o.ctx)}
			o.queues[q.id] = q
		}
		parcel.left = len(parcel.Records)
		q.parcels, q.records = append(q.parcels, parcel), q.records+parcel.left
		if !parcel.Own {
			o.pending += parcel.left
		}
		// One sender keeps the order; more help only with a backlog.
		if q.senders == 0 || (q.records > q.senders*o.BatchRecords && q.senders < min(maxSenders, runtime.GOMAXPROCS(0))) {
			q.senders++
			go o.drain(q)
		}
	}
}

// Failure returns an error while retries have not got a tenant's records out. With
// nothing left to try but suspects it returns nil, since only new records can show
// whether the next consumer is down.
func (o *Outbox) Failure(id tenant.ID) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if q := o.queues[id]; q != nil && q.failure != nil && q.senders > 0 {
		// Not wrapped: that error's status and data are about another batch.
		return fmt.Errorf("the next consumer keeps failing: %s", q.failure.Error())
	}
	return nil
}

func (o *Outbox) drain(q *queue) {
	for load := o.take(q); load != nil; load = o.take(q) {
		for _, b := range plan(load, o.BatchRecords) {
			o.send(q, b)
		}
	}
}

// take returns about a batch's worth of parcels, either all our own or none.
// When it returns nil, the sender has been signed off.
func (o *Outbox) take(q *queue) []*Parcel {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(q.parcels) == 0 {
		q.senders--
		o.dropIfUnused(q)
		return nil
	}
	first := q.parcels[0]
	n, records, bytes := 1, len(first.Records), first.bytes()
	for _, parcel := range q.parcels[1:] {
		more := parcel.bytes()
		if records+len(parcel.Records) > o.BatchRecords || bytes+more > MaxBatchBytes || parcel.Own != first.Own {
			break
		}
		n, records, bytes = n+1, records+len(parcel.Records), bytes+more
	}
	load := slices.Clone(q.parcels[:n])
	clear(q.parcels[:n])
	q.parcels, q.records = q.parcels[n:], q.records-records
	return load
}

func (o *Outbox) dropIfUnused(q *queue) {
	if q.senders == 0 && !q.watched {
		delete(o.queues, q.id)
		o.signal()
	}
}

// account notes records of a batch that have left us, one way or the other.
func (o *Outbox) account(q *queue, b batch, taken, dropped int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if taken > 0 {
		q.accepted++
	}
	q.failure = nil
	if !b[0].parcel.Own {
		o.Metrics.Out(taken)
		o.Metrics.Dropped(dropped)
		o.pending -= taken + dropped
	}
	o.signal()
}

// finish is done with a batch, and acknowledges the parcels that it completes.
func (o *Outbox) finish(b batch, delivered bool) {
	o.mu.Lock()
	done := b.complete(nil, delivered)
	o.mu.Unlock()

	var abandoned []*Parcel
	done = slices.DeleteFunc(done, func(parcel *Parcel) bool {
		if parcel.abandoned {
			abandoned = append(abandoned, parcel)
		}
		return parcel.abandoned
	})
	if len(done) > 0 {
		o.Done(done, true)
	}
	if len(abandoned) > 0 {
		o.Done(abandoned, false)
	}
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
