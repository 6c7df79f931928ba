//go:build unix

package bench

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/open-telemetry/opentelemetry-collector-contrib/extension/storage/filestorage"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/extension/extensiontest"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor/processortest"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly"
)

// BenchmarkProcessorCost sends public logs through decode, the processor and encode,
// and through a baseline in turn. Incidents are on. It reports the CPU time of the
// whole process, garbage collection included, and the ratio of the two.
func BenchmarkProcessorCost(b *testing.B) {
	type options = map[string]any
	for _, data := range []struct {
		name  string
		load  func(*testing.B) *traffic
		extra map[string]options
	}{
		{"hdfs", loadHDFS, map[string]options{
			"hold+key_pattern": {"sequence::group_by": []string{}, "sequence::key_pattern": blockPattern},
			"hold+storage":     {"storage": storageID.String(), "sequence::idle_timeout": "600ms"},
			"summary+storage":  {"storage": storageID.String(), "sequence::idle_timeout": "600ms"},
		}},
		{"node-pino", loadPino, map[string]options{
			"hold+end_when":     {"sequence::end_when": []string{`log.attributes["msg"] == "request completed"`}},
			"summary+incidents": {"incidents": options{}},
			"summary+refresh":   {"incidents": options{}, "model::learn::refresh": "24h"},
		}},
		{"trainticket", loadTrainTicket, nil},
	} {
		b.Run(data.name, func(b *testing.B) {
			logs := data.load(b)
			for _, name := range append([]string{"hold", "summary"}, slices.Sorted(maps.Keys(data.extra))...) {
				b.Run(name, func(b *testing.B) {
					mode, _, _ := strings.Cut(name, "+")
					line := startPipeline(b, logs.modelPath, logs.groupBy, mode, data.extra[name])
					var ours, baseline time.Duration
					for b.Loop() {
						baseline += cpuTime(func() { logs.healthy.sendPasses(b, floorOf(mode)) })
						ours += line.cost(b, logs.healthy)
					}
					records := float64(b.N * logs.healthy.passes() * logs.healthy.records)
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(float64(ours)/records, "cpu-ns/record")
					b.ReportMetric(float64(baseline)/records, "baseline-ns/record")
					b.ReportMetric(float64(ours)/float64(baseline), "x-baseline")
				})
			}
		})
	}
}

// BenchmarkProcessorOutage compares the CPU time of traffic in which every sequence
// is detected and explained with that of the same traffic when it is healthy.
func BenchmarkProcessorOutage(b *testing.B) {
	for i, load := range []func(*testing.B) *traffic{loadHDFS, loadPino, loadTrainTicket} {
		b.Run([]string{"hdfs", "node-pino", "trainticket"}[i], func(b *testing.B) {
			logs := load(b)
			for _, mode := range []string{"hold", "summary"} {
				b.Run(mode, func(b *testing.B) {
					calm, failing := startPipeline(b, logs.modelPath, logs.groupBy, mode, nil), startPipeline(b, logs.modelPath, logs.groupBy, mode, nil)
					var healthy, outage time.Duration
					for b.Loop() {
						healthy += calm.cost(b, logs.healthy)
						outage += failing.cost(b, logs.outage)
					}
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(float64(outage)/float64(b.N*logs.outage.passes()*logs.outage.records), "cpu-ns/record")
					b.ReportMetric(float64(outage)/float64(healthy), "x-healthy")
					b.ReportMetric(float64(failing.metric(b, "detections"))/float64(failing.metric(b, "sequences_closed")), "detected-share")
				})
			}
		})
	}
}

// BenchmarkProcessorSenders compares the records a second of two senders on two
// cores with those of one sender on one core. The same ratio for decode and encode
// alone shows what the machine allows.
func BenchmarkProcessorSenders(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("needs two cores")
	}
	hdfs := loadHDFS(b)
	for _, mode := range []string{"hold", "summary"} {
		b.Run(mode, func(b *testing.B) {
			line := startPipeline(b, hdfs.modelPath, hdfs.groupBy, mode, nil)
			const passes = 15
			elapsed := func(senders int, pass func()) float64 {
				defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(senders))
				began := time.Now()
				var sending sync.WaitGroup
				for range senders {
					sending.Go(func() {
						for range passes {
							pass()
						}
					})
				}
				sending.Wait()
				return time.Since(began).Seconds()
			}
			var ours, baseline [3]float64 // rates, by senders
			for b.Loop() {
				for _, senders := range []int{1, 2} {
					before := line.scored.Load()
					seconds := elapsed(senders, func() { hdfs.healthy.send(b, line.consume) })
					ours[senders] += float64(line.scored.Load()-before) / seconds
					line.awaitVerdicts(b)
					baseline[senders] += float64(senders) / elapsed(senders, func() { hdfs.healthy.send(b, encode) })
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours[1]/float64(b.N), "one-records/s")
			b.ReportMetric(ours[2]/float64(b.N), "two-records/s")
			b.ReportMetric(ours[2]/ours[1], "x-one")
			b.ReportMetric(baseline[2]/baseline[1], "baseline-x-one")
		})
	}
}

