package e2e

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestBackendOutageLosesNothing(t *testing.T) {
	t.Parallel()
	for name, exporter := range map[string]string{
		"the exporter retries":         "sending_queue: {enabled: false}",
		"the exporter's queue is full": "sending_queue: {queue_size: 5}, retry_on_failure: {initial_interval: 100ms, max_interval: 1s}",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			bin := built(t)
			m, backend := shopModel(t, bin.cli), startBackend(t)
			c := newCollector(t, bin.collector, backend, otlpToOTLP,
				options("limits: {buffered_bytes: 4194304}"), "exporters: {otlp_http: {"+exporter+"}}").withModel(m).start()
			sent := records(faultyLog(7, 8000), 0)
			early, late := sent[:batchSize], sent[batchSize:]

			c.send(early)
			backend.await(1)
			backend.down()
			ctx, to, done := t.Context(), c.sender(), make(chan error, 1)
			go func() { done <- to.send(ctx, late) }()
			c.waitFor("back-pressure", func() bool { return c.ownMetric("records_refused") > 0 })
			time.Sleep(sized(time.Second, time.Minute)) // the length of the outage
			require.Empty(t, done, "the sender was not held back")
			c.waitFor("a metric to show it", func() bool { return c.ownMetric("forward_failures") > 0 })

			backend.up()
			require.NoError(t, <-done)
			backend.await(len(sent))
			require.Zero(t, c.ownMetric("records_dropped"))
			c.stop()

			requireExactlyOnce(t, sent, backend.all())
			// A full buffer may cut sequences. The others keep their verdicts, and no cut raises an alarm.
			want := m.scoreRecords(sent)
			for _, d := range backend.all() {
				if !d.Partial {
					require.Equal(t, want[d.Key], d.verdict)
				}
				require.False(t, d.Detected && !want[d.Key].Detected, "a false alarm: %+v", d)
			}
		})
	}
}

func TestStopDuringAnOutageLosesNothingWithStorage(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m, backend := shopModel(t, bin.cli), startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "durable.yaml"), noTimeouts).withModel(m)
	sent := records(faultyLog(7, 1000), 0)

	backend.down()
	c.start().send(sent[:len(sent)/2])
	c.stop()
	c.start().send(sent[len(sent)/2:])
	c.kill()
	backend.up()
	c.start()
	backend.await(len(sent))
	c.stop()

	requireExactlyOnce(t, sent, backend.all())
	requireVerdicts(t, m.scoreRecords(sent), backend.all())
}
