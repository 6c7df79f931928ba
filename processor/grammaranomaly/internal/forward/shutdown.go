package forward

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

const (
	// shutdownPatience is how long Shutdown waits while nothing goes out. The
	// Collector sets no deadline, and Kubernetes kills after 30 seconds.
	shutdownPatience = 20 * time.Second
	// durablePatience is the same with storage, where giving up loses nothing.
	durablePatience = 3 * time.Second
	// cancelPatience is how long it then waits for cancelled calls to return.
	cancelPatience = time.Second
)

// Shutdown waits for the queues to empty, for as long as ctx allows and records
// keep going out. It returns the number of records that did not. Call it once.
func (o *Outbox) Shutdown(ctx context.Context) (left int) {
	close(o.stopping)
	o.abandonWaiting()
	patience := shutdownPatience
	if o.Durable {
		patience = durablePatience
	}
	o.awaitEmpty(ctx, patience)
	o.cancel()
	o.awaitEmpty(ctx, cancelPatience)
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.pending
}

func (o *Outbox) awaitEmpty(ctx context.Context, patience time.Duration) {
	for {
		o.mu.Lock()
		busy := len(o.queues) > 0
		o.mu.Unlock()
		if !busy {
			return
		}
		select {
		case <-o.progress:
		case <-time.After(patience):
			return
		case <-ctx.Done():
			return
		}
	}
}

// Remainders returns the sequences that had partly left when Shutdown gave up, and the
// rest of their records as they would have gone out. Storing the rest in place of the
// sequences keeps a restart from repeating what has left.
func (o *Outbox) Remainders() (sequences []*buffer.Sequence, rest map[tenant.ID]plog.Logs) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.queues) > 0 {
		return nil, nil // a call that ignores its context may have some of the rest
	}
	rest = map[tenant.ID]plog.Logs{}
	for _, parcel := range o.partlySent {
		if parcel.Sequence != nil {
			sequences = append(sequences, parcel.Sequence)
		}
		if len(parcel.unsent) == 0 {
			continue
		}
		if _, ok := rest[parcel.Tenant]; !ok {
			rest[parcel.Tenant] = plog.NewLogs()
		}
		parcel.unsent.logs().ResourceLogs().MoveAndAppendTo(rest[parcel.Tenant].ResourceLogs())
	}
	return sequences, rest
}
