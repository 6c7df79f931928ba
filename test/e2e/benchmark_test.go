package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/test/traffic"
)

const benchmarkIdleTimeout = 500 * time.Millisecond

// BenchmarkBinaryCPU sends public logs through built collectors, over OTLP/HTTP without
// compression on both sides, and reports the CPU time that each one's process spends
// on a record. Incidents are on, and each release has a model of its own making.
// They take turns, so that a change in the machine's speed hits all alike.
func BenchmarkBinaryCPU(b *testing.B) {
	bin, old := built(b), lastRelease(b)
	sink := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	defer sink.Close()

	summary := options("mode: summary")
	for _, source := range traffic.All {
		b.Run(source.Name, func(b *testing.B) {
			logs := source.Load(b)
			training := asOTLPFile(b, logs.Training)
			key := options("sequence: {group_by: [" + logs.GroupBy + "], end_when: [], idle_timeout: " + benchmarkIdleTimeout.String() + "}")
			ours, theirs := train(b, bin.cli, "--group-by", logs.GroupBy, training), train(b, old.cli, "--group-by", logs.GroupBy, training)
			start := func(p programs, m model, configs ...string) *collector {
				c := newCollector(b, p.collector, nil, append([]string{otlpToOTLP, noQueue, key, options("incidents: {}")}, configs...)...).withModel(m)
				c.hosts["backend:4318"] = sink.Listener.Addr().String()
				c.start().cpuFor(logs.Healthy) // grows the heap to its working size
				return c
			}
			collectors := map[string]*collector{
				"without": start(bin, ours, "service: {pipelines: {logs: {processors: []}}}"),
				"hold":    start(bin, ours), "summary": start(bin, ours, summary),
				"hold+storage": start(bin, ours, fileStorage), "summary+storage": start(bin, ours, summary, fileStorage),
				"last-hold": start(old.programs, theirs), "last-summary": start(old.programs, theirs, summary),
			}
			// Where the key is not the trace id, naming none leaves every record without one.
			if logs.GroupBy != "trace_id" {
				collectors["no-key"] = start(bin, train(b, bin.cli, training), options("sequence: {group_by: []}"))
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
			if collectors["no-key"] != nil {
				b.ReportMetric(seconds["no-key"]/seconds["without"], "no-key-x-without")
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
	if c.ownMetric("buffered_bytes") > 0 {
		time.Sleep(benchmarkIdleTimeout * 3 / 2)
	}
	c.waitFor("the processor to empty", func() bool { return c.ownMetric("buffered_bytes") == 0 })
	require.GreaterOrEqual(c.tb, int(c.metric(sent)-sentBefore), logs.Passes()*logs.Records)
	return c.metric(cpu) - before
}

// BenchmarkBinaryHeldRecord reports how far the collector's heap grows for each record that it
// holds. A record has seven attributes, and a request ten records.
func BenchmarkBinaryHeldRecord(b *testing.B) {
	const held = 100_000
	batch := func(first int) []byte {
		logs := plog.NewLogs()
		records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
		for id := first; id < first+batchSize; id++ {
			record := records.AppendEmpty()
			record.SetTimestamp(pcommon.NewTimestampFromTime(noon.Add(time.Duration(id) * time.Millisecond)))
			record.SetObservedTimestamp(record.Timestamp())
			record.SetSeverityText("INFO")
			record.Body().SetStr("stock reserved for sku-48213")
			require.NoError(b, record.Attributes().FromRaw(map[string]any{
				"request.id": fmt.Sprintf("req-%012x", id/10), "http.method": "POST", "http.route": "/orders/:id",
				"http.status_code": 200, "duration_ms": 12.5, "user.id": fmt.Sprint("u-", id%5000), "cached": false,
			}))
		}
		request, err := new(plog.ProtoMarshaler).MarshalLogs(logs)
		require.NoError(b, err)
		return request
	}
	grown := func(p programs) float64 {
		const heap = "otelcol_process_runtime_heap_alloc"
		c := newCollector(b, p.collector, startBackend(b), otlpToOTLP, options("incidents: {}, limits: {buffered_bytes: 1000000000}")).withModel(shopModel(b, p.cli))
		c.env = []string{"GOGC=5"} // leaves little garbage in the figure
		defer func() { c.kill() }()
		var before float64
		c.start()
		for first := 0; first < 2*held; first += batchSize {
			if first == held { // what is set up once is there by now
				time.Sleep(memoryMetricAge)
				before = c.metric(heap)
			}
			require.NoError(b, c.sender().insist(b.Context(), batch(first)))
		}
		require.Equal(b, 2*held/10, c.ownMetric("open_sequences"))
		time.Sleep(memoryMetricAge)
		return c.metric(heap) - before
	}
	var ours, theirs float64
	for b.Loop() {
		ours, theirs = ours+grown(built(b)), theirs+grown(lastRelease(b).programs)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours/float64(b.N*held), "bytes/record")
	b.ReportMetric(ours/theirs, "x-last-release")
}

// memoryMetricAge is how long the Collector reports one reading of its heap.
const memoryMetricAge = time.Second

// BenchmarkBinaryScore reports the CPU time of the score command on ADFA's long sequences,
// over that of the first release, which weighed less evidence.
func BenchmarkBinaryScore(b *testing.B) {
	file := func(name string) string { return dataset.Path(b, "sequences/adfa/"+name+".txt.gz") }
	models := []model{train(b, built(b).cli, "--format", "sequences", file("train")), train(b, releases(b)[0].cli, "--format", "sequences", file("train"))}
	var spent [2]time.Duration
	for b.Loop() {
		for range 5 {
			for i, m := range models {
				score := exec.Command(m.cli, "score", "--model", m.path, file("normal"), file("abnormal"))
				require.NoError(b, score.Run())
				spent[i] += score.ProcessState.UserTime() + score.ProcessState.SystemTime()
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(spent[0])/float64(spent[1]), "x-first-release")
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
