package verdict

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// evidence is what speaks against a sequence's shape. All but novelty are in decades.
type evidence struct {
	novelty float64 // how badly the grammar compresses it
	rarity  float64 // of its rarest event
	count   float64 // the strength of the invariants of counts that it violates
	order   float64 // the strength of the invariants of order that it violates
}

// An unknown event makes a seam on either side of it.
const seamsPerUnknown = 2

// An examination is the scratch space for one sequence, and what was found in it.
type examination struct {
	scorer     grammar.Scorer
	tally      *tally
	violations []violation
	firmest    [numViolationKinds]firmViolation
	unknown    int            // events that no training sequence has
	rarest     grammar.Symbol // an unknown event if there is one
}

type firmViolation struct {
	violation
	firmness float64 // zero if there is none
}

// examine weighs a sequence, given its phrases. The evidence against part of a
// sequence never rests on what was cut off.
func (x *examination) examine(p *profile, symbols []grammar.Symbol, phrases []grammar.Phrase, cut sequence.Cut) evidence {
	x.tally.take(symbols)
	x.unknown = 0
	e := evidence{rarity: math.Inf(-1)}
	for _, event := range x.tally.distinct {
		own := p.unknownRarity
		if p.knows(event) {
			own = p.events[event].rarity
		} else {
			x.unknown += int(x.tally.of[event].count)
		}
		if own > e.rarity {
			e.rarity, x.rarest = own, event
		}
	}

	var taught bool
	x.violations, taught = p.check(symbols, x.tally, cut, x.violations[:0])
	x.firmest = [numViolationKinds]firmViolation{}
	for i := range x.violations {
		v := &x.violations[i]
		if firmness := p.firmness(v); v.excused == 0 && firmness > x.firmest[v.kind].firmness {
			x.firmest[v.kind] = firmViolation{*v, firmness}
		}
	}
	e.count, e.order = strongest(x.firmest[:firstOrderKind]), strongest(x.firmest[firstOrderKind:])

	// A cut breaks rules apart, so the grammar cannot speak about a part. Nor has
	// it seen enough of a taught turn to know what that combines with.
	if cut == (sequence.Cut{}) {
		seams := 0
		if !taught {
			seams = countSeams(phrases)
		}
		e.novelty = p.novelty(seams, x.unknown, len(symbols), len(x.tally.distinct))
	}
	return e
}

func strongest(some []firmViolation) float64 {
	var firmness float64
	for i := range some {
		firmness = max(firmness, some[i].firmness)
	}
	return strength(firmness)
}

// countSeams counts the places where two phrases meet that never met before.
func countSeams(phrases []grammar.Phrase) int {
	seams := 0
	for i := 1; i < len(phrases); i++ {
		if phrases[i].Join == grammar.Apart {
			seams++
		}
	}
	return seams
}

// novelty is a density of seams. Noise over many events has more seams than
// noise over few, so it is taken relative to the bits that an event could carry.
func (c *Constants) novelty(seams, unknown, length, distinct int) float64 {
	if seams == 0 && unknown == 0 {
		return 0
	}
	return float64(seams)/(float64(length)+c.LengthPadding)/math.Log2(1+float64(distinct)) +
		seamsPerUnknown*float64(unknown)/float64(length)
}
