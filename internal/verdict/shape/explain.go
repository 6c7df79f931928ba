package shape

import (
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// One fault violates several invariants: a skipped step also makes a turn that was
// never taken. These decades favour the kinds that name the fault itself.
var directness = [profile.NumViolationKinds]float64{profile.Missing: 1, profile.TooMany: 1, profile.TooFew: 0.9, profile.Unequal: 0.8, profile.Premature: 0.6, profile.Unfollowed: 0.4}

// An invariant must be this many decades beyond routine to be given as the reason.
const minReasonStrength = 0.5

// Explain tells a violation, or else what is new or rare.
func (v *Evidence) Explain(c *evidence.Case) (x evidence.Explanation) {
	q := v.explainer(c)
	violation, weight := q.weightiestViolation()
	rank, rarity := evidence.Unusual, c.Rarity-v.scale.routine.rarity
	switch {
	case weight > 0 && (c.Unknown > 0 || weight >= rarity):
		x, rank = q.tellViolation(violation), evidence.Violation
	case c.Unknown > 0:
		x = c.TellEvent(q.gravestUnknown())
	case rarity > minReasonStrength:
		x = c.TellEvent(c.Rarest)
	default:
		x = q.tellNovelty()
	}
	x.Rank, x.Nearest = rank, evidence.IDs(q.findNearest())
	return x
}

func (q *explainer) gravestUnknown() grammar.Symbol {
	gravest := q.Rarest
	for _, e := range q.Tally.Distinct {
		if !q.Profile.Knows(e) && (q.Profile.Knows(gravest) || q.Severity(e) > q.Severity(gravest)) {
			gravest = e
		}
	}
	return gravest
}

func (q *explainer) weightiestViolation() (best profile.Violation, weight float64) {
	for kind, v := range q.Firmest {
		routine := q.scale.routine.count
		if profile.ViolationKind(kind) >= profile.FirstOrderKind {
			routine = q.scale.routine.order
		}
		if excess := profile.Strength(v.Firmness) - routine; excess >= minReasonStrength && excess+directness[kind] > weight {
			best, weight = v.Violation, excess+directness[kind]
		}
	}
	return best, weight
}
