package grammaranomaly

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
)

func TestTheOldestSequenceMakesRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, func(c *Config) { c.Limits.OpenSequences = 2 }))
		a, b, c := checkout("a"), checkout("b"), checkout("c")
		r.send(a[:3]...)
		r.send(b...)
		r.send(a[3])
		r.send(c...)
		requireEachOnce(t, a[:4], r.records())
		requireQuietPartial(t, r.records())
		assert.Equal(t, 2, r.metric("open_sequences"))
		assert.Equal(t, 1, r.closedBy("limit"))
	})
}

func TestAnEndlessKeyIsCut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withSummaries, func(c *Config) { c.Limits.SequenceRecords = 7 }))
		for range 50 {
			r.send(checkout("a")...)
			require.Less(t, r.metric("buffered_bytes"), 2000)
		}
		pass(idle)
		total := 0
		for _, summary := range r.summaries() {
			length := int(summary.get("anomaly.length").Int())
			assert.LessOrEqual(t, length, 7)
			assert.True(t, summary.partial())
			total += length
		}
		assert.Equal(t, 500, total)
	})
}

func TestASequenceAtTheLimitIsWhole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, lines := start(t, newConfig(t, func(c *Config) { c.Limits.SequenceRecords = 10 })), checkout("a")
		r.send(lines[:4]...)
		r.send(lines[4:]...)
		pass(idle)
		requireWhole(t, shopModel(), lines, r.records())
	})
}

func TestBufferedBytesAreBounded(t *testing.T) {
	const limit = 100_000
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, func(c *Config) { c.Limits.BufferedBytes = limit }))
		var sent []line
		for i := range 100 {
			lines := checkout(fmt.Sprint(i))
			if i == 50 {
				lines[0].text = strings.Repeat("x", 2*limit)
			}
			sent = append(sent, lines...)
			r.send(lines...)
			require.LessOrEqual(t, r.metric("buffered_bytes"), limit)
		}
		assert.Positive(t, r.closedBy("limit"))
		pass(idle)
		requireEachOnce(t, sent, r.records())
	})
}

func TestLongKeysStayDistinctAndSmall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, long := start(t, newConfig(t, withSummaries)), strings.Repeat("é", 100_000)
		r.send(append(checkout(long+"a"), checkout(long+"b")...)...)
		assert.Less(t, r.metric("buffered_bytes"), 4000)
		pass(idle)
		got := r.summaries()
		require.Len(t, got, 2)
		requireWhole(t, shopModel(), checkout("a"), got)
		assert.NotEqual(t, got[0].key(), got[1].key())
		assert.LessOrEqual(t, len(got[0].key()), buffer.MaxKeyBytes)
		assert.Equal(t, strings.ToValidUTF8(got[0].key(), ""), got[0].key())
	})
}

func TestOutgoingBatchesAreCapped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, func(c *Config) { c.Limits.BatchRecords = 25 }))
		var lines []line
		for i := range 10 {
			lines = append(lines, checkout("long")...)
			lines = append(lines, checkout(fmt.Sprint(i))...)
			for _, l := range checkout("large") {
				l.text, l.service = strings.Repeat("x", 40_000), strings.Repeat(fmt.Sprint(l.id), 5_000)
				lines = append(lines, l)
			}
		}
		r.send(lines...)
		pass(idle)
		requireEachOnce(t, lines, r.records())
		for _, batch := range r.taken() {
			assert.LessOrEqual(t, batch.LogRecordCount(), 25)
			assert.LessOrEqual(t, (&plog.ProtoMarshaler{}).LogsSize(batch), forward.MaxBatchBytes)
		}
	})
}

func liveHeap() int {
	runtime.GC()
	runtime.GC() // empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// The limit on bytes is only as good as the estimate that it is held against.
func TestMemoryOfOpenSequences(t *testing.T) {
	skipIfShort(t)
	const sequences, length = 3000, 20
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		config := newConfig(t, withMode)
		r, steps := start(t, config), checkout("")
		r.answer(refuseForGood) // keeps nothing, so that the heap shows the processor alone
		_ = r.offer("", logsOf(checkout("warm")[:1]))
		pass(idle)
		before := liveHeap()
		for step := range length {
			lines := make([]line, sequences)
			for i := range lines {
				lines[i] = steps[step%len(steps)]
				lines[i].key = fmt.Sprintf("%032x", i)
			}
			encoded := must((&plog.ProtoMarshaler{}).MarshalLogs(logsOf(lines)))
			_ = r.ConsumeLogs(context.Background(), must((&plog.ProtoUnmarshaler{}).UnmarshalLogs(encoded)))
		}
		used := liveHeap() - before

		require.Equal(t, sequences, r.metric("open_sequences"))
		t.Logf("bytes a sequence: %d used, %d estimated", used/sequences, r.metric("buffered_bytes")/sequences)
		assert.InEpsilon(t, used, r.metric("buffered_bytes"), 0.25)
		if config.Mode == modeSummary {
			assert.Less(t, used/sequences, 1850)
		}
	})
}
