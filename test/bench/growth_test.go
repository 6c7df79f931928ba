//go:build unix

package bench

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// A feature is some options, and traffic that loads them.
type feature struct {
	name, groupBy string
	options       map[string]any
	// alter, if set, changes the records that are scored.
	alter func(records []synthetic.Record)
	// done names a metric that grows when the work is over.
	done string
}

var features = []feature{
	{
		name: "incidents", groupBy: synthetic.KeyField, done: "incidents",
		// Ten times the requests have ten times the different errors.
		alter: func(records []synthetic.Record) {
			for i := 0; i < len(records); i += 10 {
				records[i].Level, records[i].Message = "ERROR", sentence(grammar.Symbol(i/200))
			}
		},
	},
	// The traffic always spans growthSpan, so the windows grow with it.
	{name: "windows", groupBy: "service.name", options: map[string]any{"sequence::window": "1m"}},
	{name: "refresh", groupBy: synthetic.KeyField, options: map[string]any{"model::learn::refresh": "3s"}, done: "model_refreshes"},
}

const growthSpan = 200 * time.Minute

// BenchmarkProcessorGrowth has the processor learn from 100,000 requests and score as
// many, and compares that with 10,000. A ratio of ten is linear.
func BenchmarkProcessorGrowth(b *testing.B) {
	for _, f := range features {
		b.Run(f.name, func(b *testing.B) {
			var cpu [2]time.Duration
			var memory [2]uint64
			for b.Loop() {
				for i, requests := range []int{10_000, 100_000} {
					spent, peak := f.run(b, requests)
					cpu[i], memory[i] = cpu[i]+spent, memory[i]+peak
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(cpu[1])/float64(cpu[0]), "x-cpu")
			b.ReportMetric(float64(memory[1])/float64(memory[0]), "x-memory")
		})
	}
}

func (f feature) run(b *testing.B, requests int) (cpu time.Duration, peakBytes uint64) {
	healthy := synthetic.Generate(synthetic.Options{Seed: 1, Requests: requests, Realistic: true}).Records
	deployed := synthetic.Generate(synthetic.Options{Seed: 2, Requests: requests, Realistic: true, Deployed: true}).Records
	if f.alter != nil {
		f.alter(deployed)
	}
	training, scored := encodeOver(b, healthy, 0), encodeOver(b, deployed, growthSpan)

	sequences := requests * 9 / 10
	if f.groupBy != synthetic.KeyField {
		sequences = int(growthSpan / time.Minute)
	}
	options := map[string]any{"model::learn::sequences": sequences}
	maps.Copy(options, f.options)
	_, peakBytes = timeAndMemory(func() {
		cpu = cpuTime(func() {
			p := startPipeline(b, filepath.Join(b.TempDir(), "model"), f.groupBy, "summary", options)
			p.send(b, training)
			p.awaitMetric(b, "model_loads", 0)
			before := p.metric(b, f.done)
			p.send(b, scored)
			p.awaitVerdicts(b)
			if f.done != "" {
				p.awaitMetric(b, f.done, before)
			}
			require.NoError(b, p.processor.Shutdown(context.Background()))
		})
	})
	return cpu, peakBytes
}

// encodeOver spreads records over growthSpan, some time after the first.
func encodeOver(b *testing.B, records []synthetic.Record, after time.Duration) (requests [][]byte) {
	first := records[0].Time
	scale := float64(growthSpan) / float64(records[len(records)-1].Time.Sub(first))
	for batch := range slices.Chunk(records, 1000) {
		logs := plog.NewLogs()
		scope := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty()
		for _, r := range batch {
			record := scope.LogRecords().AppendEmpty()
			record.SetTimestamp(pcommon.NewTimestampFromTime(first.Add(after + time.Duration(scale*float64(r.Time.Sub(first))))))
			record.SetSeverityText(r.Level)
			record.Body().SetStr(r.Message)
			record.Attributes().PutStr(synthetic.KeyField, r.RequestID)
			record.Attributes().PutStr("service.name", r.Service)
		}
		request, err := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
		require.NoError(b, err)
		requests = append(requests, request)
	}
	return requests
}

func (p *pipeline) send(b *testing.B, requests [][]byte) {
	for _, request := range requests {
		logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(request)
		require.NoError(b, err)
		require.NoError(b, p.consume(logs))
	}
}
