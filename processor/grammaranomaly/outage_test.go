package grammaranomaly

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

// blockUntil is an exporter that retries by itself, and has no queue.
func blockUntil(end time.Time) func(context.Context, plog.Logs) error {
	return func(ctx context.Context, _ plog.Logs) error {
		select {
		case <-time.After(time.Until(end)):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func withoutKeys(lines []line) []line {
	for i := range lines {
		lines[i].key = ""
	}
	return lines
}

// eachWayThrough runs a test on each way that a record can take.
func eachWayThrough(t *testing.T, test func(t *testing.T, withWay func(*Config), request func() []line)) {
	keyed := func() []line { return checkout(fmt.Sprint("request-", lastID.Add(1))) }
	for name, withWay := range map[string]func(*Config){"hold": func(*Config) {}, "summary": withSummaries, "learning": withLearning(10_000)} {
		bubble(t, name, func(t *testing.T) { test(t, withWay, keyed) })
		bubble(t, name+" without keys", func(t *testing.T) { test(t, withWay, func() []line { return withoutKeys(keyed()) }) })
	}
}

// An SDK soon gives up on a batch, and drops records while it waits for an answer.
func TestAnOutageRefusesAndHoldsUpNoSender(t *testing.T) {
	for _, failure := range []string{"refusing", "blocking"} {
		t.Run(failure, func(t *testing.T) {
			eachWayThrough(t, func(t *testing.T, withWay func(*Config), request func() []line) {
				r, end := start(t, newConfig(t, withWay, withEndWhen)), time.Now().Add(time.Minute)
				if r.answer(refuse); failure == "blocking" {
					r.answer(blockUntil(end))
				}
				var sent []line
				var waited time.Duration
				for time.Now().Before(end) {
					lines, began := request(), time.Now()
					r.send(lines...)
					sent, waited = append(sent, lines...), waited+time.Since(began)
					pass(time.Second)
				}
				assert.Less(t, waited, time.Second)
				assert.Positive(t, r.metric("forward_failures"))
				assert.NotEmpty(t, r.logged("The next consumer"))

				r.answer(nil)
				pass(backedOff)
				requireEachOnce(t, sent, r.records())
				assert.Equal(t, len(sent), r.metric("records_out"))
				assert.Zero(t, r.metric("detections"))
			})
		})
	}
}

func TestOnlyAFullBufferRefuses(t *testing.T) {
	const limit = 200_000
	eachWayThrough(t, func(t *testing.T, withWay func(*Config), request func() []line) {
		r := start(t, newConfig(t, withWay, withEndWhen, func(c *Config) { c.Limits.BufferedBytes = limit }))
		r.answer(refuse)
		var sent []line
		for lines := request(); r.offer("", logsOf(lines)) == nil; lines = request() {
			sent = append(sent, lines...)
			require.Less(t, len(sent), limit/100)
			pass(time.Second)
		}
		assert.InEpsilon(t, limit, r.metric("buffered_bytes"), 0.05)
		r.answer(nil)
		pass(backedOff)
		requireEachOnce(t, sent, r.records())
	})
}

func TestAStopDuringAnOutage(t *testing.T) {
	t.Run("loses nothing with storage", func(t *testing.T) {
		eachWayThrough(t, func(t *testing.T, withWay func(*Config), request func() []line) {
			config, disk := newConfig(t, withWay, withEndWhen, withStorage), newDisk()
			r, first, second := startOn(t, config, disk), request(), request()
			r.answer(hang)
			r.send(first...)
			r.send(second...)
			require.NoError(t, r.Shutdown(t.Context()))
			r = startOn(t, config, disk)
			pass(time.Second)
			requireEachOnce(t, append(first, second...), r.records())
		})
	})
	t.Run("says what it loses without", func(t *testing.T) {
		eachWayThrough(t, func(t *testing.T, withWay func(*Config), request func() []line) {
			r := start(t, newConfig(t, withWay, withEndWhen))
			r.answer(hang)
			r.send(request()...)
			r.send(request()...)
			assert.ErrorContains(t, r.Shutdown(t.Context()), "20 log records are lost")
		})
	})
}

func TestABatchThatTheNextConsumerSpoiled(t *testing.T) {
	bubble(t, "is retried as it came", func(t *testing.T) {
		r, lines := createBefore(t, NewFactory(), newConfig(t), true), withoutKeys(checkout(""))
		require.NoError(t, r.Start(t.Context(), newDisk()))
		r.answer(spoilAndRefuse)
		require.NoError(t, r.ConsumeLogs(t.Context(), logsOf(lines)))
		r.answer(nil)
		pass(backedOff)
		requireEachOnce(t, lines, r.records())
	})
	bubble(t, "also if nothing warned of that, and the call is still under way", func(t *testing.T) {
		r, lines := start(t, newConfig(t)), withoutKeys(checkout(""))
		r.answer(func(ctx context.Context, logs plog.Logs) error {
			defer time.Sleep(time.Second)
			return spoilAndRefuse(ctx, logs)
		})
		require.NoError(t, r.ConsumeLogs(t.Context(), logsOf(lines)))
		r.answer(nil)
		pass(backedOff)
		requireEachOnce(t, lines, r.records())
	})
}

// Else busy senders would keep the queue from ever running empty.
func TestRecordsPassStraightOnAgainAfterAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t))
		r.answer(refuse)
		r.send(keyless())
		r.answer(func(context.Context, plog.Logs) error { time.Sleep(50 * time.Millisecond); return nil })
		for range 100 {
			r.send(keyless())
			pass(10 * time.Millisecond)
		}
		assert.Len(t, r.records(), 101)
		assert.Zero(t, r.metric("buffered_bytes"))
	})
}

