package verdict

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

func TestVarietyDoesNotDrownAFailure(t *testing.T) {
	var jobs [][]string
	for i := range 60 {
		job := words("start map reduce end")
		if i%4 == 0 {
			job = slices.Insert(job, 2, fmt.Sprint("note", i))
		}
		jobs = append(jobs, job)
	}
	f := train(t, jobs)
	assert.Less(t, f.score(words("start map remark reduce end"), sequence.Cut{}), 2.0)
	full := words("start remark map full!!! reduce end")
	assert.GreaterOrEqual(t, f.score(full, sequence.Cut{}), DefaultThreshold)
	x := f.explain(full, sequence.Cut{})
	assert.Equal(t, `new event "full!!!" after "map"`, x.Reason)
	assert.Equal(t, []int{3}, x.Culprits)
}

// A few more faults in training never make the next one easier to detect, and it
// takes many to make it routine.
func TestFaultsInTrainingHaveNoCliff(t *testing.T) {
	for _, fault := range allFaults {
		probe, last := faulty(3, 1, fault)[0], 100.0
		for _, count := range []int{1, 2, 3, 5, 8, 20, 50, 150} {
			score := train(t, slices.Concat(healthy(1, 2600), faulty(2, count, fault))).score(probe, sequence.Cut{})
			if count <= 5 {
				assert.GreaterOrEqual(t, score, DefaultThreshold, "%d of %s", count, fault)
			} else {
				assert.LessOrEqual(t, score, max(last+0.5, DefaultThreshold), "%d of %s", count, fault)
			}
			last = score
		}
		assert.Less(t, last, DefaultThreshold, "%s has become routine", fault)
	}
}

func TestRoutineErrorStaysQuiet(t *testing.T) {
	duplicate := words("connect insert duplicate!! update close")
	f := train(t, slices.Concat(
		slices.Repeat([][]string{words("connect select close")}, 2400),
		slices.Repeat([][]string{words("connect insert close")}, 186),
		slices.Repeat([][]string{duplicate}, 14),
	))
	assert.Zero(t, f.SetAside)
	assert.Less(t, f.score(duplicate, sequence.Cut{}), DefaultThreshold)
}

// A proxy stamps its line with the request's start, so nothing comes before its warning.
func TestRoutineWarningThatComesFirstStaysQuiet(t *testing.T) {
	conflict := words("conflict! start cart done")
	f := train(t, slices.Concat(
		slices.Repeat([][]string{words("served start search done")}, 8500),
		slices.Repeat([][]string{words("served start cart order done")}, 1430),
		slices.Repeat([][]string{conflict}, 70),
	))
	assert.Zero(t, f.SetAside)
	assert.Less(t, f.score(conflict, sequence.Cut{}), DefaultThreshold)
}

func TestAPathOfItsOwnIsNoViolation(t *testing.T) {
	cached := words("start cached end")
	f := train(t, slices.Concat(slices.Repeat([][]string{words("start query render end")}, 3000), slices.Repeat([][]string{cached}, 10)))
	assert.Zero(t, f.SetAside)
	assert.Less(t, f.score(cached, sequence.Cut{}), DefaultThreshold)
	assert.GreaterOrEqual(t, f.score(words("start render end"), sequence.Cut{}), DefaultThreshold)
}

func TestReasonTellsTheGravest(t *testing.T) {
	f := train(t, healthy(1, 1000))
	deployed := func(fault synthetic.Fault) []string {
		return shop(synthetic.Options{Seed: 2, Requests: 1, Faults: []synthetic.Fault{fault}, Deployed: true})[0]
	}
	assert.Equal(t, `"receipt sent" is missing after "card charged"`, f.explain(deployed(synthetic.Skipped), sequence.Cut{}).Reason)
	assert.Contains(t, f.explain(deployed(synthetic.NewError), sequence.Cut{}).Reason, "ledger write failed")

	request := deployed(synthetic.Skipped)
	at := slices.Index(request, "card charged")
	storm := slices.Concat(request[:at], slices.Repeat([]string{"gateway timed out, retrying in Nms!"}, 40), []string{"card charged", "receipt sent"}, request[at+1:])
	assert.Regexp(t, `retrying.* is repeated: it occurs 4\d times`, f.explain(storm, sequence.Cut{}).Reason)
}

func TestLacks(t *testing.T) {
	f := train(t, healthy(1, 1000))
	both := sequence.Cut{Start: true, End: true}
	lacks := func(request []string, suspected sequence.Cut) sequence.Cut {
		return f.Lacks(f.sequence(request, sequence.Cut{}).Steps, suspected)
	}
	for _, request := range append(healthy(2, 20), faulty(3, 2, synthetic.Repeated, synthetic.NewError, synthetic.Skipped)...) {
		last := len(request) - 1
		assert.Equal(t, sequence.Cut{}, lacks(request, both), "%q", request)
		assert.Equal(t, sequence.Cut{Start: true}, lacks(request[1:], both), "%q", request)
		assert.Equal(t, sequence.Cut{End: true}, lacks(request[:last], both), "%q", request)
		assert.Equal(t, both, lacks(request[1:last], both), "%q", request)
		assert.Equal(t, sequence.Cut{}, lacks(request[1:], sequence.Cut{End: true}), "%q", request)
	}
}

// However rare it is, what comes back all through training is routine. As much of it
// in one outage is not, and neither are a few stray cases.
func TestWhatRecursAllThroughTrainingIsRoutine(t *testing.T) {
	usual := words("start auth query render end")
	for name, c := range map[string]struct {
		odd   []string
		count int
	}{
		"a warning":   {words("start auth denied! query render end"), 30},
		"a short cut": {words("start auth end"), 30},
		"an error":    {words("start auth timeout!! query render end"), 100},
	} {
		with := func(count, every int) *fixture {
			requests := slices.Repeat([][]string{usual}, 20_000)
			for i := range count {
				requests[7+i*every] = c.odd
			}
			return train(t, requests)
		}
		recurring := with(c.count, 19_000/c.count)
		assert.Zero(t, recurring.SetAside, name)
		assert.Less(t, recurring.score(c.odd, sequence.Cut{}), DefaultThreshold, name)
		for _, f := range []*fixture{with(c.count, 20), with(5, 3000)} {
			assert.NotZero(t, f.SetAside, name)
			assert.GreaterOrEqual(t, f.score(c.odd, sequence.Cut{}), DefaultThreshold, name)
		}
	}
}

func TestNoReasonContradictsItself(t *testing.T) {
	usual, retried, failed := words("start work work end"), words("start retry! work work end"), words("start work work lost!! end")
	f := train(t, slices.Concat(slices.Repeat([][]string{usual, retried}, 1000), slices.Repeat([][]string{failed}, 4)))
	assert.Equal(t, `"retry!" was in 1000 of 2004 training sequences`, f.explain(retried, sequence.Cut{}).Reason)
	assert.Equal(t, `"lost!!" looked like a fault in training, where 4 of 2004 sequences had it`, f.explain(failed, sequence.Cut{}).Reason)
}
