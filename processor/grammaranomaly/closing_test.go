package grammaranomaly

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
)

func TestIdleTimeoutCountsFromTheLastRecord(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r, lines := start(t, newConfig(t, withMode)), checkout("a")
		for _, l := range lines {
			r.send(l)
			pass(30*time.Second - time.Millisecond)
			require.Empty(t, r.verdicts())
		}
		r = start(t, newConfig(t, withMode))
		r.send(lines...)
		pass(idle)
		requireWhole(t, shopModel(), lines, r.verdicts())
		assert.Equal(t, 1, r.closedBy("idle_timeout"))
	})
}

func TestARequestThatNeverEndsIsDetected(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, lines := start(t, newConfig(t, withEndWhen)), checkout("a")[:5]
		r.send(lines...)
		pass(idle)
		requireWhole(t, shopModel(), lines, r.records())
		assert.True(t, r.records()[0].detected())
	})
}

func TestATrickleIsFlushedAtMaxAge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, lines := start(t, newConfig(t, func(c *Config) { c.Sequence.MaxAge = 90 * time.Second })), checkout("a")
		for _, l := range lines[:5] {
			r.send(l)
			pass(19 * time.Second)
		}
		requireEachOnce(t, lines[:5], r.records())
		assert.Equal(t, 1, r.closedBy("max_age"))

		pass(time.Hour) // the rest of a cut sequence is expected for as long as it takes
		r.send(lines[5:]...)
		pass(idle)
		requireEachOnce(t, lines, r.records())
		requireQuietPartial(t, r.records())
	})
}

func TestLateRecordsArePartialUntilTheKeyIsForgotten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, lines := start(t, newConfig(t)), checkout("a")
		r.send(lines[:6]...)
		pass(idle)
		r.send(lines[6:]...)
		pass(idle)
		requireQuietPartial(t, r.records()[6:])

		pass(5 * time.Minute)
		r.send(checkout("a")...)
		pass(idle)
		requireWhole(t, shopModel(), lines, r.records()[10:])
	})
}

func TestEndWhen(t *testing.T) {
	bubble(t, "earlier records later in the batch belong", func(t *testing.T) {
		r, lines := start(t, newConfig(t, withEndWhen)), checkout("a")
		backward := slices.Clone(lines)
		slices.Reverse(backward)
		r.send(backward...)
		requireEachOnce(t, lines, r.records())
		requireWhole(t, shopModel(), lines, r.records())
	})
	for name, timed := range map[string]bool{"a key used again starts afresh": true, "also without times": false} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t, withEndWhen))
			var lines []line
			for range 3 {
				lines = append(lines, checkout("a")...)
				pass(time.Second)
			}
			for i := range lines {
				if !timed {
					lines[i].at = time.Time{}
				}
			}
			r.send(lines[:25]...)
			r.send(lines[25:]...)
			requireEachOnce(t, lines, r.records())
			requireWhole(t, shopModel(), lines[:10], r.records())
			assert.Equal(t, 3, r.closedBy("end_when"))
		})
	}
	bubble(t, "a straggler stays out of the key's next sequence", func(t *testing.T) {
		r, first := start(t, newConfig(t, withEndWhen)), checkout("a")
		r.send(without(first, "cart loaded")...)
		pass(time.Second)
		second := checkout("a")
		r.send(second[:4]...)
		r.send(first[2])
		requireQuietPartial(t, r.records()[9:])
		r.send(second[4:]...)
		requireEachOnce(t, second, r.records()[10:])
		requireWhole(t, shopModel(), second, r.records()[10:])
	})
	bubble(t, "a condition that fails is false, and the next is tried", func(t *testing.T) {
		r, lines := start(t, newConfig(t, withEndWhen, func(c *Config) {
			c.Sequence.EndWhen = append([]string{`ParseJSON(log.body)["done"] == true`}, c.Sequence.EndWhen...)
		})), checkout("a")
		r.send(lines...)
		requireWhole(t, shopModel(), lines, r.records())
		assert.Len(t, r.log.FilterField(zap.String("option", "sequence.end_when")).All(), 1)
	})
}

func TestAKeyUsedAgainAtOnce(t *testing.T) {
	for _, size := range []int{1, 3, 9, 10, 11, 30} {
		bubble(t, fmt.Sprint("at one time, in batches of ", size), func(t *testing.T) {
			r, lines := start(t, newConfig(t, withEndWhen)), slices.Concat(checkout("a"), checkout("a"), checkout("a"))
			for i := range lines {
				lines[i].at = time.Now()
			}
			for batch := range slices.Chunk(lines, size) {
				r.send(batch...)
			}
			requireEachOnce(t, lines, r.records())
			requireWhole(t, shopModel(), lines[:10], r.records())
		})
	}
	for name, begun := range map[string]int{"opens the next sequence": 0, "continues it": 4} {
		t.Run("a straggler in the batch that "+name, func(t *testing.T) {
			eachMode(t, func(t *testing.T, withMode func(*Config)) {
				disk := newDisk()
				r, first := startOn(t, newConfig(t, withMode, withEndWhen, withStorage), disk), deployedCheckout("a")
				r.send(without(first, "feature flags")...)
				pass(time.Second)
				second := checkout("a")
				r.send(second[:begun]...)
				r.send(slices.Concat(second[begun:6], first[1:2])...)
				r.send(second[6:]...)

				requireEachOnce(t, append(first, second...), r.records())
				last := r.verdicts()[len(r.verdicts())-1:]
				requireWhole(t, shopModel(), second, last)
				assert.Equal(t, 1, r.closedBy("late"))
				assert.Equal(t, 2, r.closedBy("end_when"))
				assert.Equal(t, 1, r.metric("unseen_events"))
				left, _ := disk.chunks()
				assert.Empty(t, left)
			})
		})
	}
}
