package verdict_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestShopFaultsAreDetected(t *testing.T) {
	normal, abnormal := verdicttest.Healthy(100, 2000), verdicttest.Faulty(101, 25, verdicttest.AllFaults...)
	for _, size := range []int{200, 500, 2000} {
		for seed := range uint64(3) {
			f := verdicttest.Train(t, verdicttest.Healthy(seed, size))
			assert.Equal(t, len(abnormal), f.Detected(abnormal, verdict.DefaultThreshold), "%d requests, seed %d", size, seed)
			assert.Zero(t, f.SetAside)
			if size >= verdict.EnoughSequences {
				assert.LessOrEqual(t, f.Detected(normal, verdict.DefaultThreshold), 4, "%d requests, seed %d", size, seed)
			}
		}
	}
}

// One model's threshold rests on its few strangest sequences, so the rate is
// taken over several models.
func TestScoreIsCalibrated(t *testing.T) {
	const models, tested = 8, 4000
	rng := rand.New(rand.NewPCG(1, 1))
	alarms := map[float64]int{1: 0, 2: 0, 3: 0}
	for range models {
		f, normal := verdicttest.Train(t, verdicttest.Wander(rng, 2500, 17)), verdicttest.Wander(rng, tested, 17)
		for threshold := range alarms {
			alarms[threshold] += f.Detected(normal, threshold)
		}
	}
	for threshold, count := range alarms {
		promised := models * tested * math.Pow(10, -threshold)
		assert.Less(t, float64(count), 2*promised, "threshold %g", threshold)
		assert.Greater(t, float64(count), promised/3, "threshold %g", threshold)
	}
}

func TestOrderAloneIsDetected(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for name, c := range map[string]struct {
		blocks []string
		filler func(int) string
	}{
		"fixed filler":    {verdicttest.Words("A B"), func(i int) string { return fmt.Sprint("work", i) }},
		"random filler":   {verdicttest.Words("A B"), func(int) string { return fmt.Sprint("work", rng.IntN(8)) }},
		"repeated blocks": {verdicttest.Words("A B A B"), func(i int) string { return fmt.Sprint("work", i) }},
	} {
		generate := func(n int, closer map[string]string) [][]string {
			all := make([][]string, n)
			for i := range all {
				for _, block := range rng.Perm(len(c.blocks)) {
					all[i] = append(all[i], "open"+c.blocks[block])
					for at := range 12 {
						all[i] = append(all[i], c.filler(at))
					}
					all[i] = append(all[i], "close"+closer[c.blocks[block]])
				}
			}
			return all
		}
		matched, crossed := map[string]string{"A": "A", "B": "B"}, map[string]string{"A": "B", "B": "A"}
		f := verdicttest.Train(t, generate(1000, matched))
		abnormal := generate(20, crossed)
		assert.Equal(t, len(abnormal), f.Detected(abnormal, verdict.DefaultThreshold), name)
		assert.LessOrEqual(t, f.Detected(generate(1000, matched), verdict.DefaultThreshold), 4, name)
		x := f.ExplanationOf(abnormal[0], sequence.Cut{})
		assert.Contains(t, x.Reason, `"close`, name)
		assert.True(t, slices.ContainsFunc(x.Culprits, func(at int) bool { return at%14 == 13 }), "%s: %v", name, x)
	}
}

func TestEarlyEndIsDetected(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 1000))
	for _, request := range verdicttest.Healthy(2, 20) {
		for end := 1; end < len(request); end++ {
			assert.GreaterOrEqual(t, f.ScoreOf(request[:end], sequence.Cut{}), verdict.DefaultThreshold, "%q", request[:end])
		}
	}
}

func TestPartNeverOutscoresItsWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, all := range [][][]string{verdicttest.Healthy(1, 1000), verdicttest.Wander(rng, 1000, 17)} {
		f := verdicttest.Train(t, all)
		for _, whole := range all[:40] {
			limit := f.ScoreOf(whole, sequence.Cut{})
			for from := range whole {
				for to := from + 1; to <= len(whole); to++ {
					require.LessOrEqual(t, f.ScoreOf(whole[from:to], sequence.Cut{Start: from > 0, End: to < len(whole)}), limit, "%q", whole[from:to])
				}
			}
		}
	}
}

func TestFaultInsideAPartIsDetected(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 1000))
	for _, request := range verdicttest.Faulty(2, 5, verdicttest.AllFaults...) {
		assert.GreaterOrEqual(t, f.ScoreOf(request[1:len(request)-1], sequence.Cut{Start: true, End: true}), verdict.DefaultThreshold, "%q", request)
	}
}

func TestScoreKeepsGrowing(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 1000))
	request, last := verdicttest.Healthy(2, 1)[0], 0.0
	for i := range 10 {
		request = append(request, fmt.Sprint("error ", i))
		score := f.ScoreOf(request, sequence.Cut{})
		assert.Greater(t, score, max(last, verdict.DefaultThreshold))
		last = score
	}
}

func TestUnseenEventsStayDistinct(t *testing.T) {
	f := verdicttest.Train(t, [][]string{verdicttest.Words("a b")})
	assert.Equal(t, 6, f.Score(f.Sequence(verdicttest.Words("u v w x y z"), sequence.Cut{})).Info)
	repeating := f.Score(f.Sequence(verdicttest.Words("x y z x y z"), sequence.Cut{}))
	assert.Equal(t, 5, repeating.Info)
	assert.Equal(t, 6, repeating.Unseen)
}

func TestScoringIsConcurrent(t *testing.T) {
	f, requests := verdicttest.Train(t, verdicttest.Healthy(1, 300)), append(verdicttest.Healthy(2, 50), verdicttest.Faulty(3, 10, verdicttest.AllFaults...)...)
	want := f.Detected(requests, verdict.DefaultThreshold)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() { assert.Equal(t, want, f.Detected(requests, verdict.DefaultThreshold)) })
	}
	group.Wait()
}

func TestScoringDoesNotAllocate(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 300))
	f.PinScratch()
	var findings finding.Findings
	for _, request := range append(verdicttest.Healthy(2, 50), verdicttest.Faulty(3, 10, verdicttest.AllFaults...)...) {
		judged := f.Sequence(request, sequence.Cut{})
		examine := func() { f.Examine(judged, &findings) }
		examine() // a shape is remembered at its second sighting
		assert.Zero(t, testing.AllocsPerRun(3, examine))
	}
	tooLongToRemember := f.Sequence(slices.Concat(verdicttest.Healthy(4, verdict.MaxMemoEvents)...), sequence.Cut{})
	assert.Zero(t, testing.AllocsPerRun(3, func() { f.Score(tooLongToRemember) }))
}
