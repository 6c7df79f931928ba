//go:build unix

package bench

import (
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/test/traffic"
)

// BenchmarkProcessorCost sends public logs through decode, the processor and encode,
// and through a baseline in turn. Incidents are on. It reports the CPU time of the
// whole process, garbage collection included, and the ratio of the two.
func BenchmarkProcessorCost(b *testing.B) {
	type options = map[string]any
	for _, data := range []struct {
		traffic.Source
		extra map[string]options
	}{
		{traffic.HDFS, map[string]options{
			"hold+key_pattern": {"sequence::group_by": []string{}, "sequence::key_pattern": traffic.BlockPattern},
			"hold+storage":     {"storage": storageID.String(), "sequence::idle_timeout": "600ms"},
			"summary+storage":  {"storage": storageID.String(), "sequence::idle_timeout": "600ms"},
		}},
		{traffic.Pino, map[string]options{
			"hold+end_when":   {"sequence::end_when": []string{`log.attributes["msg"] == "request completed"`}},
			"summary+refresh": {"model::learn::refresh": "24h"},
		}},
		{traffic.TrainTicket, nil},
		{traffic.Shop, nil},
	} {
		b.Run(data.Name, func(b *testing.B) {
			logs := learned(b, data.Source)
			for _, name := range append([]string{"hold", "summary"}, slices.Sorted(maps.Keys(data.extra))...) {
				b.Run(name, func(b *testing.B) {
					mode, _, _ := strings.Cut(name, "+")
					line := startPipeline(b, logs.modelPath, logs.GroupBy, mode, data.extra[name])
					var ours, baseline time.Duration
					for b.Loop() {
						baseline += cpuTime(func() { logs.Healthy.SendPasses(b, floorOf(mode)) })
						ours += line.cost(b, logs.Healthy)
					}
					records := float64(b.N * logs.Healthy.Passes() * logs.Healthy.Records)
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
	for _, source := range traffic.All {
		b.Run(source.Name, func(b *testing.B) {
			logs := learned(b, source)
			for _, mode := range []string{"hold", "summary"} {
				b.Run(mode, func(b *testing.B) {
					calm, failing := startPipeline(b, logs.modelPath, logs.GroupBy, mode, nil), startPipeline(b, logs.modelPath, logs.GroupBy, mode, nil)
					var healthy, outage time.Duration
					for b.Loop() {
						healthy += calm.cost(b, logs.Healthy)
						outage += failing.cost(b, logs.Outage)
					}
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(float64(outage)/float64(b.N*logs.Outage.Passes()*logs.Outage.Records), "cpu-ns/record")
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
	hdfs := learned(b, traffic.HDFS)
	for _, mode := range []string{"hold", "summary"} {
		b.Run(mode, func(b *testing.B) {
			line := startPipeline(b, hdfs.modelPath, hdfs.GroupBy, mode, nil)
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
					seconds := elapsed(senders, func() { hdfs.Healthy.Send(b, line.consume) })
					ours[senders] += float64(line.scored.Load()-before) / seconds
					line.awaitVerdicts(b)
					baseline[senders] += float64(senders) / elapsed(senders, func() { hdfs.Healthy.Send(b, encode) })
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

// floorOf returns the least that any processor would do in a mode.
func floorOf(mode string) func(plog.Logs) error {
	if mode == "summary" {
		return encode
	}
	return func(logs plog.Logs) error {
		traffic.EachRecord(logs, func(record plog.LogRecord) {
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
