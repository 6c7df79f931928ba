package buffer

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
func (b *Buffer) Enter(id tenant.ID) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.tenants[id] == nil && len(b.tenants) >= b.limits.Tenants {
		return ErrTooManyTenants
	}
	b.tenant(id).clock.unanswered++
	return nil
}

// Leave ends the batch that Enter announced. A refused batch is expected back.
func (b *Buffer) Leave(id tenant.ID, refused bool) { b.leave(id, refused, true) }

// LeaveUnkeyed is Leave for records that join no sequence.
func (b *Buffer) LeaveUnkeyed(id tenant.ID, refused bool) { b.leave(id, refused, false) }

// Bypass is Enter and Leave for a batch that joins no sequence. It needs no room,
// but the tenant's other records may be waiting behind it.
func (b *Buffer) Bypass(id tenant.ID) (leave func(refused bool)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	owner := b.tenants[id]
	if owner == nil {
		return func(bool) {}
	}
	owner.clock.unanswered++
	return func(refused bool) { b.LeaveUnkeyed(id, refused) }
}

func (b *Buffer) leave(id tenant.ID, refused, keyed bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	owner := b.tenants[id]
	if refused {
		owner.retries = retries{}
	}
	owner.clock.answered(refused, keyed, time.Now())
	b.dropIfUnused(owner)
}

// Reserve gives up to half the limit on bytes to learning, in place of the last call's.
func (b *Buffer) Reserve(bytes int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.room = b.limits.Bytes - min(bytes, b.limits.Bytes/2)
}

// AwaitRoom waits briefly until a tenant that has entered may add a batch.
func (b *Buffer) AwaitRoom(ctx context.Context, id tenant.ID) error {
	freed := b.full(id)
	if freed == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	for ; freed != nil; freed = b.full(id) {
		select {
		case <-freed:
		case <-ctx.Done():
			return ErrFull
		}
	}
	return nil
}

// full returns nil if there is room, or else a channel that says when to ask again.
func (b *Buffer) full(id tenant.ID) <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	free := b.room - b.openLedger.bytes - b.closedLedger.bytes
	if b.limits.HasTenants {
		// A tenant's backlog may not outgrow the free room, so one whose backend hangs
		// leaves room for the others.
		free -= b.tenants[id].closedBytes
	}
	if free >= 0 {
		return nil
	}
	if b.freed == nil {
		b.freed = make(chan struct{})
	}
	return b.freed
}