func TestABacklogThatQueuedUpKeepsItsOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, ordered := start(t, newConfig(t, func(c *Config) { c.Limits.BatchRecords = 10 })), orderedStreams()
		began := time.Now()
		r.answer(func(ctx context.Context, logs plog.Logs) error {
			// The older a batch, the longer it takes.
			time.Sleep(began.Sub(recordAt(logs, 0).Timestamp().AsTime()) / 3600)
			return ordered(ctx, logs)
		})
		lines := make([]line, 100)
		for i := range lines {
			lines[i] = keyless()
			lines[i].at = began.Add(time.Duration(i-len(lines)) * 5 * time.Minute)
		}
		for batch := range slices.Chunk(lines, 10) {
			r.send(batch...)
		}
		pass(time.Minute)
		requireEachOnce(t, lines, r.records())
	})
}

func TestACleanRestartRepeatsNothing(t *testing.T) {
	bubble(t, "of a key whose next use is open", func(t *testing.T) {
		config, disk := newConfig(t, withGrace, withStorage), newDisk()
		first, ended := startOn(t, config, disk), checkout("a")
		trailing := line{id: lastID.Add(1), at: ended[9].at.Add(1), service: "shop", key: "a", level: "INFO", text: trailingText}
		pass(time.Second)
		next := checkout("a")
		first.send(slices.Concat(ended, []line{trailing}, next[:5])...)
		pass(graced)
		require.Len(t, first.records(), 11)
		require.NoError(t, first.Shutdown(t.Context()))

		second := startOn(t, config, disk)
		second.send(next[5:]...)
		pass(graced)
		requireEachOnce(t, next, second.records())
		requireWhole(t, shopModel(), next, second.records())
		stored, _ := disk.chunks()
		assert.Empty(t, stored)
	})
	for name, takeSome := range map[string]func(*rig, context.Context, plog.Logs) error{
		"of a sequence whose first batch has left": func(*rig, context.Context, plog.Logs) error { return nil },
		"of a batch that was taken in part":        (*rig).takeHalf,
	} {
		bubble(t, name, func(t *testing.T) {
			config, disk := newConfig(t, withEndWhen, withStorage, func(c *Config) { c.Limits.BatchRecords = 6 }), newDisk()
			first, lines := startOn(t, config, disk), checkout("a")
			first.answer(func(ctx context.Context, logs plog.Logs) error {
				first.answer(refuse)
				return takeSome(first, ctx, logs)
			})
			first.send(lines...)
			require.NoError(t, first.Shutdown(t.Context()))

			second := startOn(t, config, disk)
			pass(idle)
			got := append(first.records(), second.records()...)
			requireEachOnce(t, lines, got)
			requireWhole(t, shopModel(), lines, got)
		})
	}
}
