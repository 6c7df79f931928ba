package verdict

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// A violation is an invariant that a sequence breaks.
type violation struct {
	kind         violationKind
	event, other grammar.Symbol
	at           int // for badStep, the position of other
	support      float64
}

type violationKind uint8

const (
	missing    violationKind = iota // event occurs without other
	tooMany                         // of event
	tooFew                          // of event
	unequal                         // event and other differ in count
	premature                       // event comes before other, which it should follow
	unfollowed                      // event is not followed by other
	badStep                         // other comes directly after event

	numViolationKinds
	firstOrderKind = premature
)

// violations holds the best-supported violation of each kind.
type violations [numViolationKinds]violation

func (all *violations) note(kind violationKind, event, other grammar.Symbol, at int, support float64) {
	if support > all[kind].support {
		all[kind] = violation{kind, event, other, at, support}
	}
}

func strongestSupport(some []violation) float64 {
	var support float64
	for i := range some {
		support = max(support, some[i].support)
	}
	return support
}

// check finds the invariants that a tallied sequence breaks. For a partial sequence
// it reports only what no missing start or end could mend. It also reports
// whether the sequence takes a step that only picked samples took.
func (p *profile) check(sequence []grammar.Symbol, t *tally, cut Cut, found *violations) (taught bool) {
	*found = violations{}
	applies := everyRelation
	if cut.Start {
		applies &^= present | sameCount | startsBefore
	}
	if cut.End {
		applies &^= present | sameCount | endsAfter
	}
	for _, e := range t.distinct {
		if !p.knows(e) {
			continue
		}
		h, own := &p.events[e], t.of[e]
		if own.count > h.most.count {
			found.note(tooMany, e, e, 0, h.supportAgainst(h.most, float64(own.count)/float64(h.most.count)))
		} else if own.count < h.fewest.count && cut == (Cut{}) {
			found.note(tooFew, e, e, 0, h.supportAgainst(h.fewest, float64(h.fewest.count)/float64(own.count)))
		}
		for i := range h.partners {
			partner := &h.partners[i]
			other := t.of[partner.event]
			if broken := partner.holds & applies &^ relate(own, other); broken != 0 {
				found.notePair(e, partner, broken, other.count > 0)
			}
		}
	}
	return p.checkSteps(sequence, cut, found)
}

// supportAgainst weighs a count that is some times beyond a bound. Just past it,
// only the sequences that stopped at the bound speak against the count. As far
// beyond it as the normal counts are spread, all that have the event do. Between
// the two it grows as the tail of a log-normal distribution does.
func (h *invariants) supportAgainst(b bound, times float64) float64 {
	const mostPower = 2
	spreads := math.Log(times) / math.Log(1+float64(h.most.count)/float64(h.fewest.count))
	return max(b.support, math.Pow(h.seen, min(spreads*spreads, mostPower)))
}

func (all *violations) notePair(e grammar.Symbol, p *partner, broken relation, occurs bool) {
	if !occurs {
		all.note(missing, e, p.event, 0, p.together)
		return
	}
	if broken&sameCount != 0 {
		all.note(unequal, e, p.event, 0, p.together)
	}
	if broken&(startsBefore|neverAfter) != 0 {
		all.note(premature, e, p.event, 0, p.together)
	}
	if broken&endsAfter != 0 {
		all.note(unfollowed, e, p.event, 0, p.together)
	}
}

// erraticInvariants are those of an event about which nothing is known.
var erraticInvariants = invariants{erratic: true}

func (p *profile) checkSteps(sequence []grammar.Symbol, cut Cut, found *violations) (taught bool) {
	previous, h := edge, &p.start
	if cut.Start {
		h = &erraticInvariants
	}
	for at, e := range sequence {
		if !p.knows(e) {
			h = &erraticInvariants
			continue
		}
		if h.usual>>e&1 == 0 {
			if step := h.successor(e); step != nil {
				taught = taught || step.taught
			} else if !h.erratic {
				// An event that often took a step only once may well take another.
				found.note(badStep, previous, e, at, p.chances(h, e)/(1+h.surprises))
			}
		}
		previous, h = e, &p.events[e]
	}
	if step := h.successor(edge); step != nil {
		taught = taught || step.taught
	} else if !h.erratic && !cut.End {
		found.note(badStep, previous, edge, len(sequence), h.seen/(1+h.surprises))
	}
	return taught
}

// chances estimates how many sequences could have taken a step to an event:
// those that had both ends of it.
func (p *profile) chances(from *invariants, to grammar.Symbol) float64 {
	independent := from.seen * p.events[to].seen / p.sequences
	for _, partner := range from.partners {
		if partner.event == to {
			return max(independent, partner.together)
		}
	}
	return independent
}

// successor returns the step to an event, or nil if it is not among those listed.
func (h *invariants) successor(next grammar.Symbol) *successor {
	for i := range h.successors {
		if h.successors[i].event == next {
			return &h.successors[i]
		}
	}
	return nil
}
