package sequence

import "slices"

// Each source has a clock of its own, and so has each host of a source.

// SameClock reports whether nothing shows that different clocks stamped two steps.
func SameClock(a, b *Step) bool {
	return a.Source == b.Source && (a.Host == b.Host || a.Host == 0 || b.Host == 0)
}

func hasSeveralClocks(steps []Step) bool {
	var first *Step
	for i := range steps {
		switch step := &steps[i]; {
		case step.Time == 0:
		case first != nil && !SameClock(first, step):
			return true
		case first == nil || first.Host == 0:
			first = step
		}
	}
	return false
}

// MaxClocks is how many one sequence tells apart. Any further ones count as the last.
const MaxClocks = 32

// Clocks numbers those of a sequence. Its memory is reused.
type Clocks struct {
	// Of has the clock of each step, from 0.
	Of    []int
	known []Step // for each clock, its source and host
}

// Read replaces what the Clocks hold.
func (c *Clocks) Read(steps []Step) {
	c.Of, c.known = c.Of[:0], c.known[:0]
	for i := range steps {
		step := &steps[i]
		clock := slices.IndexFunc(c.known, func(known Step) bool { return SameClock(&known, step) })
		switch {
		case clock >= 0:
			c.known[clock].Host = max(c.known[clock].Host, step.Host)
		case len(c.known) < MaxClocks:
			clock, c.known = len(c.known), append(c.known, *step)
		default:
			clock = MaxClocks - 1
		}
		c.Of = append(c.Of, clock)
	}
}
