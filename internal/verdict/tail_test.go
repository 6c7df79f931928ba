package verdict

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTailOfAnExponential(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	observations := make([]observation, 100_000)
	for i := range observations {
		observations[i] = observation{rng.ExpFloat64(), 1}
	}
	tail := newTail(observations, 1)
	assert.InEpsilon(t, math.Ln10, fittedUnit(observations), 0.1)
	assert.Less(t, len(tail.values), 1000)
	for _, decades := range []float64{0.5, 1, 2, 3} {
		assert.InDelta(t, decades, tail.at(decades*math.Ln10), 0.1)
		assert.InEpsilon(t, decades*math.Ln10, tail.reachedBy(decades), 0.05)
	}
}

func TestTailOfTies(t *testing.T) {
	tail := newTail([]observation{{5, 10}, {0, 989}}, 1)
	assert.Zero(t, tail.at(0))
	assert.InDelta(t, 2, tail.at(5), 1e-9)
	assert.InDelta(t, 2, tail.at(5+1e-9), 1e-6, "a hair past the highest value is no stranger")
	assert.InDelta(t, 2, tail.at(1), 0.05, "well past a tie, only the higher values count")
	assert.InDelta(t, 3, tail.at(6), 1e-9)
	assert.Greater(t, tail.at(8), 4.0)
}
