package timing

import (
	"iter"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// UsualDelay returns the usual time from one event to the next, and what it
// normally stays under. It reports false if training did not show it.
func (v *Evidence) UsualDelay(from, to template.ID) (median, limit time.Duration, ok bool) {
	if v == nil || v.table == nil || max(from, to) >= template.ID(len(v.model.Causes)) {
		return 0, 0, false
	}
	p := v.table.paceOf(grammar.Symbol(from), grammar.Symbol(to))
	return p.median, p.limit + v.table.tick, p.delays > 0
}

// LongestWait is about the longest that a healthy sequence stays silent. It errs
// long, and is zero if training had no times.
func (v *Evidence) LongestWait() time.Duration {
	if v == nil || v.table == nil {
		return 0
	}
	return v.table.slowFrom(pace{limit: v.table.longest})
}

// Reach returns how long a healthy sequence may have been silent before some steps,
// and may stay silent after them. Both err long, and are zero if training had no times.
func (v *Evidence) Reach(steps []sequence.Step) (before, after time.Duration) {
	if v == nil || v.table == nil {
		return 0, 0
	}
	// Where nothing is known of the outermost step, the next one speaks for it.
	reach := func(inwards iter.Seq2[int, sequence.Step], outwards func(grammar.Symbol) transition) time.Duration {
		for _, step := range inwards {
			if step.Event >= template.ID(len(v.model.Causes)) {
				continue
			}
			if p := v.table.paces[outwards(grammar.Symbol(step.Event))]; p.delays > 0 {
				return v.table.slowFrom(pace{limit: p.longest})
			}
		}
		return v.LongestWait()
	}
	return reach(slices.All(steps), func(e grammar.Symbol) transition { return transition{profile.Edge, e} }),
		reach(slices.Backward(steps), func(e grammar.Symbol) transition { return transition{e, profile.Edge} })
}
