package buffer

import (
	"cmp"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

var bothEnds = sequence.Cut{Start: true, End: true}

// cut closes a key whose last sequence may have more to come.
func (b *Buffer) cut(o *openKey, cause Cause) { b.closeKey(o, cause, true) }

// close closes a key that has had all its records.
func (b *Buffer) close(o *openKey, cause Cause) { b.closeKey(o, cause, false) }

func (b *Buffer) closeKey(o *openKey, cause Cause, early bool) {
	o.arrange()
	from := b.closeSpans(o, len(o.Steps), early)
	if !o.isOpen {
		return
	}
	s := b.take(o, from, len(o.Steps))
	s.Cause, s.Cut.End = cause, early
	if (from > 0 || o.followsEnd) && b.trails(o, s) {
		s.Cut = bothEnds
	}
	s.Doubt.End = s.Window.Length == 0 && o.stream.mayHaveLeft(&s.Steps[len(s.Steps)-1], b.reach(s))
	b.remove(o)
	b.finish(o, s)
}

// trails reports whether a sequence without an end is only the work that trailed
// behind an earlier one, and came too late to join it.
func (b *Buffer) trails(o *openKey, s *Sequence) bool {
	return !s.Steps[0].is(Starts) && b.openers.votes(&o.Identity, s.Steps[0].Event) <= 0
}

// closeEnded closes the sequences of a key whose ends have had their grace, or
// that must go early.
func (b *Buffer) closeEnded(o *openKey, early bool) {
	o.arrange()
	// What was written before such an end has had at least as long.
	last := len(o.Steps) - 1
	for last >= 0 && !o.hadGrace(&o.Steps[last]) {
		last--
	}
	if last < 0 {
		return
	}
	if from := b.closeSpans(o, last, early); 0 < from && from < len(o.Steps) {
		b.keepFrom(o, from)
	}
}

// closeSpans closes an ordered key's sequences that have a boundary up to the
// given step, and returns how many steps they had. If that is all, the key goes.
func (b *Buffer) closeSpans(o *openKey, lastBoundary int, early bool) (from int) {
	if !o.hasBoundary {
		return 0
	}
	if n := b.leftovers(o); n > 0 {
		s := b.take(o, 0, n)
		s.Cause, s.Cut = Late, bothEnds
		b.handOver(s)
		from = n
	}
	for total := len(o.Steps); from < total; {
		span := b.firstSpan(o, o.Steps[from:])
		if span.boundary < 0 || from+span.boundary > lastBoundary {
			break
		}
		s := b.take(o, from, from+span.length)
		s.Cause, s.Doubt = span.cause, either(s.Doubt, sequence.Cut{Start: early && b.openers.votes(&s.Identity, s.Steps[0].Event) <= 0, End: early})
		if s.Kind == Learning {
			b.countOpeners(s, span, from > 0 || o.followsEnd)
		}
		from, o.followsEnd = from+span.length, span.cause == Ended
		if from == total {
			b.remove(o)
		}
		b.finish(o, s)
	}
	return from
}

// countOpeners takes the votes that the order of arrival could not give: those of
// a key's later uses, and of the work that trails an end.
func (b *Buffer) countOpeners(s *Sequence, span span, reused bool) {
	if reused {
		b.openers.count(&s.Identity, s.Steps[0].Event, s.Steps, true)
	} else if span.cause == Ended {
		b.openers.count(&s.Identity, s.Steps[0].Event, s.Steps[span.boundary+1:], false)
	}
}

// take returns the steps from..to of an ordered key as a sequence, with what is
// known of its start.
func (b *Buffer) take(o *openKey, from, to int) *Sequence {
	s := &o.Sequence
	if to-from < len(o.Steps) {
		extracted, _, _ := o.extract(from, to)
		s = &extracted
	}
	first := &s.Steps[0]
	if from > 0 || first.is(Starts) {
		s.Cut.Start = o.Cut.Start && s.Kind == Learning && !first.is(Starts)
		return s
	}
	s.Cut.Start = o.Cut.Start
	if s.Window.Length > 0 || o.startSeen || !o.stream.mayHaveMissed(first, o.opened, b.reach(s), b.limits.IdleTimeout) {
		return s
	}
	votes := b.openers.votes(&s.Identity, first.Event)
	s.Doubt.Start = votes <= 0
	s.Cut.Start = s.Cut.Start || votes < 0 // while learning, there is no model to settle a doubt
	return s
}

// reach is how long a sequence can be silent.
func (b *Buffer) reach(s *Sequence) time.Duration {
	if s.Partition == nil {
		return cmp.Or(min(2*b.openers.longestWait, b.limits.IdleTimeout), b.limits.IdleTimeout)
	}
	return cmp.Or(s.Partition.LongestWait(), b.limits.IdleTimeout)
}

// keepFrom leaves a key with the steps that begin its next sequence.
func (b *Buffer) keepFrom(o *openKey, from int) {
	b.openLedger.remove(o.Bytes, o.Origins)
	o.Sequence, o.memory, o.storedBytes = o.extract(from, len(o.Steps))
	b.openLedger.add(o.Bytes, o.Origins)
	o.opened, o.startSeen = b.now, true
	b.byAge.remove(o)
	b.byAge.pushBack(o)
}

func (b *Buffer) remove(o *openKey) {
	o.isOpen = false
	delete(o.owner.open, o.Hash)
	o.owner.byActivity.remove(o)
	b.byAge.remove(o)
	b.open--
	b.openLedger.remove(o.Bytes, o.Origins)
}

// finish hands a sequence over, and remembers its key.
func (b *Buffer) finish(o *openKey, s *Sequence) {
	if s.Kind == Learning && s.Doubt.End && s.Cause == Idle {
		s.Cut.End = true // there is no model to ask
	}
	s.closedKey = closedKeyOf(s)
	if o.followsClosed {
		previous, _ := b.closedKeys.find(s.closedKey.Hash, b.now)
		s.closedKey.inherit(&previous)
	}
	o.followsClosed = true
	b.closedKeys.add(s.closedKey, b.now)
	b.handOver(s)
}

func (b *Buffer) handOver(s *Sequence) {
	s.dropRepeats()
	b.closedLedger.add(s.Bytes, s.Origins)
	s.owner.closedBytes += s.Bytes
	b.closed = append(b.closed, s)
}

func (b *Buffer) takeClosed() []*Sequence {
	closed := b.closed
	b.closed = nil
	return closed
}
