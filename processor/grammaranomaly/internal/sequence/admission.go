package sequence

import (
	"context"
	"errors"
	"time"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// The reasons for which a batch is not let in. Both pass with time.
var (
	ErrTooManyTenants = errors.New("too many tenants have data in the processor (metadata_cardinality_limit)")
	ErrFull           = errors.New("the buffer is full (limits.buffered_bytes): the next consumer does not keep up")
)

// maxWait lets a brief surge slow the sender down instead of refusing it, and is
// too short for senders to time out or pile up.
const maxWait = time.Second

// Enter announces a tenant's batch. Unless it fails, Leave must follow.
func (t *Table) Enter(id tenant.ID) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.lanes[id] == nil && len(t.lanes) >= t.limits.Tenants {
		return ErrTooManyTenants
	}
	t.lane(id).clock.inHand++
	return nil
}

// Leave ends the batch that Enter announced. A refused batch is expected back.
func (t *Table) Leave(id tenant.ID, refused bool) { t.leave(id, refused, true) }

// Bypass is Enter and Leave for a batch that joins no sequence. It needs no room,
// but the tenant's other records may be waiting behind it.
func (t *Table) Bypass(id tenant.ID) (leave func(refused bool)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	lane := t.lanes[id]
	if lane == nil {
		return func(bool) {}
	}
	lane.clock.inHand++
	return func(refused bool) { t.leave(id, refused, false) }
}

func (t *Table) leave(id tenant.ID, refused, keyed bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	lane := t.lanes[id]
	lane.clock.answered(refused, keyed, time.Now())
	t.dropIfUnused(lane)
}

// AwaitRoom waits briefly until a tenant that has entered may add a batch.
func (t *Table) AwaitRoom(ctx context.Context, id tenant.ID) error {
	freed := t.full(id)
	if freed == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	for ; freed != nil; freed = t.full(id) {
		select {
		case <-freed:
		case <-ctx.Done():
			return ErrFull
		}
	}
	return nil
}

// full returns nil if there is room, or else a channel that says when to ask again.
func (t *Table) full(id tenant.ID) <-chan struct{} {
	t.mu.Lock()
	defer t.mu.Unlock()
	// A tenant's backlog may not outgrow the free room, so one whose backend hangs
	// leaves room for the others.
	if free := t.limits.Bytes - t.openLedger.bytes - t.closedLedger.bytes; t.lanes[id].closedBytes <= free {
		return nil
	}
	if t.freed == nil {
		t.freed = make(chan struct{})
	}
	return t.freed
}
