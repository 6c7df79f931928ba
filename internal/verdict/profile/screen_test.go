package profile_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

// A few more faults in training never make the next one easier to detect, and it
// takes many to make it routine.
func TestFaultsInTrainingHaveNoCliff(t *testing.T) {
	for _, fault := range verdicttest.AllFaults {
		probe, last := verdicttest.Faulty(3, 1, fault)[0], 100.0
		for _, count := range []int{1, 2, 3, 5, 8, 20, 50, 150} {
			score := verdicttest.Train(t, slices.Concat(verdicttest.Healthy(1, 2600), verdicttest.Faulty(2, count, fault))).ScoreOf(probe, sequence.Cut{})
			if count <= 5 {
				assert.GreaterOrEqual(t, score, verdict.DefaultThreshold, "%d of %s", count, fault)
			} else {
				assert.LessOrEqual(t, score, max(last+0.5, verdict.DefaultThreshold), "%d of %s", count, fault)
			}
			last = score
		}
		assert.Less(t, last, verdict.DefaultThreshold, "%s has become routine", fault)
	}
}

func TestRoutineErrorStaysQuiet(t *testing.T) {
	duplicate := verdicttest.Words("connect insert duplicate!! update close")
	f := verdicttest.Train(t, slices.Concat(
		slices.Repeat([][]string{verdicttest.Words("connect select close")}, 2400),
		slices.Repeat([][]string{verdicttest.Words("connect insert close")}, 186),
		slices.Repeat([][]string{duplicate}, 14),
	))
	assert.Zero(t, f.SetAside)
	assert.Less(t, f.ScoreOf(duplicate, sequence.Cut{}), verdict.DefaultThreshold)
}

// A proxy stamps its line with the request's start, so nothing comes before its warning.
func TestRoutineWarningThatComesFirstStaysQuiet(t *testing.T) {
	conflict := verdicttest.Words("conflict! start cart done")
	f := verdicttest.Train(t, slices.Concat(
		slices.Repeat([][]string{verdicttest.Words("served start search done")}, 8500),
		slices.Repeat([][]string{verdicttest.Words("served start cart order done")}, 1430),
		slices.Repeat([][]string{conflict}, 70),
	))
	assert.Zero(t, f.SetAside)
	assert.Less(t, f.ScoreOf(conflict, sequence.Cut{}), verdict.DefaultThreshold)
}

func TestAPathOfItsOwnIsNoViolation(t *testing.T) {
	cached := verdicttest.Words("start cached end")
	f := verdicttest.Train(t, slices.Concat(slices.Repeat([][]string{verdicttest.Words("start query render end")}, 3000), slices.Repeat([][]string{cached}, 10)))
	assert.Zero(t, f.SetAside)
	assert.Less(t, f.ScoreOf(cached, sequence.Cut{}), verdict.DefaultThreshold)
	assert.GreaterOrEqual(t, f.ScoreOf(verdicttest.Words("start render end"), sequence.Cut{}), verdict.DefaultThreshold)
}

// However rare it is, what comes back all through training is routine. As much of it
// in one outage is not, and neither are a few stray cases.
func TestWhatRecursAllThroughTrainingIsRoutine(t *testing.T) {
	usual := verdicttest.Words("start auth query render end")
	for name, c := range map[string]struct {
		odd   []string
		count int
	}{
		"a warning":   {verdicttest.Words("start auth denied! query render end"), 30},
		"a short cut": {verdicttest.Words("start auth end"), 30},
		"an error":    {verdicttest.Words("start auth timeout!! query render end"), 100},
	} {
		with := func(count, every int) *verdicttest.Fixture {
			requests := slices.Repeat([][]string{usual}, 20_000)
			for i := range count {
				requests[7+i*every] = c.odd
			}
			return verdicttest.Train(t, requests)
		}
		recurring := with(c.count, 19_000/c.count)
		assert.Zero(t, recurring.SetAside, name)
		assert.Less(t, recurring.ScoreOf(c.odd, sequence.Cut{}), verdict.DefaultThreshold, name)
		for _, f := range []*verdicttest.Fixture{with(c.count, 20), with(5, 3000)} {
			assert.NotZero(t, f.SetAside, name)
			assert.GreaterOrEqual(t, f.ScoreOf(c.odd, sequence.Cut{}), verdict.DefaultThreshold, name)
		}
	}
}

func TestFaultsInTrainingAreSetAside(t *testing.T) {
	mixed, abnormal := verdicttest.Faulty(2, 5, verdicttest.AllFaults...), verdicttest.Faulty(3, 25, verdicttest.AllFaults...)
	polluted := slices.Concat(verdicttest.Healthy(1, 1980), mixed)
	f := verdicttest.Train(t, polluted)
	assert.Equal(t, len(mixed), f.SetAside)
	assert.Equal(t, len(abnormal), f.Detected(abnormal, verdict.DefaultThreshold))
	assert.LessOrEqual(t, f.Detected(verdicttest.Healthy(4, 2000), verdict.DefaultThreshold), 4)
	require.Len(t, f.Strangest, 10)
	for _, strange := range f.Strangest {
		assert.True(t, f.Samples()[strange.Sample].SetAside(), strange.Reason)
	}
	for _, request := range mixed {
		assert.Equal(t, 1, f.Score(f.Sequence(request, sequence.Cut{})).Info, "every trained sequence is in the grammar")
	}

	trusting := new(verdicttest.Fixture).Teach(t, polluted, true)
	assert.Zero(t, trusting.SetAside)
	assert.Less(t, trusting.Detected(mixed, verdict.DefaultThreshold), len(mixed)/4)
}

func TestRequestsCutByTheFileAreSetAside(t *testing.T) {
	requests := verdicttest.Healthy(1, 2000)
	for i := range 3 {
		requests[i], requests[10+i] = requests[i][2:], requests[10+i][:3]
	}
	f := verdicttest.Train(t, requests)
	assert.Equal(t, 6, f.SetAside)
	assert.Contains(t, f.ExplanationOf(requests[20][:len(requests[20])-1], sequence.Cut{}).Reason, `"request done in Nms" is missing`)
}

func TestRareHealthyPathsStay(t *testing.T) {
	maintenance := slices.Repeat([][]string{verdicttest.Words("compaction finished")}, 8)
	f := verdicttest.Train(t, slices.Concat(verdicttest.Healthy(1, 2000), maintenance))
	assert.Zero(t, f.SetAside)
	assert.Zero(t, f.Detected(maintenance, verdict.DefaultThreshold))
}
