package verdict_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestAnUncommonStepIsListedOnce(t *testing.T) {
	var requests [][]string
	for i := range 600 {
		request := append(slices.Repeat(verdicttest.Words("work"), 1+i%7), "done")
		if i%20 == 0 {
			request = slices.Insert(request, 0, "retry")
		}
		requests = append(requests, request)
	}
	strangest := verdicttest.Train(t, requests).Strangest
	require.Len(t, strangest, 1)
	assert.Contains(t, strangest[0].Reason, `"retry" is rare`)
}

func TestOneExampleTeaches(t *testing.T) {
	before := verdicttest.Train(t, verdicttest.Healthy(1, 3000))
	for i, fault := range verdicttest.AllFaults {
		alarm := verdicttest.Faulty(2, 1, fault)
		require.Equal(t, 1, before.Detected(alarm, verdict.DefaultThreshold))
		after := before.Teach(t, alarm, false)
		assert.Zero(t, after.Detected(alarm, verdict.DefaultThreshold), fault)
		assert.LessOrEqual(t, after.Detected(verdicttest.Faulty(3, 50, fault), verdict.DefaultThreshold), 5, "%s in other requests", fault)
		others := verdicttest.Faulty(4, 10, slices.Delete(slices.Clone(verdicttest.AllFaults), i, i+1)...)
		assert.Equal(t, len(others), after.Detected(others, verdict.DefaultThreshold), "others after teaching %s", fault)
	}
}

func TestTaughtAlarmsDoNotDullTheScore(t *testing.T) {
	var alarms [][]string
	for i, request := range verdicttest.Healthy(2, 30) {
		alarms = append(alarms, slices.Insert(request, 1, "notice "+string(rune('A'+i))))
	}
	f := verdicttest.Train(t, verdicttest.Healthy(1, 1000)).Teach(t, alarms, false)
	assert.Zero(t, f.Detected(alarms, verdict.DefaultThreshold))
	assert.Equal(t, 10, f.Detected(verdicttest.Faulty(3, 10, synthetic.NewError), verdict.DefaultThreshold))
}

func TestTeachingADeploy(t *testing.T) {
	deployed := func(seed uint64, n int, faults ...synthetic.Fault) [][]string {
		return verdicttest.Shop(synthetic.Options{Seed: seed, Requests: n, Faults: faults, Deployed: true})
	}
	before, after := verdicttest.Train(t, verdicttest.Healthy(1, 1000)), deployed(2, 1000)
	require.Equal(t, len(after), before.Detected(after, verdict.DefaultThreshold))
	for _, size := range []int{50, 1000} {
		f := before.Teach(t, deployed(3, size), false)
		assert.LessOrEqual(t, f.Detected(after, verdict.DefaultThreshold), 10, "%d requests", size)
		assert.Equal(t, len(verdicttest.AllFaults), f.Detected(deployed(4, len(verdicttest.AllFaults), verdicttest.AllFaults...), verdict.DefaultThreshold), "%d requests", size)
	}
}

func TestTrainingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := verdict.Train(ctx, nil, []verdict.Sample{{Events: []grammar.Symbol{0}, Count: 1}}, verdict.Options{Vocabulary: &verdicttest.Fixture{Names: verdicttest.Words("a")}})
	assert.ErrorIs(t, err, context.Canceled)
}
