//go:build unix

package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// BenchmarkActivityGrowth has the processor learn and then watch records without a key, from 1,000
// sources and from 100. Each source writes as much either way, so a ratio of ten is linear.
func BenchmarkActivityGrowth(b *testing.B) {
	var learning, watching, memory [2]float64
	for b.Loop() {
		for i, sources := range []int{100, 1000} {
			learned, watched, bytes := watchSources(b, sources)
			learning[i], watching[i], memory[i] = learning[i]+learned.Seconds(), watching[i]+watched.Seconds(), memory[i]+bytes
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(learning[1]/learning[0], "x-learning-cpu")
	b.ReportMetric(watching[1]/watching[0], "x-watching-cpu")
	b.ReportMetric(memory[1]/memory[0], "x-memory")
	b.ReportMetric((memory[1]-memory[0])/float64(900*b.N), "bytes/source")
}

const sourceSeconds = 900

func watchSources(b *testing.B, sources int) (learning, watching time.Duration, bytes float64) {
	path := filepath.Join(b.TempDir(), "model")
	usual := func(source int, rng *rand.Rand) string { return sentence(grammar.Symbol((source + rng.IntN(8)) % 50)) }
	training, later := sourceTraffic(b, sources, 0, sourceSeconds, usual), sourceTraffic(b, sources, sourceSeconds, 2*sourceSeconds, usual)
	failing := sourceTraffic(b, sources, 2*sourceSeconds, 2*sourceSeconds+120, func(source int, rng *rand.Rand) string {
		if source == 0 {
			return "ERROR ledger write failed"
		}
		return usual(source, rng)
	})

	learning = cpuTime(func() {
		p := startPipeline(b, path, "", "hold", map[string]any{"sequence::group_by": []string{}, "model::learn::duration": "8s"})
		p.send(b, training)
		require.Zero(b, p.metric(b, "model_loads"), "learning ended before its records did")
		time.Sleep(5 * time.Second) // asking costs CPU too
		p.awaitMetric(b, "model_loads", 0)
		require.NoError(b, p.processor.Shutdown(context.Background()))
	})

	before := liveHeap()
	p := startPipeline(b, path, "", "hold", map[string]any{"sequence::group_by": []string{}})
	watching = cpuTime(func() { p.send(b, later) })
	bytes = liveHeap() - before
	runtime.KeepAlive(later)

	p.send(b, failing) // shows that the sources were watched
	p.awaitMetric(b, "incidents", 0)
	require.NoError(b, p.processor.Shutdown(context.Background()))
	return learning, watching, bytes
}

func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// sourceTraffic has each source write a record a second, and send them every five seconds.
func sourceTraffic(b *testing.B, sources, from, to int, line func(source int, rng *rand.Rand) string) (requests [][]byte) {
	const interval, sourcesInRequest = 5, 100
	rng, start := rand.New(rand.NewPCG(uint64(from), 1)), time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)
	for second := from; second < to; second += interval {
		for first := 0; first < sources; first += sourcesInRequest {
			logs := plog.NewLogs()
			for source := first; source < first+sourcesInRequest; source++ {
				resource := logs.ResourceLogs().AppendEmpty()
				resource.Resource().Attributes().PutStr("service.name", fmt.Sprint("service-", source))
				records := resource.ScopeLogs().AppendEmpty().LogRecords()
				for i := range interval {
					record := records.AppendEmpty()
					record.SetTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Duration(second+i)*time.Second + time.Duration(rng.IntN(1e9)))))
					record.Body().SetStr(line(source, rng))
				}
			}
			request, err := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
			require.NoError(b, err)
			requests = append(requests, request)
		}
	}
	return requests
}
