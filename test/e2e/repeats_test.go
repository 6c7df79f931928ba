package e2e

import (
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// In these tests a receiver delivers records more than once.

// twoPipelines has small buffers and no queue in its exporters, so that a failing
// backend makes its processor refuse within seconds.
const twoPipelines = `
receivers:
  file_log:
    include: [input.log]
    start_at: beginning
    retry_on_failure: {enabled: true, max_elapsed_time: 0}
processors:
  grammar_anomaly/a: &processor
    model: {path: checkout.model}
    sequence: {key_pattern: 'req-[0-9a-f]+', ` + endsWithRequest + `}
    limits: {buffered_bytes: 1048576}
  grammar_anomaly/b: *processor
exporters:
  otlp_http/a: {endpoint: "http://a:4318", sending_queue: {enabled: false}, retry_on_failure: {enabled: false}}
  otlp_http/b: {endpoint: "http://b:4318", sending_queue: {enabled: false}, retry_on_failure: {enabled: false}}
service:
  pipelines:
    logs/a: {receivers: [file_log], processors: [grammar_anomaly/a], exporters: [otlp_http/a]}
    logs/b: {receivers: [file_log], processors: [grammar_anomaly/b], exporters: [otlp_http/b]}
`

// The receiver repeats a batch to both pipelines when one refuses it. The last
// pipeline gets the receiver's own batch and the other a copy, so each fails in turn.
func TestOnePipelinesOutageHarmsNeitherPipeline(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m := textModel(t, bin.cli)
	backends := map[string]*backend{"a:4318": startBackend(t), "b:4318": startBackend(t)}
	c := newCollector(t, bin.collector, nil, twoPipelines).withModel(m)
	for host, backend := range backends {
		c.hosts[host] = backend.address
	}
	c.start()

	var text string
	var seed uint64
	write := func(requests int) {
		seed++
		more := written(t, quietLog(100+seed, requests).WriteText)
		appendFile(t, c.path("input.log"), more)
		text += more
	}
	for _, failing := range backends {
		failing.failWith.Store(http.StatusServiceUnavailable)
		refused := c.ownMetric("records_refused")
		c.waitFor("a refusal", func() bool {
			if c.accepted() >= len(lines(text))-1 {
				write(30)
			}
			return c.ownMetric("records_refused") > refused
		})
		write(30)
		refused = c.ownMetric("records_refused")
		c.waitFor("the receiver to try again", func() bool { return c.ownMetric("records_refused") > refused })
		failing.failWith.Store(0)
		for _, backend := range backends {
			c.waitFor("every line", func() bool { return len(missingLines(lines(text), backend.all())) == 0 })
		}
	}
	c.waitFor("the processors to empty", c.drained)
	c.stop()

	orderly := m.score(tempFile(t, "input.log", text))
	for _, backend := range backends {
		requireNoNewAlarms(t, orderly, keyedBy(synthetic.KeyPattern, backend.all()))
	}
}

// file_log stores its place now and then, so after a restart it reads some lines
// again, with new observed times and in other batches.
func TestLinesThatAreReadAgainCountOnce(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m, log := textModel(t, bin.cli), faultyLog(2, sized(3000, 30_000))
	orderly := m.score(textFile(t, log))

	for signal, end := range map[string]func(*process){"SIGTERM": (*process).stop, "SIGKILL": (*process).kill} {
		t.Run(signal, func(t *testing.T) {
			t.Parallel()
			backend := startBackend(t)
			// With no timeouts every request stays open, which the default buffer has no room for in a soak.
			c := newCollector(t, bin.collector, backend, recipe(t, "kubernetes.yaml"), noTimeouts, options("limits: {buffered_bytes: 536870912}"))
			writeFile(t, c.path("var/lib/otelcol/pods.model"), readFile(t, m.path))
			node := onNode(c, containerdLine)

			var printed []string
			for part := range slices.Chunk(log.Records, 1+len(log.Records)/sized(3, 20)) {
				c.start().awaitSignalHandler()
				printed = append(printed, node.write("checkout", 0, synthetic.Log{Records: part})...)
				c.waitFor("the receiver to be busy", func() bool { return c.accepted() > len(part)/4 })
				end(c.process)
			}
			// A line without a key passes at once, and shows that the file has been read.
			last := node.write("checkout", 0, synthetic.Log{Records: []synthetic.Record{{Message: "shutting down"}}})
			c.start().waitFor("the last line", func() bool { return len(missingLines(last, backend.all())) == 0 })
			c.closeByIdleTimeout()

			// A crash loses the one line that the recombine operator holds.
			require.LessOrEqual(t, len(missingLines(printed, backend.all())), map[string]int{"SIGKILL": sized(3, 20)}[signal])
			got := where(keyedBy(synthetic.KeyPattern, backend.all()), func(d delivery) bool { return d.Key != "" })
			t.Logf("%d of %d lines arrived again", len(got)-len(printed), len(printed))
			requireNoNewAlarms(t, orderly, got)
			requireFaultsFound(t, log, got) // a card that really is charged twice among them
			for _, reported := range backend.reported() {
				require.Equal(t, "new_error", reported.Kind, "the one planted error is no fault, however often it is read")
			}
		})
	}
}
