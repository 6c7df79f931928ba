package sequence

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Where one program writes whole seconds and another fractions, their times do not
// say which line came first: a proxy's last line at 10:32 sorts before the
// application's first at 10:32.081, or in the middle if the second ticks meanwhile.
// So among finer steps the coarse ones are judged last, which is one order for all.

// HasFraction reports whether a step's time shows a clock finer than a second.
func (s *Step) HasFraction() bool { return s.Time%int64(time.Second) != 0 }

// CoarseLast moves to the end the steps with whole seconds whose events are coarse. It
// returns where each step was, or nil if none has moved.
func CoarseLast(steps []Step, isCoarse func(template.ID) bool) (from []int) {
	moves := func(step Step) bool { return step.Time != 0 && !step.HasFraction() && isCoarse(step.Event) }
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
