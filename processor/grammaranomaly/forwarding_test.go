package grammaranomaly

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/otel/attribute"
)

func requireRetryable(t *testing.T, err error) {
	t.Helper()
	require.Error(t, err)
	require.False(t, consumererror.IsPermanent(err))
}

func TestRefusedRecordsAreRetried(t *testing.T) {
	for name, failure := range map[string]func(*backend) func(context.Context, plog.Logs) error{
		"refused":             func(*backend) func(context.Context, plog.Logs) error { return refuse },
		"spoiled and refused": func(*backend) func(context.Context, plog.Logs) error { return spoilAndRefuse },
		"refused in part":     func(b *backend) func(context.Context, plog.Logs) error { return b.takeHalf },
		"one exporter refuses a part, another all": func(*backend) func(context.Context, plog.Logs) error {
			return func(context.Context, plog.Logs) error {
				return errors.Join(consumererror.NewLogs(errDown, logsOf([]line{keyless()})), errDown)
			}
		},
	} {
		bubble(t, name, func(t *testing.T) {
			r, lines := start(t, newConfig(t, withEndWhen)), checkout("a")
			r.answer(failure(r.backend))
			r.send(lines...)
			pass(time.Hour)
			r.answer(nil)
			pass(backedOff)

			requireEachOnce(t, lines, r.records())
			requireWhole(t, shopModel(), lines, r.records())
			assert.Equal(t, len(lines), r.metric("records_out"))
			failures := r.metric("forward_failures", attribute.Bool("permanent", false))
			assert.True(t, 0 < failures && failures < 750, "backoff: %d failures in an hour", failures)
		})
	}
}

const smallBuffer = 100_000

func withSmallBuffer(c *Config) { c.Limits.BufferedBytes = smallBuffer }

// fill leaves no room in a small buffer, for as long as the backend fails.
func (r *rig) fill() line {
	large := keyless()
	large.text = strings.Repeat("x", smallBuffer)
	r.send(large)
	return large
}

func TestAFullBufferRefusesBatchesWhole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, b := start(t, newConfig(t, withEndWhen, withSmallBuffer)), checkout("b")
		r.answer(func(_ context.Context, logs plog.Logs) error { return consumererror.NewLogs(errDown, logs) })
		r.send(b[:5]...)
		a := []line{r.fill()}

		mixed := slices.Concat(b[5:], []line{keyless()})
		logs := logsOf(mixed)
		err := r.offer("", logs)
		requireRetryable(t, err)
		assert.ErrorContains(t, err, "limits.buffered_bytes")
		assert.NotErrorAs(t, err, &consumererror.Logs{}, "a receiver would retry another batch's records in place of its own")
		assert.Equal(t, len(mixed), logs.LogRecordCount())
		assert.Equal(t, len(mixed), r.metric("records_refused"))

		r.answer(nil)
		pass(backedOff)
		require.NoError(t, r.offer("", logs))
		pass(0)
		requireEachOnce(t, append(append(a, b[:5]...), mixed...), r.records())
		requireWhole(t, shopModel(), b, withKey("b", r.records()))
	})
}

func TestPermanentErrorsAreCountedAndLogged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen))
		r.answer(refuseForGood)
		r.send(checkout("a")...)
		r.answer(nil)
		next := checkout("b")
		r.send(next...)
		requireEachOnce(t, next, r.records())
		assert.Equal(t, 10, r.metric("records_dropped"))
		assert.Equal(t, 1, r.metric("forward_failures", attribute.Bool("permanent", true)))
		assert.Len(t, r.logged("for good"), 1)
	})
}

