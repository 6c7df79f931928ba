package sequence

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// Where one program writes whole seconds and another fractions, their times do not
// say which line came first: a proxy's last line at 10:32 sorts before the
// application's first at 10:32.081, or in the middle if the second ticks meanwhile.
// So among finer steps the coarse ones are judged last, which is one order for all.

// CoarseEvents finds out in training whether some events are stamped in whole seconds
// and others more finely. That a line always has a whole second does not show it,
// since a scheduled job may well begin on one. What does is that the next line comes
// at any point of that second.
type CoarseEvents struct {
	// Decided is set once more sequences cannot change Mixed.
	Decided, Mixed bool

	drafts []eventTimes
	// early and late are set once such a next line has come in the first, and in the last fifth.
	early, late bool
}

type eventTimes struct{ timed, fine bool }

// Note takes a sequence of drafts, and reports whether its order depends on the answer.
func (c *CoarseEvents) Note(steps []Step) (depends bool) {
	if c.Decided && !c.Mixed {
		return false
	}
	for i := range steps {
		if draft := int(steps[i].Event); draft >= len(c.drafts) {
			c.drafts = append(c.drafts, make([]eventTimes, draft+1-len(c.drafts))...)
		}
		own := &c.drafts[steps[i].Event]
		own.timed, own.fine = own.timed || steps[i].Time != 0, own.fine || hasFraction(steps[i].Time)
	}
	for i := 1; i < len(steps); i++ {
		before, step := &steps[i-1], &steps[i]
		if before.Time == 0 || step.Time == 0 || !c.IsCoarse(before.Event) || c.IsCoarse(step.Event) {
			continue
		}
		const fifth = time.Second / 5
		wait := time.Duration(step.Time - before.Time)
		depends, c.early, c.late = true, c.early || wait < fifth, c.late || 4*fifth < wait && wait < time.Second
	}
	if c.early && c.late {
		c.Decided, c.Mixed = true, true
	}
	return depends
}

// IsCoarse reports whether a noted draft has had no fraction so far.
func (c *CoarseEvents) IsCoarse(draft template.ID) bool { return !c.drafts[draft].fine }

// ByEvent returns, given the event of each draft, which only had whole seconds among finer ones.
func (c *CoarseEvents) ByEvent(ids []template.ID, events int) []bool {
	if !c.Mixed {
		return nil
	}
	merged, coarse := make([]eventTimes, events), make([]bool, events)
	for draft, own := range c.drafts {
		m := &merged[ids[draft]]
		m.timed, m.fine = m.timed || own.timed, m.fine || own.fine
		coarse[ids[draft]] = m.timed && !m.fine
	}
	return coarse
}

// CoarseLast moves to the end the steps with whole seconds whose events are coarse. It
// returns where each step was, or nil if none has moved.
func CoarseLast(steps []Step, isCoarse func(template.ID) bool) (from []int) {
	moves := func(step Step) bool { return inWholeSeconds(step.Time) && isCoarse(step.Event) }
	first := slices.IndexFunc(steps, moves)
	if first < 0 || !slices.ContainsFunc(steps[first:], func(step Step) bool { return step.Time != 0 && !moves(step) }) {
		return nil
	}
	was := slices.Clone(steps)
	for _, coarse := range [...]bool{false, true} {
		for at, step := range was {
			if moves(step) == coarse {
				steps[len(from)], from = step, append(from, at)
			}
		}
	}
	return from
}

// Write stores what has been noted, for learning to go on later.
func (c *CoarseEvents) Write(w *wire.Writer) {
	for _, flag := range []bool{c.Decided, c.Mixed, c.early, c.late} {
		w.Bool(flag)
	}
	w.Int(len(c.drafts))
	for _, d := range c.drafts {
		w.Bool(d.timed)
		w.Bool(d.fine)
	}
}

// Read takes up what Write stored of at most so many drafts.
func (c *CoarseEvents) Read(r *wire.Reader, drafts int) {
	*c = CoarseEvents{Decided: r.Bool(), Mixed: r.Bool(), early: r.Bool(), late: r.Bool()}
	for range r.Int(drafts) {
		c.drafts = append(c.drafts, eventTimes{timed: r.Bool(), fine: r.Bool()})
	}
}
