package measure

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMeasure(t *testing.T) {
	normal, abnormal := []float64{3, 0, 1, 2}, []float64{5, 2, 3}

	m := Scores(normal, abnormal, 3, 1)
	assert.Equal(t, 2, m.Detected)
	assert.Equal(t, 1, m.FalseAlarms)
	assert.InDelta(t, 2.0/3, m.Precision, 1e-12)
	assert.InDelta(t, 2.0/3, m.Recall, 1e-12)
	assert.InDelta(t, 2.0/3, m.F1, 1e-12)
	assert.InDelta(t, 0.75, m.BestF1, 1e-12)
	assert.InDelta(t, 2, m.BestThreshold, 0)
	assert.InDelta(t, 10.0/12, m.AUC, 1e-12)
	assert.Equal(t, []float64{3, 0, 1, 2}, normal)

	weighted := Scores(normal, abnormal, 3, 10)
	assert.Equal(t, 1, weighted.FalseAlarms)
	assert.InDelta(t, 2.0/12, weighted.Precision, 1e-12)
	assert.InDelta(t, 0.5, weighted.BestF1, 1e-12)
	assert.InDelta(t, 5, weighted.BestThreshold, 0)
	assert.InDelta(t, m.AUC, weighted.AUC, 0)
}

func TestMeasureWithoutSequences(t *testing.T) {
	assert.Equal(t, Metrics{}, Scores(nil, nil, 3, 1))
	assert.Equal(t, Metrics{FalseAlarms: 1}, Scores([]float64{4}, nil, 3, 1))
}

func TestMeasureAgreesWithCountingEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(shift int) []float64 {
		scores := make([]float64, 1+random.IntN(30))
		for i := range scores {
			scores[i] = float64(shift + random.IntN(8))
		}
		return scores
	}
	for range 200 {
		normal, abnormal := draw(0), draw(2)
		var wins, best float64
		for _, a := range abnormal {
			for _, n := range normal {
				if a > n {
					wins++
				} else if a == n {
					wins += 0.5
				}
			}
		}
		for threshold := range 11 {
			if m := Scores(normal, abnormal, float64(threshold), 2.5); m.Recall > 0 {
				best = max(best, 2*m.Precision*m.Recall/(m.Precision+m.Recall))
			}
		}
		m := Scores(normal, abnormal, 3, 2.5)
		assert.InDelta(t, wins/float64(len(normal)*len(abnormal)), m.AUC, 1e-12)
		assert.InDelta(t, best, m.BestF1, 1e-12)
	}
}
