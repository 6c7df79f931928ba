package sequence

import "time"

// idleClock measures a tenant's idleness in ticks. It stands still while we keep
// the tenant's records out, because then its silence is our doing, and a sequence
// closed for it would look as if it had stopped early.
type idleClock struct {
	ticks     int64
	inHand    int       // batches that have no answer yet
	stalled   bool      // a batch was in hand at the last tick, and none got an answer since
	refusedAt time.Time // zero unless the last answer was a refusal
	// refusedKeyed is set if a batch with keys was refused. That a batch without
	// any gets through does not mean that this one would.
	refusedKeyed bool
}

func (c *idleClock) answered(refused, keyed bool, now time.Time) {
	c.inHand--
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
	c.stalled = c.inHand > 0
}

// TickInterval is how often Tick must be called. A sequence closes at most two
// intervals later than its limits say.
func (t *Table) TickInterval() time.Duration {
	return min(max(min(t.limits.IdleTimeout, t.limits.MaxAge)/10, time.Millisecond), 250*time.Millisecond)
}

// Tick closes the sequences that have gone idle or grown too old.
func (t *Table) Tick() []*Sequence {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	idleTicks := int64((t.limits.IdleTimeout-1)/t.TickInterval()) + 1
	for _, lane := range t.lanes {
		clock := &lane.clock
		clock.tick()
		// A refused sender that does not come back may have had more to say.
		senderGone := !clock.refusedAt.IsZero() && clock.inHand == 0 && now.Sub(clock.refusedAt) > t.limits.IdleTimeout
		for s := lane.byActivity.front; s != nil && (senderGone || clock.ticks-s.lastTick > idleTicks); s = lane.byActivity.front {
			s.Cut.End = senderGone
			t.close(s, Idle, now)
		}
	}
	for s := t.byAge.front; s != nil && now.Sub(s.opened) >= t.limits.MaxAge; s = t.byAge.front {
		t.cut(s, TooOld, now)
	}
	return t.takeClosed()
}
