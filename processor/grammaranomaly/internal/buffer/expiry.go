package buffer

import "time"

// idleClock measures a tenant's idleness in ticks. It stands still while we keep
// the tenant's records out, because then its silence is our doing, and a sequence
// closed for it would look as if it had stopped early.
type idleClock struct {
	ticks      int64
	unanswered int       // batches that have no answer yet
	stalled    bool      // a batch was in hand at the last tick, and none got an answer since
	refusedAt  time.Time // zero unless the last answer was a refusal
	// refusedKeyed is set if a batch with keys was refused. That a batch without
	// any gets through does not mean that this one would.
	refusedKeyed bool
}

func (c *idleClock) answered(refused, keyed bool, now time.Time) {
	c.unanswered--
	c.stalled = false
	if refused {
		c.refusedAt, c.refusedKeyed = now, c.refusedKeyed || keyed
	} else if keyed || !c.refusedKeyed {
		c.refusedAt, c.refusedKeyed = time.Time{}, false
	}
}

func (c *idleClock) tick() {
	if !c.stalled && c.refusedAt.IsZero() {
		c.ticks++
	}
	c.stalled = c.unanswered > 0
}

// TickInterval is how often Tick must be called. A sequence closes at most two
// intervals later than its limits say.
func (b *Buffer) TickInterval() time.Duration {
	return min(max(min(b.limits.IdleTimeout, b.limits.MaxAge)/10, time.Millisecond), 250*time.Millisecond)
}

// Tick closes the sequences that have gone idle or grown too old.
func (b *Buffer) Tick() []*Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	idleTicks := int64((b.limits.IdleTimeout-1)/b.TickInterval()) + 1
	for _, owner := range b.tenants {
		clock := &owner.clock
		clock.tick()
		// A refused sender that does not come back may have had more to say.
		senderGone := !clock.refusedAt.IsZero() && clock.unanswered == 0 && now.Sub(clock.refusedAt) > b.limits.IdleTimeout
		for s := owner.byActivity.front; s != nil && (senderGone || clock.ticks-s.lastTick > idleTicks); s = owner.byActivity.front {
			s.Cut.End = senderGone
			b.close(s, Idle, now)
		}
	}
	for s := b.byAge.front; s != nil && now.Sub(s.opened) >= b.limits.MaxAge; s = b.byAge.front {
		b.cut(s, TooOld, now)
	}
	return b.takeClosed()
}
