package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/test/traffic"
)

const benchmarkIdleTimeout = 500 * time.Millisecond

// BenchmarkBinary sends public logs through built collectors, over OTLP/HTTP without
// compression on both sides, and reports the CPU time that each one's process spends
// on a record. They take turns, so that a change in the machine's speed hits all alike.
func BenchmarkBinary(b *testing.B) {
	bin, old := built(b), previous(b)
	sink := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	defer sink.Close()

	const storage = `
extensions: {file_storage: {directory: .}}
processors: {grammar_anomaly: {storage: file_storage}}
service: {extensions: [file_storage]}
`
	summary, incidents := options("mode: summary"), options("incidents: {}")
	for _, source := range traffic.All {
		b.Run(source.Name, func(b *testing.B) {
			logs := source.Load(b)
			training := asOTLPFile(b, logs.Training)
			key := options("sequence: {group_by: [" + logs.GroupBy + "], end_when: [], idle_timeout: " + benchmarkIdleTimeout.String() + "}")
			models := map[programs]model{}
			for _, p := range []programs{bin, old.programs} {
				models[p] = train(b, p.cli, "--group-by", logs.GroupBy, training)
			}
			start := func(p programs, configs ...string) *collector {
				c := newCollector(b, p.collector, nil, append([]string{otlpToOTLP, noQueue, key}, configs...)...).withModel(models[p])
				c.hosts["backend:4318"] = sink.Listener.Addr().String()
				c.start().cpuFor(logs.Healthy) // grows the heap to its working size
				return c
			}
			collectors := map[string]*collector{
				"without": start(bin, "service: {pipelines: {logs: {processors: []}}}"),
				"hold":    start(bin, incidents), "summary": start(bin, incidents, summary),
				"hold+storage": start(bin, incidents, storage), "summary+storage": start(bin, incidents, summary, storage),
				"last-hold": start(old.programs), "last-summary": start(old.programs, summary),
			}

			seconds := map[string]float64{}
			for b.Loop() {
				for name, c := range collectors {
					seconds[name] += c.cpuFor(logs.Healthy)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e9*seconds["without"]/float64(b.N*logs.Healthy.Passes()*logs.Healthy.Records), "without-ns/record")
			for _, mode := range []string{"hold", "summary"} {
				b.ReportMetric(seconds[mode]/seconds["without"], mode+"-x-without")
				b.ReportMetric(seconds[mode+"+storage"]/seconds["without"], mode+"+storage-x-without")
				b.ReportMetric(seconds[mode]/seconds["last-"+mode], mode+"-x-last-release")
			}
		})
	}
}

// cpuFor returns the seconds of CPU that the collector takes to deliver some passes.
func (c *collector) cpuFor(logs *traffic.Requests) float64 {
	c.tb.Helper()
	const cpu, sent = "otelcol_process_cpu_seconds", "otelcol_exporter_sent_log_records"
	before, sentBefore := c.metric(cpu), c.metric(sent)
	for range logs.Passes() {
		for request := range logs.Pass() {
			require.NoError(c.tb, c.sender().insist(c.tb.Context(), request))
		}
	}
	// Asking costs CPU too, so it is not done while the last sequences must be idling.
	time.Sleep(benchmarkIdleTimeout * 3 / 2)
	c.waitFor("the processor to empty", func() bool { return c.ownMetric("buffered_bytes") == 0 })
	require.GreaterOrEqual(c.tb, int(c.metric(sent)-sentBefore), logs.Passes()*logs.Records)
	return c.metric(cpu) - before
}

func asOTLPFile(b *testing.B, requests *traffic.Requests) string {
	var text strings.Builder
	requests.Send(b, func(logs plog.Logs) error {
		line, err := new(plog.JSONMarshaler).MarshalLogs(logs)
		text.Write(append(line, '\n'))
		return err
	})
	return tempFile(b, "otlp.jsonl", text.String())
}
