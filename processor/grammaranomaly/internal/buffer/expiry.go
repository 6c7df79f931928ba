package buffer

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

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
	interval := min(b.limits.IdleTimeout/10, b.limits.MaxAge/10, 250*time.Millisecond)
	if b.limits.EndGrace > 0 {
		interval = min(interval, b.limits.EndGrace/4)
	}
	return max(interval, time.Millisecond)
}

func (b *Buffer) ticksIn(d time.Duration) int64 { return int64((d-1)/b.TickInterval()) + 1 }

// Tick closes the sequences that have had their grace, gone idle or grown too old.
func (b *Buffer) Tick() []*Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.now = time.Now()
	for _, owner := range b.tenants {
		owner.clock.tick()
		b.closeAfterGrace(owner, owner.clock.ticks-b.ticksIn(b.limits.EndGrace)-1)
		b.closeIdle(owner)
	}
	for o := b.byAge.oldest(); o != nil && b.now.Sub(o.opened)-o.Window.Length >= b.limits.MaxAge; o = b.byAge.oldest() {
		b.closeTooOld(o)
	}
	return b.takeClosed()
}

func (b *Buffer) closeIdle(owner *tenantState) {
	clock := &owner.clock
	// A refused sender that does not come back may have had more to say.
	if !clock.refusedAt.IsZero() && clock.unanswered == 0 && b.now.Sub(clock.refusedAt) > b.limits.IdleTimeout {
		for owner.byActivity.front != nil {
			b.cut(owner.byActivity.front, Idle)
		}
	}
	idleBefore := clock.ticks - b.ticksIn(b.limits.IdleTimeout)
	for o := owner.byActivity.front; o != nil && o.lastTick < idleBefore; o = owner.byActivity.front {
		switch {
		case o.Window.Length == 0 && owner.retries.stuck(b.limits.IdleTimeout):
			b.cut(o, Idle)
		case o.Window.Length == 0:
			b.close(o, Idle)
		case o.windowIsOver(b.now, owner.lastTick < idleBefore):
			b.close(o, WindowOver)
		default:
			owner.touch(o)
		}
	}
}

// A grace is the wait for records that were overtaken by the end of their sequence:
// by end_when, by the next start_when, or by the next window.
type grace struct {
	key   *openKey
	batch uint16 // of the key, that brought the end
	tick  int64  // when it began
}

func (t *tenantState) beginGrace(o *openKey) {
	t.graces = append(t.graces, grace{key: o, batch: o.batches, tick: t.clock.ticks})
}

// closeAfterGrace ends the graces that began at the given tick or earlier.
func (b *Buffer) closeAfterGrace(owner *tenantState, tick int64) {
	n := 0
	for n < len(owner.graces) && owner.graces[n].tick <= tick {
		n++
	}
	over := owner.takeGraces(n)
	// All are noted first, so that a busy key is put in order once.
	for _, g := range over {
		g.key.endGrace(g.batch)
	}
	for _, g := range over {
		if g.key.isOpen && g.key.Window.Length > 0 && g.key.lastTick > tick {
			owner.beginGrace(g.key) // a slower sender is still in this window
		} else {
			b.closeGraced(g.key, false)
		}
	}
	clear(over)
}

func (t *tenantState) takeGraces(n int) []grace {
	taken := t.graces[:n]
	t.graces = t.graces[n:]
	return taken
}

func (o *openKey) endGrace(batch uint16) {
	if int16(batch-o.gracedThrough) > 0 {
		o.gracedThrough, o.newlyGraced = batch, true
	}
}

// hadGrace reports whether a step is an end or a start whose grace is over.
func (o *openKey) hadGrace(step *sequence.Step) bool {
	return step.Is(sequence.Ends|sequence.Starts) && int16(step.Batch-o.gracedThrough) <= 0
}

func (b *Buffer) closeGraced(o *openKey, early bool) {
	switch {
	case !o.isOpen:
	case o.Window.Length > 0:
		b.close(o, WindowOver)
	case o.newlyGraced:
		o.newlyGraced = false
		b.closeEnded(o, early)
	}
}

// makeRoom closes one sequence early. One that has ended is the cheapest.
func (b *Buffer) makeRoom() {
	oldest := b.byAge.oldest()
	if len(oldest.owner.graces) == 0 {
		b.cut(oldest, NoRoom)
		return
	}
	taken := oldest.owner.takeGraces(1)
	taken[0].key.endGrace(taken[0].batch)
	b.closeGraced(taken[0].key, true)
	clear(taken)
}
