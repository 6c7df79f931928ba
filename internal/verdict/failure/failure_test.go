package failure_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestVarietyDoesNotDrownAFailure(t *testing.T) {
	var jobs [][]string
	for i := range 60 {
		job := verdicttest.Words("start map reduce end")
		if i%4 == 0 {
			job = slices.Insert(job, 2, fmt.Sprint("note", i))
		}
		jobs = append(jobs, job)
	}
	f := verdicttest.Train(t, jobs)
	assert.Less(t, f.ScoreOf(verdicttest.Words("start map remark reduce end"), sequence.Cut{}), 2.0)
	full := verdicttest.Words("start remark map full!!! reduce end")
	assert.GreaterOrEqual(t, f.ScoreOf(full, sequence.Cut{}), verdict.DefaultThreshold)
	x := f.ExplanationOf(full, sequence.Cut{})
	assert.Equal(t, `new event "full!!!" after "map"`, x.Reason)
	assert.Equal(t, []int{3}, x.Culprits)
}

func TestAWarningThatComesInPhasesMayComeSoAgain(t *testing.T) {
	chanceOf := func(warns func(i int) bool) float64 {
		requests := verdicttest.Repeat(4000, "start query end")
		for i := range requests {
			if warns(i) {
				requests[i] = verdicttest.Words("start retry! query end")
			}
		}
		found := verdicttest.Train(t, requests).FindingsOf(verdicttest.Words("start retry! query end"))
		require.Equal(t, finding.RareEvent, found[0].Kind)
		return found[0].Chance
	}
	assert.Less(t, chanceOf(func(i int) bool { return i%10 == 0 }), 0.15)
	assert.Greater(t, chanceOf(func(i int) bool { return i%200 < 20 }), 0.35)
}
