//go:build unix

package bench

import (
	"context"
	"path/filepath"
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
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processortest"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly"
	"github.com/grammaranomaly/grammaranomaly/test/traffic"
)

// modelled is some traffic, with a model of its training lines.
type modelled struct {
	*traffic.Traffic
	modelPath string
}

func learned(b *testing.B, source traffic.Source) modelled {
	m := modelled{source.Load(b), filepath.Join(b.TempDir(), "model")}
	learner := startPipeline(b, m.modelPath, m.GroupBy, "summary", map[string]any{"model::learn::duration": "4s", "sequence::idle_timeout": "1s"})
	m.Training.Send(b, learner.consume)
	learner.awaitMetric(b, "model_loads", 0)
	return m
}

// pipeline is the processor, with its own metrics on, before an encoder.
type pipeline struct {
	processor processor.Logs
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
	p.processor, err = factory.CreateLogs(b.Context(), settings, config, next)
	require.NoError(b, err)
	require.NoError(b, p.processor.Start(b.Context(), storageHost{storageID: storage}))
	b.Cleanup(func() { require.NoError(b, p.processor.Shutdown(context.Background())) })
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
	traffic.EachRecord(logs, func(summary plog.LogRecord) {
		if length, ok := summary.Attributes().Get("anomaly.length"); ok {
			p.scored.Add(length.Int())
		}
	})
	return err
}

func (p *pipeline) consume(logs plog.Logs) error {
	return p.processor.ConsumeLogs(context.Background(), logs)
}

func (p *pipeline) cost(b *testing.B, logs *traffic.Requests) time.Duration {
	return cpuTime(func() {
		logs.SendPasses(b, p.consume)
		p.awaitVerdicts(b)
	})
}

func (p *pipeline) awaitVerdicts(b *testing.B) {
	for p.metric(b, "buffered_bytes") > 0 {
		time.Sleep(50 * time.Millisecond)
	}
}

// awaitMetric waits until a sum is over a value.
func (p *pipeline) awaitMetric(b *testing.B, name string, over int64) {
	for began := time.Now(); p.metric(b, name) <= over; time.Sleep(50 * time.Millisecond) {
		require.Less(b, time.Since(began), 5*time.Minute, name)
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
