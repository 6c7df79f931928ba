package model

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// clocks says, by draft, what sort of times training has seen.
type clocks []clock

type clock struct{ timed, fine bool }

func (all *clocks) note(steps []verdict.Step) {
	for i := range steps {
		if draft := int(steps[i].Event); draft >= len(*all) {
			*all = append(*all, make(clocks, draft+1-len(*all))...)
		}
		c := &(*all)[steps[i].Event]
		c.timed, c.fine = c.timed || steps[i].Time != 0, c.fine || steps[i].HasFraction()
	}
}

func (all clocks) isCoarse(draft template.ID) bool { return !all[draft].fine }

// coarse returns, by event, whether it only had whole seconds while others had fractions.
func (all clocks) coarse(ids []template.ID, events int) []bool {
	if !slices.ContainsFunc(all, func(c clock) bool { return c.fine }) {
		return nil
	}
	merged, coarse := make(clocks, events), make([]bool, events)
	for draft, c := range all {
		m := &merged[ids[draft]]
		m.timed, m.fine = m.timed || c.timed, m.fine || c.fine
		coarse[ids[draft]] = m.timed && !m.fine
	}
	return coarse
}
