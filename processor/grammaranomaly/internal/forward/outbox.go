// Package forward is the last stage: it puts records into batches, and keeps
// trying until the next consumer takes them.
//
// Each tenant has its own queue, so that one whose backend fails does not hold
// up the others. A queue has a few goroutines while it has work, and none else.
package forward

import (
	"context"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/collector/consumer"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

const maxSenders = 4 // for one tenant

// Settings connect an Outbox to its surroundings.
type Settings struct {
	Next consumer.Logs
	// BatchRecords is the most records in one batch.
	BatchRecords int
	// SuspectBytes is the memory that refused records may keep before bad ones are dropped.
	SuspectBytes int
	// Done acknowledges parcels that have left, or that shutdown gave up on.
	Done func(parcels []*Parcel, delivered bool)
	// MaxAge is the longest that a record is held, beyond its window.
	MaxAge time.Duration
	// Durable is set if storage keeps what shutdown gives up on.
	Durable bool
	Metrics *metrics.Metrics
	Logger  *zap.Logger
}

// Outbox forwards parcels. It is safe for concurrent use.
type Outbox struct {
	Settings
	// ctx ends the calls that are under way, and trying ends first: no more are begun.
	ctx, trying    context.Context
	cancel, giveUp context.CancelFunc
	stopping       chan struct{}
	progress       chan struct{} // signalled when records leave or a queue empties

	mu           sync.Mutex
	queues       map[tenant.ID]*queue
	pending      int       // records queued, being sent or given up on; our own do not count
	suspectBytes int       // of all queues
	partlySent   []*Parcel // that shutdown gave up on
	backlogs     map[backlogKey]*backlog
	waitingBytes int // of the parcels in them
}

type queue struct {
	id      tenant.ID
	ctx     context.Context
	parcels []*Parcel
	records int // in the parcels
	senders int
	loads   []*load // that the senders have

	// goingFirst counts the parcels, here and in the loads, that no sender's own call may
	// overtake. caughtUp is closed when the last has gone.
	goingFirst int
	caughtUp   chan struct{}

	accepted int  // calls that the next consumer took records in
	isPrompt bool // the last call succeeded within SenderWait

	suspects     []suspect
	suspectBytes int
	watched      bool // a goroutine retries the suspects
	// badRecords counts the suspects that are known to fail while others pass.
	badRecords int
}

// New returns an empty outbox.
func New(settings Settings) *Outbox {
	ctx, cancel := context.WithCancel(context.Background())
	trying, giveUp := context.WithCancel(ctx)
	return &Outbox{
		Settings: settings, ctx: ctx, cancel: cancel, trying: trying, giveUp: giveUp,
		stopping: make(chan struct{}), progress: make(chan struct{}, 1), queues: map[tenant.ID]*queue{}, backlogs: map[backlogKey]*backlog{},
	}
}

// Push queues parcels, and never waits.
func (o *Outbox) Push(parcels []*Parcel) {
	now := time.Now()
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, parcel := range parcels {
		parcel.left = len(parcel.Records)
		if !parcel.Own {
			o.pending += parcel.left
		}
		o.queueInOrder(parcel, now)
	}
}

func (o *Outbox) enqueue(parcel *Parcel) {
	q := o.queues[parcel.Tenant]
	if q == nil {
		q = &queue{id: parcel.Tenant, ctx: parcel.Tenant.Context(o.ctx)}
		o.queues[q.id] = q
	}
	q.parcels, q.records = append(q.parcels, parcel), q.records+parcel.left
	if parcel.goesFirst() {
		if q.goingFirst++; q.goingFirst == 1 {
			q.caughtUp = make(chan struct{})
		}
	}
	// One sender keeps the order; more help only with a long queue.
	if q.senders == 0 || (q.records > q.senders*o.BatchRecords && q.senders < maxSenders) {
		q.senders++
		go o.drain(q)
	}
}

func (o *Outbox) drain(q *queue) {
	for l := o.take(q, nil); l != nil; l = o.take(q, l) {
		var batches []batch
		if first := l.parcels[0]; first.Call != nil {
			batches = o.resume(q, first)
		} else {
			batches = l.plan(o.BatchRecords)
		}
		for _, b := range batches {
			o.send(q, b)
		}
	}
}

// take swaps a sender's last load, if it had one, for the next. When it returns nil,
// the sender has been signed off.
func (o *Outbox) take(q *queue, last *load) *load {
	o.mu.Lock()
	defer o.mu.Unlock()
	if last != nil {
		q.unload(last)
	}
	if len(q.parcels) > 0 {
		if next := q.nextLoad(o.BatchRecords); !slices.ContainsFunc(q.loads, next.overtakes) {
			clear(q.parcels[:len(next.parcels)])
			q.parcels, q.records, q.loads = q.parcels[len(next.parcels):], q.records-next.records, append(q.loads, next)
			return next
		}
	}
	q.senders--
	o.dropIfUnused(q)
	return nil
}

func (q *queue) unload(done *load) {
	q.loads = slices.DeleteFunc(q.loads, func(l *load) bool { return l == done })
	for _, parcel := range done.parcels {
		if parcel.goesFirst() {
			if q.goingFirst--; q.goingFirst == 0 {
				close(q.caughtUp)
			}
		}
	}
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
	b.note(delivered)
	done := b.complete(nil, delivered)
	for _, parcel := range done {
		if parcel.abandoned && parcel.someLeft {
			o.partlySent = append(o.partlySent, parcel)
		}
	}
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
