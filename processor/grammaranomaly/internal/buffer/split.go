package buffer

// A key's records are split into sequences only once they are in order, so that it
// does not matter how they came. A sequence runs up to the next start_when. After
// end_when it takes in the work that trails behind, up to a record that opens the
// key's next use:
//
//	received  loaded  done  mail sent | received  loaded  done
//
// Two ends never share a sequence, unless they are one ending in two lines.

// A span is the first sequence of some ordered steps.
type span struct {
	length int
	// boundary is the step that met end_when, or else the next one that met
	// start_when. It is -1 if the sequence may still go on.
	boundary int
	cause    Cause
}

func (b *Buffer) firstSpan(o *openKey, steps []Step) span {
	end := nextBoundary(steps, 0)
	if end == 0 && !steps[0].is(Ends) {
		end = nextBoundary(steps, 1)
	}
	switch {
	case end == len(steps):
		return span{length: end, boundary: -1}
	case end > 0 && steps[end].is(Starts):
		return span{length: end, boundary: end, cause: NextStart}
	}
	ended := span{boundary: end, cause: Ended}

	after := b.afterCoarseEnd(o, steps, end)
	if b.limits.EndGrace == 0 {
		ended.length = after
		return ended
	}
	for after < len(steps) && steps[after].Flags&(Ends|Starts) == Ends && steps[after].Event != steps[end].Event && b.opening(o, steps, after) <= 0 {
		end, after = after, nextEvent(steps, after+1)
	}
	next := nextBoundary(steps, after)
	ended.length = next
	if next < len(steps) && steps[next].is(Starts) || next == len(steps) && b.limits.HasStartWhen {
		return ended
	}
	if end == 0 && next == len(steps) && after < next && o.mayLead(&steps[0], &steps[after]) {
		return ended
	}
	if opener, found := b.bestOpener(o, steps[:min(next+1, len(steps))], after); found {
		ended.length = opener
	} else if next < len(steps) {
		ended.length = after
	}
	return ended
}

// mayLead reports whether an end with nothing before it belongs to the steps after it.
// HAProxy and Apache write their line last, but stamp it with the request's start.
func (o *openKey) mayLead(end, next *Step) bool {
	if o.Partition == nil {
		return !o.followsEnd
	}
	return o.Partition.Leads(end.Event, next.Event)
}

// afterCoarseEnd returns the first step that was written after an end. An end that is
// stamped in whole seconds, as by a proxy, sorts before the finer records of its own
// second, though it came last. A fine clock also hits a whole second now and then, so a
// start among those records still counts if the sequence has had its own.
func (b *Buffer) afterCoarseEnd(o *openKey, steps []Step, end int) int {
	after, second := nextEvent(steps, end+1), steps[end].Time
	if second == 0 || second%wholeSecond != 0 {
		return after
	}
	opens := func(step *Step) bool {
		return step.is(Starts) || !b.limits.HasStartWhen && b.openers.votes(&o.Identity, step.Event) > 0
	}
	hasStart := end > 0 && steps[0].Time%wholeSecond != 0 && opens(&steps[0])
	for i := after; i < len(steps); i = nextEvent(steps, i+1) {
		step := &steps[i]
		if step.Time >= second+wholeSecond || step.is(Ends) || hasStart && opens(step) {
			break
		}
		if step.Time > second {
			after = nextEvent(steps, i+1)
		}
	}
	return after
}

// leftovers counts the first steps that trail a sequence which has left already.
func (b *Buffer) leftovers(o *openKey) int {
	if !o.followsEnd || o.Steps[0].is(Starts) || b.openers.votes(&o.Identity, o.Steps[0].Event) > 0 {
		return 0
	}
	next := nextBoundary(o.Steps, 0)
	if next < len(o.Steps) && o.Steps[next].is(Starts) {
		return next
	}
	opener, _ := b.bestOpener(o, o.Steps[:min(next+1, len(o.Steps))], 1)
	if opener > 0 && o.Steps[opener].Event == o.Steps[0].Event {
		return 0
	}
	return opener
}

func nextBoundary(steps []Step, from int) int {
	for from < len(steps) && !steps[from].is(Ends|Starts) {
		from++
	}
	return from
}

func nextEvent(steps []Step, from int) int {
	for from < len(steps) && steps[from].is(repeat) {
		from++
	}
	return from
}

// bestOpener finds the step, from a position on, that most surely begins a sequence.
func (b *Buffer) bestOpener(o *openKey, steps []Step, from int) (at int, found bool) {
	best := 0
	for i := nextEvent(steps, from); i < len(steps); i = nextEvent(steps, i+1) {
		if votes := b.opening(o, steps, i); votes > best {
			at, best = i, votes
		}
	}
	return at, best > 0
}

// opening is positive for a step whose event begins sequences, or began this one.
func (b *Buffer) opening(o *openKey, steps []Step, at int) int {
	votes := b.openers.votes(&o.Identity, steps[at].Event)
	if steps[at].Event == steps[0].Event {
		return max(votes, 1)
	}
	return votes
}
