package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAFailureInUnknownWordsStaysAFaultThroughRefreshes(t *testing.T) {
	t.Parallel()
	bin, backend := built(t), startBackend(t)
	// Only what the model learns could resolve the incident: traffic never pauses for that long.
	c := newCollector(t, bin.collector, backend, otlpToOTLP,
		options("mode: summary, model: {learn: {refresh: 2s}}, incidents: {}, sequence: {end_grace: 100ms}")).withModel(shopModel(t, bin.cli)).start()
	const complaint = "quorum went away"
	seed, sent, now := uint64(10), 0, noon
	serve := func(edit func(*record)) (summaries []delivery) {
		const requests = 100
		seed++
		all := startingAt(now, records(quietLog(seed, requests), sent))
		sent, now = sent+len(all), all[len(all)-1].Time.AsTime().Add(time.Millisecond)
		for i := range all {
			edit(&all[i])
		}
		c.send(all)
		return where(backend.take(len(all)+requests), func(d delivery) bool { return d.Scored })
	}
	failing := func(r *record) {
		if strings.HasPrefix(r.Body, "receipt sent") {
			r.Level, r.Body = "", complaint
		}
	}

	serve(func(*record) {})
	goal := c.ownMetric("model_refreshes", `result="success"`) + 4
	c.waitFor("four refreshes", func() bool {
		serve(failing)
		return c.ownMetric("model_refreshes", `result="success"`) >= goal
	})
	lost := where(serve(failing), func(d delivery) bool { return strings.Contains(d.Reason, complaint) })
	require.NotEmpty(t, lost)
	faults := where(backend.reported(), func(i incident) bool { return i.Kind == "fault" })
	require.NotEmpty(t, faults)
	for _, fault := range faults {
		require.NotEqual(t, "resolved", fault.State)
		require.Equal(t, faults[0].ID, fault.ID)
		require.Contains(t, fault.Reason, `"receipt sent" is missing`)
	}
	for _, d := range lost {
		require.True(t, d.Detected)
		require.Equal(t, faults[0].ID, d.IncidentID)
	}
	require.NotContains(t, readFile(t, c.path("checkout.model")), "quorum")
}
