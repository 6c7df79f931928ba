package buffer

import (
	"cmp"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// cut closes a key whose last sequence may have more to come.
func (b *Buffer) cut(o *openKey, ending Ending) { b.closeKey(o, ending, true) }

// close closes a key that has had all its records.
func (b *Buffer) close(o *openKey, ending Ending) { b.closeKey(o, ending, false) }

func (b *Buffer) closeKey(o *openKey, ending Ending, early bool) {
	o.arrange()
	from := b.closePieces(o, len(o.Steps), early)
	if !o.isOpen {
		return
	}
	s := b.take(o, from, len(o.Steps))
	s.Ending, s.Cut.End = ending, early
	if splitter := b.splitter(o); (from > 0 || o.followsEnd) && splitter.IsTrail(&o.Steps[from]) {
		s.Cut = sequence.BothEnds
	}
	s.Doubt.End = s.Window.Length == 0 && o.stream.mayHaveLeft(&s.Steps[len(s.Steps)-1], b.reach(s))
	b.remove(o)
	b.finish(o, s)
}

func (b *Buffer) splitter(o *openKey) sequence.Splitter {
	splitter := sequence.Splitter{
		HasStarts: b.limits.HasStartWhen, NoGrace: b.limits.EndGrace == 0, FollowsEnd: o.followsEnd,
		Openers: &b.openers, Partition: o.PartitionName,
	}
	if o.Partition != nil {
		splitter.Model = o.Partition
	}
	return splitter
}

func (b *Buffer) outliers() sequence.Outliers {
	return sequence.Outliers{Now: b.now, Far: b.limits.MaxAge}
}

// openingVotes is positive if the key's step is of an event that begins sequences.
func (b *Buffer) openingVotes(o *openKey, at int) int {
	splitter := b.splitter(o)
	return splitter.Votes(o.Steps[at].Event)
}

// closeEnded closes the sequences of a key whose ends have had their grace, or
// that must go early.
func (b *Buffer) closeEnded(o *openKey, early bool) {
	o.arrange()
	// What was written before such an end has had at least as long, unless the end is stamped ahead.
	last := b.outliers().Before(o.Steps) - 1
	for last >= 0 && !o.hadGrace(&o.Steps[last]) {
		last--
	}
	if last < 0 {
		return
	}
	if from := b.closePieces(o, last, early); 0 < from && from < len(o.Steps) {
		b.keep(o, from, len(o.Steps))
	}
}

// closePieces closes an ordered key's sequences that have a boundary up to the
// given step, and returns how many steps they had. If that is all, the key goes.
func (b *Buffer) closePieces(o *openKey, lastBoundary int, early bool) (from int) {
	if !o.hasBoundary {
		return 0
	}
	splitter := b.splitter(o)
	if from = splitter.Leftovers(o.Steps); from > 0 {
		b.releaseApart(o, 0, from, Late)
	}
	for total := len(o.Steps); from < total; {
		piece := splitter.First(o.Steps[from:])
		if piece.Boundary < 0 || from+piece.Boundary > lastBoundary {
			break
		}
		s := b.take(o, from, from+piece.Length)
		s.Ending, s.Doubt = NextStart, s.Doubt.Or(sequence.Cut{Start: early && b.openingVotes(o, from) <= 0, End: early})
		if piece.Ended {
			s.Ending = Ended
		}
		if s.Kind == Learning && s.Round == b.round {
			b.countOpeners(s, piece, from > 0 || o.followsEnd)
		}
		from, o.followsEnd, splitter.FollowsEnd = from+piece.Length, piece.Ended, piece.Ended
		if from == total {
			b.remove(o)
		}
		b.finish(o, s)
	}
	return from
}

// releaseApart hands over steps that belong to none of the key's open sequences.
func (b *Buffer) releaseApart(o *openKey, from, to int, ending Ending) {
	s := b.take(o, from, to)
	s.Ending, s.Cut = ending, sequence.BothEnds
	b.handOver(s)
}

// countOpeners takes the votes that the order of arrival could not give: those of
// a key's later uses, and of the work that trails an end.
func (b *Buffer) countOpeners(s *Sequence, piece sequence.Piece, reused bool) {
	if reused {
		b.openers.Count(s.PartitionName, s.Steps[0].Event, s.Steps, true)
	} else if piece.Ended {
		b.openers.Count(s.PartitionName, s.Steps[0].Event, s.Steps[piece.Boundary+1:], false)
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
	if from > 0 || first.Is(sequence.Starts) {
		s.Cut.Start = o.Cut.Start && s.Kind == Learning && !first.Is(sequence.Starts)
		return s
	}
	s.Cut.Start = o.Cut.Start
	if s.Window.Length > 0 || o.startSeen || !o.stream.mayHaveMissed(first, o.opened, b.reach(s), b.limits.IdleTimeout) {
		return s
	}
	votes := b.openingVotes(o, from)
	s.Doubt.Start = votes <= 0
	s.Cut.Start = s.Cut.Start || votes < 0 // while learning, there is no model to settle a doubt
	return s
}

// reach is how long a sequence can be silent.
func (b *Buffer) reach(s *Sequence) time.Duration {
	if s.Partition == nil {
		return cmp.Or(min(2*b.openers.LongestPause, b.limits.IdleTimeout), b.limits.IdleTimeout)
	}
	return cmp.Or(s.Partition.LongestWait(), b.limits.IdleTimeout)
}

// keep leaves an ordered key with the steps from..to, after the others have left.
func (b *Buffer) keep(o *openKey, from, to int) {
	b.openLedger.remove(o.Bytes, o.Origins)
	rest, memory, storedBytes := o.extract(from, to)
	o.Sequence, o.memory, o.storedBytes = rest, memory, storedBytes
	if o.reloaded == nil || o.reloaded.covers(from, to) {
		o.reloaded = nil
	} else {
		o.memory += o.reloaded.keep(from, to)
		o.Bytes = max(o.memory, o.storedBytes)
	}
	b.openLedger.add(o.Bytes, o.Origins)
	b.renewAge(o)
	o.startSeen = true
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
	if s.Kind == Learning && s.Doubt.End && s.Ending == Idle {
		s.Cut.End = true // there is no model to ask
	}
	s.Doubt = s.Doubt.Or(s.owner.flow.doubt(s, b.now))
	s.closedKey = ClosedKey{
		Hash: s.Hash ^ s.owner.salt, Closed: sequence.Close(s.Steps, b.outliers()),
		Ended: s.Ending == Ended || s.Ending == NextStart, Cut: s.Cut.End,
	}
	if o.followsClosed {
		previous, _ := b.closedKeys.find(s.closedKey.Hash, b.now)
		s.closedKey.Inherit(&previous.Closed)
	}
	o.followsClosed = true
	b.closedKeys.add(s.closedKey, b.now)
	b.handOver(s)
}

func (b *Buffer) handOver(s *Sequence) {
	var from []int
	s.Steps, from = sequence.DropRepeats(s.Steps)
	s.moveRecords(from)
	b.closedLedger.add(s.Bytes, s.Origins)
	s.owner.closedBytes += s.Bytes
	b.closed = append(b.closed, s)
}

func (b *Buffer) takeClosed() []*Sequence {
	closed := b.closed
	b.closed = nil
	return closed
}
