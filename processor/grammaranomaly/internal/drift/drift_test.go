package drift

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestExcessNeedsAShareFarAboveThePromise(t *testing.T) {
	for _, test := range []struct {
		promised      float64
		percent, want int // want: about how many sequences make it stale, or 0 for never
	}{
		{0.001, 100, 102},
		{0.001, 3, 5000},
		{0.001, 1, 0},
		{0, 1, 0},
		{0.02, 15, 0},
		{0.2, 50, 0},
		{0.2, 100, 250},
	} {
		e, staleAt := newExcess(test.promised), 0
		for n := 1; n < 100_000 && staleAt == 0; n++ {
			e.add(n*test.percent%100 < test.percent)
			if e.sum == staleExcess {
				staleAt = n
			}
		}
		assert.InDelta(t, test.want, staleAt, 0.02*float64(test.want), "%+v", test)
	}
}

func TestTheCommonestTemplatesSurviveAFloodOfRareOnes(t *testing.T) {
	state := partitionState{templates: map[string]int{}}
	for i := range 10_000 {
		state.count(fmt.Sprint("rare ", i))
		if i%10 == 0 {
			state.count("common")
		}
		if i%30 == 0 {
			state.count("less common")
		}
	}
	assert.LessOrEqual(t, len(state.templates), maxTemplates)
	assert.Equal(t, []string{"common", "less common"}, state.commonest()[:2])
}
