//go:build unix

package bench

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/open-telemetry/opentelemetry-collector-contrib/extension/storage/filestorage"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/extension/extensiontest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor/processortest"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly"
)

const (
	blockPattern = `blk_-?\d+`
	// Each pass over the lines writes its own number in place of passMark, so
	// that its blocks are new ones.
	passMark = "blk_00000"
)

// BenchmarkProcessorCost sends the raw HDFS test lines through decode, the
// processor and encode, and through a baseline in turn. It reports the CPU time of
// the whole process, garbage collection included, and the ratio of the two.
func BenchmarkProcessorCost(b *testing.B) {
	hdfs := loadBlocks(b)
	hold := func(*grammaranomaly.Config) {}
	summary := func(c *grammaranomaly.Config) { c.Mode = "summary" }
	stored := func(c *grammaranomaly.Config) { c.Storage = &storageID }
	for _, test := range []struct {
		name     string
		baseline func(plog.Logs)
		edit     func(*grammaranomaly.Config)
	}{
		{"hold", addFourAttributes, hold},
		{"summary", func(plog.Logs) {}, summary},
		{"hold+key_pattern", addFourAttributes, func(c *grammaranomaly.Config) { c.Sequence.GroupBy, c.Sequence.KeyPattern = nil, blockPattern }},
		{"hold+end_when", addFourAttributes, func(c *grammaranomaly.Config) { c.Sequence.EndWhen = []string{`IsMatch(log.body, "request done")`} }},
		{"hold+storage", addFourAttributes, stored},
		{"summary+storage", func(plog.Logs) {}, func(c *grammaranomaly.Config) { summary(c); stored(c) }},
	} {
		b.Run(test.name, func(b *testing.B) {
			const passes = 8 // enough for garbage to be collected on the time of its maker
			line := startPipeline(b, hdfs, test.edit)
			var ours, baseline time.Duration
			for b.Loop() {
				baseline += cpuTime(func() {
					for range passes {
						hdfs.send(b, func(logs plog.Logs) error { test.baseline(logs); return encode(logs) })
					}
				})
				ours += cpuTime(func() {
					for range passes {
						line.send(b)
					}
					line.awaitVerdicts()
				})
			}
			records := float64(b.N * passes * hdfs.records)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(ours)/records, "cpu-ns/record")
			b.ReportMetric(float64(baseline)/records, "baseline-ns/record")
			b.ReportMetric(float64(ours)/float64(baseline), "x-baseline")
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
	hdfs := loadBlocks(b)
	for _, mode := range []string{"hold", "summary"} {
		b.Run(mode, func(b *testing.B) {
			line := startPipeline(b, hdfs, func(c *grammaranomaly.Config) { c.Mode = mode })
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
					seconds := elapsed(senders, func() { line.send(b) })
					ours[senders] += float64(line.scored.Load()-before) / seconds
					line.awaitVerdicts()
					baseline[senders] += float64(senders) / elapsed(senders, func() { hdfs.send(b, encode) })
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

// blocks is the HDFS test lines as OTLP requests, and a model of the training lines.
type blocks struct {
	modelPath string
	requests  [][]byte
	marks     [][]int // where each request has passMark
	records   int
	passes    atomic.Int64
}

func loadBlocks(b *testing.B) *blocks {
	block := regexp.MustCompile(blockPattern)
	read := func(name string) []string {
		lines, err := dataset.Lines(dataset.Path(b, name))
		require.NoError(b, err)
		return lines
	}
	hdfs := &blocks{modelPath: filepath.Join(b.TempDir(), "hdfs.model")}

	trainer, err := model.NewTrainer(model.Settings{})
	require.NoError(b, err)
	var keys []string
	drafts := map[string][]template.Draft{}
	for _, line := range read("raw/hdfs/train.log.gz") {
		draft, err := trainer.Event("", logtext.Message{Text: line})
		require.NoError(b, err)
		key := block.FindString(line)
		if drafts[key] = append(drafts[key], draft); len(drafts[key]) == 1 {
			keys = append(keys, key)
		}
	}
	for _, key := range keys {
		trainer.Add("", key, verdict.Untimed(drafts[key], verdict.Cut{}))
	}
	trained, _, err := trainer.Train(b.Context(), nil)
	require.NoError(b, err)
	require.NoError(b, trained.Save(hdfs.modelPath))

	mark := regexp.MustCompile(passMark)
	for lines := range slices.Chunk(read("raw/hdfs/test.log.gz"), 1000) {
		logs := plog.NewLogs()
		resource := logs.ResourceLogs().AppendEmpty()
		resource.Resource().Attributes().PutStr("service.name", "hdfs")
		records := resource.ScopeLogs().AppendEmpty().LogRecords()
		for _, line := range lines {
			line = block.ReplaceAllStringFunc(line, func(id string) string { return passMark + id[len(id)-14:] })
			record := records.AppendEmpty()
			hdfs.records++
			record.SetTimestamp(pcommon.Timestamp(1e18 + hdfs.records))
			record.Body().SetStr(line)
			record.Attributes().PutStr("block", block.FindString(line))
		}
		request, err := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
		require.NoError(b, err)
		var marks []int
		for _, match := range mark.FindAllIndex(request, -1) {
			marks = append(marks, match[0])
		}
		hdfs.requests, hdfs.marks = append(hdfs.requests, request), append(hdfs.marks, marks)
	}
	return hdfs
}

// send makes one pass over the lines.
func (h *blocks) send(b *testing.B, consume func(plog.Logs) error) {
	pass := fmt.Sprintf("blk_%05d", h.passes.Add(1))
	buffer := bytes.Clone(h.requests[0])
	for i, request := range h.requests {
		buffer = append(buffer[:0], request...)
		for _, at := range h.marks[i] {
			copy(buffer[at:], pass)
		}
		logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(buffer)
		if err == nil {
			err = consume(logs)
		}
		if !assert.NoError(b, err) {
			b.FailNow()
		}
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

func addFourAttributes(logs plog.Logs) {
	eachRecord(logs, func(record plog.LogRecord) {
		record.Attributes().PutInt("anomaly.info", 1)
		record.Attributes().PutDouble("anomaly.density", 0.05)
		record.Attributes().PutDouble("anomaly.score", 0.3)
		record.Attributes().PutBool("anomaly.detected", false)
	})
}

func encode(logs plog.Logs) error {
	_, err := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
	return err
}

// pipeline is the processor, with its own metrics on, before an encoder.
type pipeline struct {
	hdfs         *blocks
	processor    consumer.Logs
	sent, scored atomic.Int64 // records
}

var storageID = component.MustNewID("file_storage")

type storageHost map[component.ID]component.Component

func (h storageHost) GetExtensions() map[component.ID]component.Component { return h }

func startPipeline(b *testing.B, hdfs *blocks, edit func(*grammaranomaly.Config)) *pipeline {
	storageFactory := filestorage.NewFactory()
	storageConfig := storageFactory.CreateDefaultConfig().(*filestorage.Config)
	storageConfig.Directory = b.TempDir()
	storage, err := storageFactory.Create(b.Context(), extensiontest.NewNopSettings(storageFactory.Type()), storageConfig)
	require.NoError(b, err)

	factory := grammaranomaly.NewFactory()
	config := factory.CreateDefaultConfig().(*grammaranomaly.Config)
	config.Model.Path = hdfs.modelPath
	config.Sequence.GroupBy = []string{"block"}
	config.Sequence.IdleTimeout = 200 * time.Millisecond // a pass takes less
	config.Limits.BufferedBytes = 1 << 30
	edit(config)
	if config.Storage != nil {
		config.Sequence.IdleTimeout *= 3
	}
	settings := processortest.NewNopSettings(factory.Type())
	settings.MeterProvider = sdkmetric.NewMeterProvider(sdkmetric.WithReader(sdkmetric.NewManualReader()))

	p := &pipeline{hdfs: hdfs}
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
		length, _ := summary.Attributes().Get("anomaly.length")
		p.scored.Add(length.Int())
	})
	return err
}

func (p *pipeline) send(b *testing.B) {
	p.sent.Add(int64(p.hdfs.records))
	p.hdfs.send(b, func(logs plog.Logs) error { return p.processor.ConsumeLogs(context.Background(), logs) })
}

func (p *pipeline) awaitVerdicts() {
	for p.scored.Load() < p.sent.Load() {
		time.Sleep(20 * time.Millisecond)
	}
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
