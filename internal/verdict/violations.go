package verdict

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A rule names an invariant.
type rule struct {
	kind         violationKind
	event, other grammar.Symbol
	bound        int32 // for tooMany and tooFew
}

// A violation is an invariant that a sequence does not keep.
type violation struct {
	rule
	at                  int // for badStep, the position of other
	support, exceptions float64
	farSupport          float64 // of a count, by how far beyond its bound it is
	excused             float64 // training sequences that had the same excuse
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

// firmness is the support that is left of a violation. One exception could be an
// accident, but several show a way of the system, so they count squared. They also
// show a long tail, in which a far count says little.
func (p *profile) firmness(v *violation) float64 {
	doubt, support := 1+v.exceptions*p.scale, v.support
	if v.farSupport > support {
		support = max(support, math.Pow(v.farSupport, 1/doubt))
	}
	return support * p.scale / (doubt * doubt)
}

// rate is how often the invariant is violated, for each time that it is kept.
func (v *violation) rate() float64 { return v.exceptions / max(v.support, v.farSupport) }

// strength turns a firmness into decades.
func strength(firmness float64) float64 {
	if firmness == 0 {
		return 0
	}
	return math.Log10(1 + firmness)
}

// check appends the violations of a tallied sequence. For a partial sequence it
// reports only what no missing start or end could mend. It also reports whether
// the sequence takes a turn that only picked samples took.
func (p *profile) check(symbols []grammar.Symbol, t *tally, cut sequence.Cut, found []violation) (_ []violation, taught bool) {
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
		found = h.checkCount(e, own.count, cut == sequence.Cut{}, found)
		for i := range h.partners {
			partner := &h.partners[i]
			other := t.of[partner.event]
			if broken := partner.holds & applies &^ relate(own, other); broken != 0 {
				found = partner.violations(e, broken, other.count > 0, found)
			}
		}
	}
	p.applyExcuses(found, t)
	return p.checkSteps(symbols, cut, found)
}

func (h *invariants) checkCount(e grammar.Symbol, count int32, whole bool, found []violation) []violation {
	fewest, most := h.fewest[len(h.fewest)-1].count, h.most[len(h.most)-1].count
	if count > most {
		for _, b := range h.most {
			if count > b.count {
				far := h.farSupport(float64(count)/float64(b.count), float64(b.count)/float64(fewest))
				found = append(found, violation{rule: rule{tooMany, e, e, b.count}, support: b.support, farSupport: far, exceptions: b.exceptions})
			}
		}
	} else if count < fewest && whole {
		for _, b := range h.fewest {
			if count < b.count {
				far := h.farSupport(float64(b.count)/float64(count), float64(most)/float64(b.count))
				found = append(found, violation{rule: rule{tooFew, e, e, b.count}, support: b.support, farSupport: far, exceptions: b.exceptions})
			}
		}
	}
	return found
}

// farSupport weighs a count that is some times beyond a bound. Just past it,
// only the sequences that stopped at the bound speak against the count. As far
// beyond it as the normal counts are spread, all that have the event do. Between
// the two it grows as the tail of a log-normal distribution does.
func (h *invariants) farSupport(times, spread float64) float64 {
	const mostPower = 2
	spreads := math.Log(times) / math.Log(1+spread)
	return math.Pow(h.seen, min(spreads*spreads, mostPower))
}

func (p *partner) violations(e grammar.Symbol, broken relation, occurs bool, found []violation) []violation {
	note := func(kind violationKind, relations relation) {
		if broken&relations != 0 {
			found = append(found, violation{rule: rule{kind: kind, event: e, other: p.event}, support: p.together, exceptions: p.fewestExceptions(broken & relations)})
		}
	}
	if !occurs {
		note(missing, everyRelation)
		return found
	}
	note(unequal, sameCount)
	note(premature, startsBefore|neverAfter)
	note(unfollowed, endsAfter)
	return found
}

func (p *profile) checkSteps(symbols []grammar.Symbol, cut sequence.Cut, found []violation) (_ []violation, taught bool) {
	previous, h := edge, &p.start // h is nil after what nothing is known of
	if cut.Start {
		h = nil
	}
	checkStep := func(at int, next grammar.Symbol) {
		// An event that often took a turn only once may well take another.
		exceptions := math.Sqrt(1+h.surprises) - 1
		if step := h.successor(next); step != nil {
			taught = taught || step.taught
			if step.taught {
				return
			}
			exceptions += step.mass
		}
		if chances := p.chances(h, next); !h.isErratic() && exceptions < chances && (exceptions <= p.tolerance()*chances || h.successor(next) == nil) {
			found = append(found, violation{rule: rule{kind: badStep, event: previous, other: next}, at: at, support: chances, exceptions: exceptions})
		}
	}
	for at, e := range symbols {
		if !p.knows(e) {
			h = nil
			continue
		}
		if h != nil && h.usual>>e&1 == 0 {
			checkStep(at, e)
		}
		previous, h = e, &p.events[e]
	}
	if h != nil && !cut.End {
		checkStep(len(symbols), edge)
	}
	return found, taught
}

// chances estimates how many sequences could have gone from one event straight
// to another: those that had both.
func (p *profile) chances(from *invariants, to grammar.Symbol) float64 {
	independent := from.seen * p.of(to).seen / p.start.seen
	for _, partner := range from.partners {
		if partner.event == to {
			return max(independent, partner.together)
		}
	}
	return independent
}