func TestNothingPilesUpBehindASlowConsumer(t *testing.T) {
	const limit, oneBatch = 200_000, 6000
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, func(c *Config) { c.Limits.BufferedBytes, c.Limits.BatchRecords = limit, 10 }))
		gate := make(chan struct{})
		r.answer(func(context.Context, plog.Logs) error { <-gate; return nil })
		goroutines := runtime.NumGoroutine()
		var accepted []line
		for i := range 200 {
			lines, began := checkout(fmt.Sprint(i)), time.Now()
			if err := r.offer("", logsOf(lines)); err == nil {
				accepted = append(accepted, lines...)
			} else {
				requireRetryable(t, err)
			}
			require.LessOrEqual(t, time.Since(began), time.Second)
		}
		assert.Positive(t, r.metric("records_refused"))
		assert.LessOrEqual(t, r.metric("buffered_bytes"), limit+oneBatch)
		assert.LessOrEqual(t, runtime.NumGoroutine(), goroutines+2*4, "four senders, each with one that reports its call as overdue")

		// Room that comes while a sender waits spares it the refusal.
		time.AfterFunc(time.Second/2, func() { close(gate) })
		last := checkout("last")
		r.send(last...)
		requireEachOnce(t, append(accepted, last...), r.records())
	})
}

func TestTimeUnderBackPressureIsNotIdleness(t *testing.T) {
	outage := func(t *testing.T, withMode func(*Config)) (*rig, []line) {
		r, lines := start(t, newConfig(t, withMode, withEndWhen, withSmallBuffer)), checkout("a")
		r.send(lines[:5]...)
		r.answer(refuse)
		r.fill()
		for range 10 {
			requireRetryable(t, r.offer("", logsOf(lines[5:])))
			pass(10 * time.Second)
		}
		r.answer(nil)
		pass(backedOff)
		return r, lines
	}
	t.Run("the sender returns", func(t *testing.T) {
		eachMode(t, func(t *testing.T, withMode func(*Config)) {
			r, lines := outage(t, withMode)
			r.send(lines[5:]...)
			requireWhole(t, shopModel(), lines, withKey("a", r.verdicts()))
		})
	})
	t.Run("the sender gives up", func(t *testing.T) {
		eachMode(t, func(t *testing.T, withMode func(*Config)) {
			r, _ := outage(t, withMode)
			pass(idle)
			requireQuietPartial(t, withKey("a", r.verdicts()))
		})
	})
}

// A sender that keeps its order sends nothing else until such a batch is taken.
func TestTimeBehindABatchWithoutKeysIsNotIdleness(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r, lines, unfinished := start(t, newConfig(t, withMode, withEndWhen, withSmallBuffer)), checkout("a"), checkout("b")[:5]
		r.send(slices.Concat(lines[:5], unfinished)...)
		r.answer(refuse)
		r.fill()
		for range 10 {
			requireRetryable(t, r.offer("", logsOf([]line{keyless()})))
			pass(10 * time.Second)
		}
		r.answer(nil)
		pass(backedOff)
		r.send(keyless())
		pass(20 * time.Second)
		r.send(lines[5:]...)
		requireWhole(t, shopModel(), lines, r.verdicts())
		pass(11 * time.Second)
		requireWhole(t, shopModel(), unfinished, withKey("b", r.verdicts()))
	})
	bubble(t, "nor does its success end a refusal of the others", func(t *testing.T) {
		disk := newDisk()
		r, lines := startOn(t, newConfig(t, withStorage, withEndWhen), disk), checkout("a")
		r.send(lines[:5]...)
		disk.set(true, false)
		for range 10 {
			requireRetryable(t, r.offer("", logsOf(lines[5:])))
			r.send(keyless())
			pass(10 * time.Second)
		}
		disk.set(false, false)
		r.send(lines[5:]...)
		requireWhole(t, shopModel(), lines, r.verdicts())
	})
}

// Each refusal replaces a batch of many spans with another, so the chain must be walked only once.
func TestABatchOfManyServicesOutlastsRefusalsInPart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t))
		r.answer(r.takeHalf)
		var lines []line
		for service := range 1000 {
			lines = append(lines, inService(fmt.Sprint("service-", service), []line{keyless()})...)
		}
		r.send(lines...)
		pass(time.Minute)
		requireEachOnce(t, lines, r.records())
	})
}
