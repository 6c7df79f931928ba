package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// BenchmarkBinary sends the shop's logs through the built collector, over
// OTLP/HTTP without compression on both sides, and reports the CPU time that
// the collector's process spends on a record. One operation is 20,000 requests.
func BenchmarkBinary(b *testing.B) {
	bin := built(b)
	m := shopModel(b, bin.cli)
	sent := records(synthetic.Generate(synthetic.Options{Seed: 2, Requests: 20_000}), 0)
	var requests [][]byte
	for batch := range slices.Chunk(sent, batchSize) {
		requests = append(requests, encode(batch))
	}
	sink := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	defer sink.Close()

	const storage = `
extensions: {file_storage: {directory: .}}
processors: {grammar_anomaly: {storage: file_storage}}
service: {extensions: [file_storage]}
`
	summary := options("mode: summary")
	var baseline float64
	for _, variant := range []struct {
		name    string
		configs []string
	}{
		{"without", []string{"service: {pipelines: {logs: {processors: []}}}"}},
		{"hold", nil},
		{"summary", []string{summary}},
		{"hold+storage", []string{storage}},
		{"summary+storage", []string{summary, storage}},
	} {
		b.Run(variant.name, func(b *testing.B) {
			c := newCollector(b, bin.collector, nil, append([]string{otlpToOTLP, noQueue}, variant.configs...)...).withModel(m)
			c.hosts["backend:4318"] = sink.Listener.Addr().String()
			c.start()
			pass := func() {
				for _, request := range requests {
					require.NoError(b, c.sender().insist(b.Context(), request))
				}
				c.waitFor("the processor to empty", c.drained)
			}

			pass() // grows the heap to its working size
			before := c.metric("otelcol_process_cpu_seconds")
			for b.Loop() {
				pass()
			}
			perRecord := 1e9 * (c.metric("otelcol_process_cpu_seconds") - before) / float64(b.N*len(sent))
			require.GreaterOrEqual(b, int(c.metric("otelcol_exporter_sent_log_records")), (b.N+1)*len(sent))
			c.stop()

			if variant.name == "without" {
				baseline = perRecord
			}
			b.ReportMetric(perRecord, "cpu-ns/record")
			if baseline > 0 {
				b.ReportMetric(perRecord/baseline, "x-without")
			}
			b.ReportMetric(float64(b.N*len(sent))/b.Elapsed().Seconds(), "records/s")
		})
	}
}
