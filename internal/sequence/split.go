package sequence

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Boundaries says how records start and end the sequences of their key.
type Boundaries struct {
	// StartWhen and EndWhen hold OTTL conditions.
	StartWhen, EndWhen []string
	// NoGrace is set if nothing trails an end, as with an end_grace of 0s.
	NoGrace bool
}

// A Splitter splits the steps of a key, once they are in order, so that it does not
// matter how they came. A sequence runs up to the next start. After an end it takes
// in the work that trails behind, up to a record that opens the key's next use:
//
//	received  loaded  done  mail sent | received  loaded  done
//
// Two ends never share a sequence, unless they are one ending in two lines.
type Splitter struct {
	// HasStarts is set if records say where sequences start, so that it need not be guessed.
	HasStarts bool
	// NoGrace is as in Boundaries.
	NoGrace bool
	// FollowsEnd is set if the key's last sequence had an end.
	FollowsEnd bool
	// Model is nil while learning. The Openers of the Partition then stand in, if there are any.
	Model     Habits
	Openers   *Openers
	Partition string
}

// A Piece is the first sequence of some ordered steps.
type Piece struct {
	Length int
	// Boundary is the step that is its end, or else the start of the next. It is -1
	// if the sequence may still go on.
	Boundary int
	// Ended is set if it has an end.
	Ended bool
}

// First returns the first sequence of some steps.
func (sp *Splitter) First(steps []Step) Piece {
	piece := sp.firstAsStamped(steps)
	if piece.Length == len(steps) || sp.FollowsEnd || !sp.IsTrail(&steps[0]) {
		return piece
	}
	// A source whose clock is behind puts its steps before the start of their sequence.
	early, rest := steps[:piece.Length], steps[piece.Length:]
	next := sp.firstAsStamped(rest)
	if sp.IsTrail(&rest[0]) || piece.Ended && next.Ended || !areApart(early, rest[:next.Length]) {
		return piece
	}
	if !piece.Ended {
		piece.Boundary, piece.Ended = next.Boundary, next.Ended
		if next.Boundary >= 0 {
			piece.Boundary += piece.Length
		}
	}
	piece.Length += next.Length
	return piece
}

// areApart reports whether early steps have no event of a sequence, nor the clock of its start.
func areApart(early, sequence []Step) bool {
	events := make(map[template.ID]bool, len(early))
	for i := range early {
		if SameClock(&early[i], &sequence[0]) {
			return false
		}
		events[early[i].Event] = true
	}
	return !slices.ContainsFunc(sequence, func(step Step) bool { return events[step.Event] })
}

func (sp *Splitter) firstAsStamped(steps []Step) Piece {
	end := nextBoundary(steps, 0)
	if end == 0 && !steps[0].Is(Ends) {
		end = nextBoundary(steps, 1)
	}
	switch {
	case end == len(steps):
		return Piece{Length: end, Boundary: -1}
	case end > 0 && steps[end].Is(Starts):
		return Piece{Length: end, Boundary: end}
	}
	return Piece{Length: sp.lengthWithTrail(steps, end), Boundary: end, Ended: true}
}

func (sp *Splitter) lengthWithTrail(steps []Step, end int) int {
	after := sp.firstWrittenAfter(steps, end)
	if sp.NoGrace {
		return after
	}
	for after < len(steps) && steps[after].Flags&(Ends|Starts) == Ends && steps[after].Event != steps[end].Event && sp.votesAt(steps, after) <= 0 {
		end, after = after, nextEvent(steps, after+1)
	}
	next := nextBoundary(steps, after)
	if next < len(steps) && steps[next].Is(Starts) || next == len(steps) && sp.HasStarts {
		return next
	}
	if end == 0 && next == len(steps) && after < next && sp.isEndStampedFirst(&steps[0], &steps[after]) {
		return next
	}
	if opener, found := sp.bestOpener(steps[:min(next+1, len(steps))], after); found {
		return opener
	}
	if next < len(steps) {
		return after
	}
	return next
}

// isEndStampedFirst reports whether an end with nothing before it belongs to the steps
// after it. HAProxy and Apache write their line last, but stamp it with the request's start.
func (sp *Splitter) isEndStampedFirst(end, next *Step) bool {
	if sp.Model == nil {
		return !sp.FollowsEnd
	}
	return sp.Model.Leads(end.Event, next.Event)
}

// firstWrittenAfter returns the first step that was written after an end. An end that is
// stamped in whole seconds, as by a proxy, sorts before the finer records of its own
// second, though it came last. A fine clock also hits a whole second now and then, so a
// start among those records still counts if the sequence has had its own.
func (sp *Splitter) firstWrittenAfter(steps []Step, end int) int {
	after, second := nextEvent(steps, end+1), steps[end].Time
	if !inWholeSeconds(second) {
		return after
	}
	opens := func(step *Step) bool { return step.Is(Starts) || !sp.HasStarts && sp.Votes(step.Event) > 0 }
	hasStart := end > 0 && hasFraction(steps[0].Time) && opens(&steps[0])
	for i := after; i < len(steps); i = nextEvent(steps, i+1) {
		step := &steps[i]
		if step.Time >= second+int64(time.Second) || step.Is(Ends) || hasStart && opens(step) {
			break
		}
		if step.Time > second {
			after = nextEvent(steps, i+1)
		}
	}
	return after
}

// IsTrail reports whether steps that follow an earlier sequence of their key, and begin
// with this one, are only the work that trailed behind it.
func (sp *Splitter) IsTrail(first *Step) bool { return !first.Is(Starts) && sp.Votes(first.Event) <= 0 }

// Leftovers counts the first steps that trail a sequence which has left already.
func (sp *Splitter) Leftovers(steps []Step) int {
	if !sp.FollowsEnd || !sp.IsTrail(&steps[0]) {
		return 0
	}
	next := nextBoundary(steps, 0)
	if next < len(steps) && steps[next].Is(Starts) {
		return next
	}
	opener, _ := sp.bestOpener(steps[:min(next+1, len(steps))], 1)
	if opener > 0 && steps[opener].Event == steps[0].Event {
		return 0
	}
	return opener
}

// Votes is positive for an event that begins sequences. While learning, it is negative
// for one that more often comes later.
func (sp *Splitter) Votes(event template.ID) int {
	switch {
	case sp.Model == nil && sp.Openers != nil:
		return sp.Openers.votes[opener{sp.Partition, event}]
	case sp.Model != nil && sp.Model.Opens(event):
		return 1
	}
	return 0
}

// votesAt is also positive for the event that began this sequence.
func (sp *Splitter) votesAt(steps []Step, at int) int {
	votes := sp.Votes(steps[at].Event)
	if steps[at].Event == steps[0].Event {
		return max(votes, 1)
	}
	return votes
}

// bestOpener finds the step, from a position on, that most surely begins a sequence.
func (sp *Splitter) bestOpener(steps []Step, from int) (at int, found bool) {
	best := 0
	for i := nextEvent(steps, from); i < len(steps); i = nextEvent(steps, i+1) {
		if votes := sp.votesAt(steps, i); votes > best {
			at, best = i, votes
		}
	}
	return at, best > 0
}

func nextBoundary(steps []Step, from int) int {
	for from < len(steps) && !steps[from].Is(Ends|Starts) {
		from++
	}
	return from
}

func nextEvent(steps []Step, from int) int {
	for from < len(steps) && steps[from].Is(Repeat) {
		from++
	}
	return from
}
