package calibration

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTailOfAnExponential(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	observations := make([]Observation, 100_000)
	for i := range observations {
		observations[i] = Observation{rng.ExpFloat64(), 1}
	}
	tail := NewTail(observations, 1)
	assert.InEpsilon(t, math.Ln10, FittedUnit(observations), 0.1)
	assert.Less(t, len(tail.values), 1000)
	for _, decades := range []float64{0.5, 1, 2, 3} {
		assert.InDelta(t, decades, tail.At(decades*math.Ln10), 0.1)
		assert.InEpsilon(t, decades*math.Ln10, tail.ReachedBy(decades), 0.05)
	}
}

func TestTailOfTies(t *testing.T) {
	tail := NewTail([]Observation{{5, 10}, {0, 989}}, 1)
	assert.Zero(t, tail.At(0))
	assert.InDelta(t, 2, tail.At(5), 1e-9)
	assert.InDelta(t, 2, tail.At(5+1e-9), 1e-6, "a hair past the highest value is no stranger")
	assert.InDelta(t, 2, tail.At(1), 0.05, "well past a tie, only the higher values count")
	assert.InDelta(t, 3, tail.At(6), 1e-9)
	assert.Greater(t, tail.At(8), 4.0)
}
