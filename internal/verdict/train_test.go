package verdict

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

func TestFaultsInTrainingAreSetAside(t *testing.T) {
	mixed, abnormal := faulty(2, 5, allFaults...), faulty(3, 25, allFaults...)
	polluted := slices.Concat(healthy(1, 1980), mixed)
	f := train(t, polluted)
	assert.Equal(t, len(mixed), f.SetAside)
	assert.Equal(t, len(abnormal), f.detected(abnormal, DefaultThreshold))
	assert.LessOrEqual(t, f.detected(healthy(4, 2000), DefaultThreshold), 4)
	require.Len(t, f.Strangest, 10)
	for _, strange := range f.Strangest {
		assert.True(t, f.Samples()[strange.Sample].SetAside(), strange.Reason)
	}
	for _, request := range mixed {
		assert.Equal(t, 1, f.Score(f.sequence(request, sequence.Cut{})).Info, "every trained sequence is in the grammar")
	}

	trusting := (&fixture{Detector: &Detector{}}).teach(t, polluted, true)
	assert.Zero(t, trusting.SetAside)
	assert.Less(t, trusting.detected(mixed, DefaultThreshold), len(mixed)/4)
}

func TestRequestsCutByTheFileAreSetAside(t *testing.T) {
	requests := healthy(1, 2000)
	for i := range 3 {
		requests[i], requests[10+i] = requests[i][2:], requests[10+i][:3]
	}
	f := train(t, requests)
	assert.Equal(t, 6, f.SetAside)
	assert.Contains(t, f.explain(requests[20][:len(requests[20])-1], sequence.Cut{}).Reason, `"request done in Nms" is missing`)
}

func TestRareHealthyPathsStay(t *testing.T) {
	maintenance := slices.Repeat([][]string{words("compaction finished")}, 8)
	f := train(t, slices.Concat(healthy(1, 2000), maintenance))
	assert.Zero(t, f.SetAside)
	assert.Zero(t, f.detected(maintenance, DefaultThreshold))
}

func TestAnUncommonStepIsListedOnce(t *testing.T) {
	var requests [][]string
	for i := range 600 {
		request := append(slices.Repeat(words("work"), 1+i%7), "done")
		if i%20 == 0 {
			request = slices.Insert(request, 0, "retry")
		}
		requests = append(requests, request)
	}
	strangest := train(t, requests).Strangest
	require.Len(t, strangest, 1)
	assert.Contains(t, strangest[0].Reason, `"retry" is rare`)
}

func TestOneExampleTeaches(t *testing.T) {
	before := train(t, healthy(1, 3000))
	for i, fault := range allFaults {
		alarm := faulty(2, 1, fault)
		require.Equal(t, 1, before.detected(alarm, DefaultThreshold))
		after := before.teach(t, alarm, false)
		assert.Zero(t, after.detected(alarm, DefaultThreshold), fault)
		assert.LessOrEqual(t, after.detected(faulty(3, 50, fault), DefaultThreshold), 5, "%s in other requests", fault)
		others := faulty(4, 10, slices.Delete(slices.Clone(allFaults), i, i+1)...)
		assert.Equal(t, len(others), after.detected(others, DefaultThreshold), "others after teaching %s", fault)
	}
}

func TestTaughtAlarmsDoNotDullTheScore(t *testing.T) {
	var alarms [][]string
	for i, request := range healthy(2, 30) {
		alarms = append(alarms, slices.Insert(request, 1, "notice "+string(rune('A'+i))))
	}
	f := train(t, healthy(1, 1000)).teach(t, alarms, false)
	assert.Zero(t, f.detected(alarms, DefaultThreshold))
	assert.Equal(t, 10, f.detected(faulty(3, 10, synthetic.NewError), DefaultThreshold))
}

func TestTeachingADeploy(t *testing.T) {
	deployed := func(seed uint64, n int, faults ...synthetic.Fault) [][]string {
		return shop(synthetic.Options{Seed: seed, Requests: n, Faults: faults, Deployed: true})
	}
	before, after := train(t, healthy(1, 1000)), deployed(2, 1000)
	require.Equal(t, len(after), before.detected(after, DefaultThreshold))
	for _, size := range []int{50, 1000} {
		f := before.teach(t, deployed(3, size), false)
		assert.LessOrEqual(t, f.detected(after, DefaultThreshold), 10, "%d requests", size)
		assert.Equal(t, len(allFaults), f.detected(deployed(4, len(allFaults), allFaults...), DefaultThreshold), "%d requests", size)
	}
}

func TestTrainingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := Train(ctx, nil, []Sample{{Events: []grammar.Symbol{0}, Count: 1}}, Options{Vocabulary: &fixture{names: words("a")}})
	assert.ErrorIs(t, err, context.Canceled)
}
