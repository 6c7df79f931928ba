package verdict

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// evidence is what speaks against a sequence. All but novelty are in decades.
type evidence struct {
	novelty float64 // how badly the grammar compresses it
	rarity  float64 // of its rarest event
	count   float64 // the strength of the count invariants that it breaks
	order   float64 // the strength of the order invariants that it breaks
}

const (
	// One seam in a sequence of two says less than fifty in a hundred do, so
	// lengths are padded.
	lengthPadding = 10
	// An unknown event makes a seam on either side of it.
	seamsPerUnknown = 2
)

// An examination is the scratch space for one sequence, and what was found in it.
type examination struct {
	scorer     grammar.Scorer
	tally      *tally
	violations violations
	unknown    int            // events that no normal sequence has
	rarest     grammar.Symbol // an unknown event if there is one
}

// examine weighs a sequence, given its phrases. The evidence against part of a
// sequence never rests on what was cut off.
func (x *examination) examine(p *profile, sequence []grammar.Symbol, phrases []grammar.Phrase, cut Cut) evidence {
	x.tally.take(sequence)
	x.unknown = 0
	rarity := math.Inf(-1)
	for _, e := range x.tally.distinct {
		own := p.unknownRarity
		if p.knows(e) {
			own = p.events[e].rarity
		} else {
			x.unknown += int(x.tally.of[e].count)
		}
		if own > rarity {
			rarity, x.rarest = own, e
		}
	}
	taught := p.check(sequence, x.tally, cut, &x.violations)
	e := evidence{
		rarity: rarity,
		count:  p.strength(strongestSupport(x.violations[:firstOrderKind])),
		order:  p.strength(strongestSupport(x.violations[firstOrderKind:])),
	}
	// A cut breaks rules apart, so the grammar cannot speak about a part. Nor has
	// it seen enough of a taught step to know what that combines with.
	if cut == (Cut{}) {
		seams := 0
		if !taught {
			seams = countSeams(phrases)
		}
		e.novelty = novelty(seams, x.unknown, len(sequence), len(x.tally.distinct))
	}
	return e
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
func novelty(seams, unknown, length, distinct int) float64 {
	if seams == 0 && unknown == 0 {
		return 0
	}
	return float64(seams)/float64(length+lengthPadding)/math.Log2(1+float64(distinct)) +
		seamsPerUnknown*float64(unknown)/float64(length)
}
