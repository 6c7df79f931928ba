package shape

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// measures are what speaks against a sequence's shape. All but novelty are in decades.
type measures struct {
	novelty float64 // how badly the grammar compresses it
	rarity  float64 // of its rarest event
	count   float64 // the strength of the invariants of counts that it violates
	order   float64 // the strength of the invariants of order that it violates
}

// An unknown event makes a seam on either side of it.
const seamsPerUnknown = 2

// measure weighs a checked sequence, given its phrases. What speaks against part of a
// sequence never rests on what was cut off.
func measure(x *profile.Examination, constants *profile.Constants, length int, phrases []grammar.Phrase, cut sequence.Cut) measures {
	m := measures{rarity: x.Rarity, count: profile.Strongest(x.Firmest[:profile.FirstOrderKind]), order: profile.Strongest(x.Firmest[profile.FirstOrderKind:])}
	// A cut breaks rules apart, so the grammar cannot speak about a part. Nor has
	// it seen enough of a taught turn to know what that combines with.
	if cut == (sequence.Cut{}) {
		seams := 0
		if !x.Taught {
			seams = countSeams(phrases)
		}
		m.novelty = novelty(constants, seams, x.Unknown, length, len(x.Tally.Distinct))
	}
	return m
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
func novelty(c *profile.Constants, seams, unknown, length, distinct int) float64 {
	if seams == 0 && unknown == 0 {
		return 0
	}
	return float64(seams)/(float64(length)+c.LengthPadding)/math.Log2(1+float64(distinct)) +
		seamsPerUnknown*float64(unknown)/float64(length)
}
