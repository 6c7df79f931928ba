package incident

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// window returns the lines of some requests, as a pod without request ids logs them.
func (s *site) window(requests int, faults ...fault) (all request) {
	for range requests {
		all = slices.Concat(all, s.requestWith(faults))
	}
	return all
}

var trainedOnWindows = sync.OnceValue(func() *model.Partition {
	s := newSite(1)
	return train(model.Settings{Window: time.Minute}, 50, func() request { return s.window(30) })
})

func TestOneSickPodAmongMany(t *testing.T) {
	d := newDay(2, Options{})
	d.partition = trainedOnWindows()
	minute := func(sick ...fault) {
		d.observe("pod-0", d.window(30, sick...))
		for pod := range 60 {
			d.observe(fmt.Sprint("pod-", pod+1), d.window(30))
		}
		d.wait(time.Minute)
	}
	for range 10 {
		minute()
	}
	require.Empty(t, d.log)
	for range 5 {
		minute(d.sometimes(0.3, outage))
	}
	assert.Equal(t, []string{"pod-0"}, d.only(t).Examples)
}

// A window may end between two errors of one request, so neither has all the other's hits.
func TestWindowsThatCutRequestsGiveOneIncidentAndOneID(t *testing.T) {
	twoErrors := both(outage, after("ERROR ledger is unreachable", "ERROR checkout failed"))
	ids := map[string]int{}
	for seed := range uint64(200) {
		d := newDay(seed, Options{})
		d.partition = trainedOnWindows()
		var pods [2]request
		for range 20 {
			for pod := range pods {
				lines := 10 + d.IntN(60)
				for len(pods[pod]) < lines {
					pods[pod] = append(pods[pod], d.window(1, twoErrors)...)
				}
				d.observe(fmt.Sprint("pod-", pod), pods[pod][:lines])
				pods[pod] = pods[pod][lines:]
			}
			d.wait(time.Minute)
		}
		assert.Len(t, d.inState(Open), 1, "seed %d", seed)
		ids[d.log[0].ID]++
	}
	assert.GreaterOrEqual(t, slices.Max(slices.Collect(maps.Values(ids))), 198, "the id differs only if the window that opens it has just one of the errors")
}

func TestErrorsThatShareMostWindowsAreOneIncident(t *testing.T) {
	d := newDay(1, Options{})
	d.partition = trainedOnWindows()
	first, second := after("request received", "ERROR ledger is unreachable"), after("request received", "ERROR checkout failed")
	for _, faults := range [][]fault{{first}, {first}, {second}, {first, second}, {first, second}, {second}, {first, second}, {first, second}, {first, second}} {
		d.observe("pod", slices.Concat(d.window(30), d.window(3, faults...)))
		d.wait(time.Minute)
	}
	d.only(t)
}
