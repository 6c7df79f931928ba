package profile

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A Rule names an invariant.
type Rule struct {
	Kind         ViolationKind
	Event, Other grammar.Symbol
	Bound        int32 // for tooMany and tooFew
}

// A Violation is an invariant that a sequence does not keep.
type Violation struct {
	Rule
	At                  int // for badStep, the position of other
	Support, Exceptions float64
	farSupport          float64 // of a count, by how far beyond its bound it is
	Excused             float64 // training sequences that had the same excuse
}

// ViolationKind is the sort of an invariant. Its numbers are part of causes.
type ViolationKind uint8

// The kinds. Those of counts come first, and those of order last.
const (
	Missing    ViolationKind = iota // event occurs without other
	TooMany                         // of event
	TooFew                          // of event
	Unequal                         // event and other differ in count
	Premature                       // event comes before other, which it should follow
	Unfollowed                      // event is not followed by other
	BadStep                         // other comes directly after event

	NumViolationKinds
	FirstOrderKind = Premature
)

// Firmness is the support that is left of a violation. One exception could be an
// accident, but several show a way of the system, so they count squared. They also
// show a long tail, in which a far count says little.
func (p *Profile) Firmness(v *Violation) float64 {
	doubt, support := 1+v.Exceptions*p.scale, v.Support
	if v.farSupport > support {
		support = max(support, math.Pow(v.farSupport, 1/doubt))
	}
	return support * p.scale / (doubt * doubt)
}

// rate is how often the invariant is violated, for each time that it is kept.
func (v *Violation) rate() float64 { return v.Exceptions / max(v.Support, v.farSupport) }

// Strength turns a firmness into decades.
func Strength(firmness float64) float64 {
	if firmness == 0 {
		return 0
	}
	return math.Log10(1 + firmness)
}

// check appends the violations of a tallied sequence. For a partial sequence it
// reports only what no missing part could mend. It also reports whether
// the sequence takes a turn that only picked samples took.
func (p *Profile) check(symbols []grammar.Symbol, t *Tally, cut sequence.Cut, found []Violation) (_ []Violation, taught bool) {
	applies := everyRelation
	if cut.Start || cut.Middle {
		applies &^= Present | sameCount | startsBefore
	}
	if cut.End || cut.Middle {
		applies &^= Present | sameCount | endsAfter
	}
	for _, e := range t.Distinct {
		if !p.Knows(e) {
			continue
		}
		h, own := &p.Events[e], t.Of[e]
		found = h.checkCount(e, own.Count, cut == sequence.Cut{}, found)
		for i := range h.Partners {
			partner := &h.Partners[i]
			other := t.Of[partner.Event]
			if broken := partner.Holds & applies &^ relate(own, other); broken != 0 {
				found = partner.violations(e, broken, other.Count > 0, found)
			}
		}
	}
	p.applyExcuses(found, t)
	if cut.Middle {
		return found, false
	}
	return p.checkSteps(symbols, cut, found)
}

func (h *Invariants) checkCount(e grammar.Symbol, count int32, whole bool, found []Violation) []Violation {
	fewest, most := h.fewest[len(h.fewest)-1].Count, h.Most[len(h.Most)-1].Count
	if count > most {
		for _, b := range h.Most {
			if count > b.Count {
				far := h.farSupport(float64(count)/float64(b.Count), float64(b.Count)/float64(fewest))
				found = append(found, Violation{Rule: Rule{TooMany, e, e, b.Count}, Support: b.support, farSupport: far, Exceptions: b.exceptions})
			}
		}
	} else if count < fewest && whole {
		for _, b := range h.fewest {
			if count < b.Count {
				far := h.farSupport(float64(b.Count)/float64(count), float64(most)/float64(b.Count))
				found = append(found, Violation{Rule: Rule{TooFew, e, e, b.Count}, Support: b.support, farSupport: far, Exceptions: b.exceptions})
			}
		}
	}
	return found
}

// farSupport weighs a count that is some times beyond a bound. Just past it,
// only the sequences that stopped at the bound speak against the count. As far
// beyond it as the normal counts are spread, all that have the event do. Between
// the two it grows as the tail of a log-normal distribution does.
func (h *Invariants) farSupport(times, spread float64) float64 {
	const mostPower = 2
	spreads := math.Log(times) / math.Log(1+spread)
	return math.Pow(h.Seen, min(spreads*spreads, mostPower))
}

func (p *Partner) violations(e grammar.Symbol, broken relation, occurs bool, found []Violation) []Violation {
	note := func(kind ViolationKind, relations relation) {
		if broken&relations != 0 {
			found = append(found, Violation{Rule: Rule{Kind: kind, Event: e, Other: p.Event}, Support: p.Together, Exceptions: p.fewestExceptions(broken & relations)})
		}
	}
	if !occurs {
		note(Missing, everyRelation)
		return found
	}
	note(Unequal, sameCount)
	note(Premature, startsBefore|neverAfter)
	note(Unfollowed, endsAfter)
	return found
}

func (p *Profile) checkSteps(symbols []grammar.Symbol, cut sequence.Cut, found []Violation) (_ []Violation, taught bool) {
	previous, h := Edge, &p.Start // h is nil after what nothing is known of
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
		if chances := p.chances(h, next); !h.isErratic() && exceptions < chances && (exceptions <= p.Tolerance()*chances || h.successor(next) == nil) {
			found = append(found, Violation{Rule: Rule{Kind: BadStep, Event: previous, Other: next}, At: at, Support: chances, Exceptions: exceptions})
		}
	}
	for at, e := range symbols {
		if !p.Knows(e) {
			h = nil
			continue
		}
		if h != nil && h.usual>>e&1 == 0 {
			checkStep(at, e)
		}
		previous, h = e, &p.Events[e]
	}
	if h != nil && !cut.End {
		checkStep(len(symbols), Edge)
	}
	return found, taught
}

// chances estimates how many sequences could have gone from one event straight
// to another: those that had both.
func (p *Profile) chances(from *Invariants, to grammar.Symbol) float64 {
	independent := from.Seen * p.Of(to).Seen / p.Start.Seen
	for _, partner := range from.Partners {
		if partner.Event == to {
			return max(independent, partner.Together)
		}
	}
	return independent
}
