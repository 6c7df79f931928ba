package model

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// clocks finds out whether some lines are stamped in whole seconds and others more
// finely; see sequence.CoarseLast. That a line always has a whole second does not
// show it, since a scheduled job may well begin on one. What does is that the next
// line comes at any point of that second.
type clocks struct {
	drafts []clock
	// early and late are set once such a next line has come in the first, and in the last fifth.
	early, late    bool
	decided, mixed bool
}

type clock struct{ timed, fine bool }

// note reports whether the order of the steps depends on the answer.
func (c *clocks) note(steps []sequence.Step) (depends bool) {
	if c.decided && !c.mixed {
		return false
	}
	for i := range steps {
		if draft := int(steps[i].Event); draft >= len(c.drafts) {
			c.drafts = append(c.drafts, make([]clock, draft+1-len(c.drafts))...)
		}
		own := &c.drafts[steps[i].Event]
		own.timed, own.fine = own.timed || steps[i].Time != 0, own.fine || steps[i].HasFraction()
	}
	for i := 1; i < len(steps); i++ {
		before, step := &steps[i-1], &steps[i]
		if before.Time == 0 || step.Time == 0 || !c.isCoarse(before.Event) || c.isCoarse(step.Event) {
			continue
		}
		const fifth = time.Second / 5
		wait := time.Duration(step.Time - before.Time)
		depends, c.early, c.late = true, c.early || wait < fifth, c.late || 4*fifth < wait && wait < time.Second
	}
	if c.early && c.late {
		c.decided, c.mixed = true, true
	}
	return depends
}

func (c *clocks) isCoarse(draft template.ID) bool { return !c.drafts[draft].fine }

// coarse returns, by event, whether it only had whole seconds among finer ones.
func (c *clocks) coarse(ids []template.ID, events int) []bool {
	if !c.mixed {
		return nil
	}
	merged, coarse := make([]clock, events), make([]bool, events)
	for draft, own := range c.drafts {
		m := &merged[ids[draft]]
		m.timed, m.fine = m.timed || own.timed, m.fine || own.fine
		coarse[ids[draft]] = m.timed && !m.fine
	}
	return coarse
}
