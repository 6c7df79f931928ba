package e2e

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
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

func TestANewServiceIsAnnouncedLearnedAndThenScored(t *testing.T) {
	t.Parallel()
	bin, backend := built(t), startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP,
		options("model: {learn: {sequences: 1000, refresh: 2s, partition_by: service.name}}, incidents: {}, sequence: {end_grace: 100ms}"), shortIdle).start()
	seed, sent, now := uint64(10), 0, noon
	serve := func(log synthetic.Log, service string) []delivery {
		all := startingAt(now, records(log, sent))
		sent, now = sent+len(all), all[len(all)-1].Time.AsTime().Add(time.Millisecond)
		for i := range all {
			all[i].Service = service
		}
		c.send(all)
		return backend.take(len(all))
	}
	serve(quietLog(seed, 1100), "checkout")
	c.awaitModel()

	c.waitFor("the new service to be scored", func() bool {
		seed++
		return slices.ContainsFunc(serve(quietLog(seed, 500), "outlet"), func(d delivery) bool { return d.Scored })
	})
	require.NotEmpty(t, where(backend.opened(), func(i incident) bool { return i.Kind == "change" && i.Reason == `new source "outlet"` }))
	require.Empty(t, where(backend.opened(), func(i incident) bool { return i.Kind == "fault" }))

	log := faultyLog(2, 1000)
	requireFaultsFound(t, log, serve(log, "outlet"))
}
