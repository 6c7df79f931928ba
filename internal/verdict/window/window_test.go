package window_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestWindows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	window := func(requests int, extra ...string) []string {
		lines := slices.Concat(append(verdicttest.Healthy(rng.Uint64(), requests), extra)...)
		rng.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		return lines
	}
	training := [][]string{window(50, "blip!!")}
	for range 30 {
		training = append(training, window(50))
	}
	f := (&verdicttest.Fixture{Windows: true}).Teach(t, training, false)

	for _, requests := range []int{1, 25, 50, 100, 500} {
		for range 10 {
			assert.Less(t, f.ScoreOf(window(requests), sequence.Cut{}), verdict.DefaultThreshold, "%d requests", requests)
		}
		assert.Less(t, f.ScoreOf(window(requests, "hello"), sequence.Cut{}), verdict.DefaultThreshold, "one harmless new line")
		failing := window(requests, "hello", "crash!!")
		assert.GreaterOrEqual(t, f.ScoreOf(failing, sequence.Cut{}), verdict.DefaultThreshold, "%d requests", requests)
		assert.Equal(t, `new event "crash!!"`, f.ExplanationOf(failing, sequence.Cut{}).Reason)
	}

	surge := window(50, slices.Repeat([]string{"card declined!"}, 50)...)
	assert.GreaterOrEqual(t, f.ScoreOf(surge, sequence.Cut{}), verdict.DefaultThreshold)
	assert.Regexp(t, `^"card declined!" is 5\d of \d+ records; normally 1 in \d+$`, f.ExplanationOf(surge, sequence.Cut{}).Reason)
}
