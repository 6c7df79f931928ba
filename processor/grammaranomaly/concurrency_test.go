package grammaranomaly

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// Senders, ticks, retries, learning, a reload and shutdown all overlap, for the
// race detector to watch.
func TestEverythingAtOnce(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		config := newConfig(t, withMode, withEndWhen, withTenants, withLearning(50), func(c *Config) {
			c.Limits.OpenSequences, c.Limits.BatchRecords = 30, 20
		})
		r := start(t, config)
		var mu sync.Mutex
		var accepted []line
		var senders sync.WaitGroup
		for sender := range 4 {
			senders.Go(func() {
				for batch := range slices.Chunk(traffic(uint64(sender), 150), 10) {
					if r.offer(fmt.Sprint(sender%2), logsOf(batch)) == nil {
						mu.Lock()
						accepted = append(accepted, batch...)
						mu.Unlock()
					}
					time.Sleep(250 * time.Millisecond) // as the ticks do
				}
			})
		}
		time.Sleep(10 * time.Second)
		require.NotNil(t, must(model.Load(config.Model.Path)))
		require.NoError(t, deployedModel().Save(config.Model.Path))
		r.answer(r.takeHalf)
		time.Sleep(10 * time.Second)
		require.NoError(t, r.Shutdown(t.Context()))
		senders.Wait()

		got := r.records()
		ids := map[int64]int{}
		for _, record := range got {
			ids[record.id()]++
		}
		for _, l := range accepted {
			require.Equal(t, 1, ids[l.id])
		}
		assert.Len(t, got, len(accepted))
		assert.Len(t, r.logged("Model loaded"), 2)
	})
}
