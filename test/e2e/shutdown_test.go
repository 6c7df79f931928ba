package e2e

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSIGTERMUnderLoadLosesNothing(t *testing.T) {
	t.Parallel()
	const senders = 3
	bin := built(t)
	m := shopModel(t, bin.cli)
	var all []record
	var logs [senders][]record
	for i := range logs {
		logs[i] = records(faultyLog(uint64(10+i), 10_000), len(all))
		all = append(all, logs[i]...)
	}
	whole := m.scoreRecords(all)

	for round := range sized(1, 15) {
		backend := startBackend(t)
		c := newCollector(t, bin.collector, backend, otlpToOTLP).withModel(m).start()
		var acknowledged [senders][]record
		var sending sync.WaitGroup
		loaded := make(chan struct{})
		signalLoaded := sync.OnceFunc(func() { close(loaded) })
		for i, log := range logs {
			sending.Go(func() {
				defer signalLoaded()
				for batch := range slices.Chunk(log, batchSize) {
					if c.sender().post(t.Context(), encode(batch)) != nil {
						return
					}
					if acknowledged[i] = append(acknowledged[i], batch...); len(acknowledged[i]) > 5000+1000*round {
						signalLoaded()
					}
				}
			})
		}
		<-loaded
		c.stop()
		sending.Wait()

		got := backend.all()
		requireExactlyOnce(t, slices.Concat(acknowledged[:]...), got)
		require.Less(t, len(got), len(all), "the load ended before the signal")
		require.NotEmpty(t, where(got, func(d delivery) bool { return d.Partial }), "no sequence was open at the signal")
		for _, d := range got {
			require.True(t, d.Scored, "%+v", d)
			if !d.Partial {
				require.Equal(t, whole[d.Key], d.verdict)
			} else if d.Detected {
				require.True(t, whole[d.Key].Detected, "detected only because it was cut short: %+v", d)
			}
		}
	}
}