func eachRecord(logs plog.Logs, visit func(plog.LogRecord)) {
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				visit(record)
			}
		}
	}
}

// floorOf returns the least that any processor would do in a mode.
func floorOf(mode string) func(plog.Logs) error {
	if mode == "summary" {
		return encode
	}
	return func(logs plog.Logs) error {
		eachRecord(logs, func(record plog.LogRecord) {
			record.Attributes().PutInt("anomaly.info", 1)
			record.Attributes().PutDouble("anomaly.density", 0.05)
			record.Attributes().PutDouble("anomaly.score", 0.3)
			record.Attributes().PutBool("anomaly.detected", false)
		})
		return encode(logs)
	}
}

func encode(logs plog.Logs) error {
	_, err := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
	return err
}

// pipeline is the processor, with its own metrics on, before an encoder.
type pipeline struct {
	processor consumer.Logs
	metrics   *sdkmetric.ManualReader
	scored    atomic.Int64 // records
}

var storageID = component.MustNewID("file_storage")

type storageHost map[component.ID]component.Component

func (h storageHost) GetExtensions() map[component.ID]component.Component { return h }

func startPipeline(b *testing.B, modelPath, groupBy, mode string, options map[string]any) *pipeline {
	storageFactory := filestorage.NewFactory()
	storageConfig := storageFactory.CreateDefaultConfig().(*filestorage.Config)
	storageConfig.Directory = b.TempDir()
	storage, err := storageFactory.Create(b.Context(), extensiontest.NewNopSettings(storageFactory.Type()), storageConfig)
	require.NoError(b, err)

	factory := grammaranomaly.NewFactory()
	config := factory.CreateDefaultConfig()
	conf := confmap.NewFromStringMap(map[string]any{
		"model::path": modelPath, "mode": mode, "incidents": map[string]any{},
		"sequence::group_by": []string{groupBy}, "sequence::idle_timeout": "200ms", "limits::buffered_bytes": 1 << 30,
	})
	require.NoError(b, conf.Merge(confmap.NewFromStringMap(options)))
	require.NoError(b, conf.Unmarshal(config))
	p := &pipeline{metrics: sdkmetric.NewManualReader()}
	settings := processortest.NewNopSettings(factory.Type())
	settings.MeterProvider = sdkmetric.NewMeterProvider(sdkmetric.WithReader(p.metrics))

	next, err := consumer.NewLogs(p.export)
	require.NoError(b, err)
	processor, err := factory.CreateLogs(b.Context(), settings, config, next)
	require.NoError(b, err)
	require.NoError(b, processor.Start(b.Context(), storageHost{storageID: storage}))
	b.Cleanup(func() { require.NoError(b, processor.Shutdown(context.Background())) })
	p.processor = processor
	return p
}

func (p *pipeline) export(_ context.Context, logs plog.Logs) error {
	err := encode(logs)
	first := logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(0)
	if _, ok := first.Attributes().Get("anomaly.score"); !ok {
		return err // passed on in summary mode
	}
	if first.EventName() == "" {
		p.scored.Add(int64(logs.LogRecordCount()))
		return err
	}
	eachRecord(logs, func(summary plog.LogRecord) {
		if length, ok := summary.Attributes().Get("anomaly.length"); ok {
			p.scored.Add(length.Int())
		}
	})
	return err
}

func (p *pipeline) consume(logs plog.Logs) error {
	return p.processor.ConsumeLogs(context.Background(), logs)
}

func (p *pipeline) cost(b *testing.B, logs *requests) time.Duration {
	return cpuTime(func() {
		logs.sendPasses(b, p.consume)
		p.awaitVerdicts(b)
	})
}

func (p *pipeline) awaitVerdicts(b *testing.B) {
	for p.metric(b, "buffered_bytes") > 0 {
		time.Sleep(50 * time.Millisecond)
	}
}

// metric adds up one of the processor's sums.
func (p *pipeline) metric(b *testing.B, name string) (total int64) {
	var collected metricdata.ResourceMetrics
	require.NoError(b, p.metrics.Collect(b.Context(), &collected))
	for _, metric := range collected.ScopeMetrics[0].Metrics {
		if sum, ok := metric.Data.(metricdata.Sum[int64]); ok && metric.Name == "otelcol_processor_grammar_anomaly_"+name {
			for _, point := range sum.DataPoints {
				total += point.Value
			}
		}
	}
	return total
}

func cpuTime(work func()) time.Duration {
	used := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := used()
	work()
	return used() - before
}
