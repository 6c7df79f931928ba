package grammaranomaly

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

// anyBatch may be empty. After a while a new service comes, and errors.
func anyBatch(random *rand.Rand, key string, isLate bool) (lines []line) {
	if random.IntN(10) == 0 {
		return nil
	}
	if random.IntN(3) > 0 {
		lines = checkout(key)
	}
	lines = append(lines, says("shop", "INFO", "cache warmed"))
	if !isLate {
		return lines
	}
	odd := corrupt()
	odd.at = []time.Time{odd.at, odd.at, time.Unix(0, 0), time.Unix(-1, 0), odd.at.AddDate(200, 0, 0)}[random.IntN(5)]
	odd.service = []string{"shop", "mailer"}[random.IntN(2)]
	return append(lines, odd)
}

func TestConcurrentSendersLoseNothingFromLearningToShutdown(t *testing.T) {
	const senders, batches = 4, 120
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, withEndWhen, withTenants, withIncidents, withLearning(120), withPartitions,
			func(c *Config) { c.Model.Learn.Get().Refresh = 20 * time.Second }))
		var calls atomic.Int64
		r.answer(func(context.Context, plog.Logs) error {
			switch calls.Add(1) % 23 {
			case 0:
				return errors.New("the backend is away")
			case 7:
				time.Sleep(time.Second)
			}
			return nil
		})

		var running sync.WaitGroup
		accepted := make([][]line, senders)
		for sender := range senders {
			running.Go(func() {
				random := rand.New(rand.NewPCG(uint64(sender), 1))
				for i := 0; ; i++ {
					lines := anyBatch(random, fmt.Sprint(sender, "-", i), i > batches/2)
					if err := r.offer(fmt.Sprint("tenant-", sender%2), logsOf(lines)); err == nil {
						accepted[sender] = append(accepted[sender], lines...)
					} else if errors.Is(err, errNotRunning) {
						return
					}
					time.Sleep(time.Second)
				}
			})
		}
		for range batches {
			time.Sleep(time.Second)
			r.metric("open_incidents")
		}
		assert.NoError(t, r.Shutdown(t.Context()))
		running.Wait()

		var all []line
		for _, lines := range accepted {
			all = append(all, lines...)
		}
		requireEachOnce(t, all, r.records())
		require.NotEmpty(t, r.verdicts())
		require.NotEmpty(t, r.incidents("open"))
		require.NotEmpty(t, r.logged("Learning new partitions"))
		require.NotEmpty(t, r.logged("Model refreshed"))
	})
}
