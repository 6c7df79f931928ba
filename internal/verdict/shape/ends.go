package shape

import (
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// Lacks returns which of the suspected ends a sequence does look to be without: one
// that healthy sequences never have, or at which a step is missing.
func (v *Evidence) Lacks(c *evidence.Case, suspected sequence.Cut) sequence.Cut {
	q, p, steps := v.explainer(c), c.Profile, c.Sequence.Steps
	begins := func(e grammar.Symbol) bool { return p.Start.LeadsTo(e) }
	ends := func(e grammar.Symbol) bool { return p.Knows(e) && p.Events[e].LeadsTo(profile.Edge) }
	lacks := sequence.Cut{Start: !begins(c.Terminals[0]), End: !ends(c.Terminals[len(steps)-1])}

	for _, w := range c.Violations {
		switch {
		case w.Excused > 0:
		case w.Kind == profile.TooFew || w.Kind == profile.Unequal:
			short := w.Event
			if c.Tally.Of[w.Other].Count < c.Tally.Of[short].Count {
				short = w.Other
			}
			if c.Tally.Of[short].Count < p.Events[short].Most[0].Count {
				lacks.Start, lacks.End = lacks.Start || begins(short), lacks.End || ends(short)
			}
		case w == c.Firmest[profile.Missing].Violation && w.Kind == profile.Missing:
			absent, gap := q.locateMissing(w.Other)
			lacks.Start = lacks.Start || gap == 0 || begins(absent)
			lacks.End = lacks.End || gap == len(steps) || ends(absent)
		}
	}
	return sequence.Cut{Start: lacks.Start && suspected.Start, End: lacks.End && suspected.End}
}
