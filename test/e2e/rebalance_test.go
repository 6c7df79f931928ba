package e2e

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// In these tests half of the partitions move to another scorer while 300 requests are under way.

const firstBackgroundID = 100_000

// keepBusy sends other healthy requests until the test's own n records have come out.
func (k *cluster) keepBusy(from time.Time, n int) (own []delivery) {
	k.t.Helper()
	const perRound = 40
	background := slices.Collect(slices.Chunk(startingAt(from, records(quietLog(9, 3000), 2*firstBackgroundID)), perRound))
	waitFor(k.t, "the requests that were under way", func() bool {
		if len(background) > 0 {
			k.producer.send(background[0])
			background = background[1:]
		}
		own = where(k.delivered(), func(d delivery) bool { return d.ID < firstBackgroundID })
		return len(own) >= n
	})
	return own
}

func TestScorerThatJoinsRaisesNoAlarm(t *testing.T) {
	t.Parallel()
	k := startCluster(t)
	first := k.addScorer(shortIdle)
	heads, tails := underWayAt(noon, records(quietLog(2, 300), 0))
	sent := slices.Concat(heads, tails)

	k.producer.send(heads)
	first.waitFor("the heads", func() bool { return first.accepted() == len(heads) })
	k.addScorer(shortIdle)
	k.producer.send(tails)
	got := k.keepBusy(noon.Add(time.Second), len(sent))

	requireExactlyOnce(t, sent, got)
	moved := k.keysAt(1)
	pieces := where(got, func(d delivery) bool { return moved[d.Key] })
	require.InDelta(t, len(sent)/2, len(pieces), float64(len(sent))/4)
	requireQuiet(t, pieces)
}

// The scorer that takes over has run for longer than idle_timeout, so its own start explains nothing.
func TestScorerThatLeavesRaisesNoAlarm(t *testing.T) {
	t.Parallel()
	k := startCluster(t)
	staying := k.addScorer(shortIdle)
	leaving := k.addScorer(noTimeouts, `receivers: {kafka: {group_instance_id: ""}}`)
	earlier := records(quietLog(3, 100), firstBackgroundID)
	k.producer.send(earlier)
	k.await(len(earlier))
	time.Sleep(shortIdleTimeout)
	heads, tails := underWayAt(noon, records(quietLog(2, 300), 0))

	k.producer.send(heads)
	staying.waitFor("the heads", func() bool { return staying.accepted()+leaving.accepted() == len(earlier)+len(heads) })
	leftBehind := leaving.accepted() - len(k.backends[1].all()) // these stay in its storage
	require.Positive(t, leftBehind)
	leaving.stop()
	k.producer.send(tails)
	got := k.keepBusy(noon.Add(time.Second), len(heads)+len(tails)-leftBehind)

	hasHead := map[string]bool{}
	for _, d := range got {
		hasHead[d.Key] = hasHead[d.Key] || d.Time.AsTime().Equal(noon)
	}
	pieces := where(got, func(d delivery) bool { return !hasHead[d.Key] })
	require.NotEmpty(t, pieces)
	requireQuiet(t, pieces)
}
