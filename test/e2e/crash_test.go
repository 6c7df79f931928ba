package e2e

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

func inBothModes(t *testing.T, test func(t *testing.T, bin programs, mode string)) {
	t.Parallel()
	bin := built(t)
	for _, mode := range []string{"hold", "summary"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			test(t, bin, mode)
		})
	}
}

// recordsAndVerdicts returns the sender's records, and the deliveries that carry the verdicts.
func recordsAndVerdicts(t *testing.T, mode string, got []delivery) (passed, scored []delivery) {
	t.Helper()
	if mode == "summary" {
		return splitSummaries(t, got)
	}
	return got, got
}

func TestKillUnderLoadLosesNothingWithStorage(t *testing.T) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		backend := startBackend(t)
		c := newCollector(t, bin.collector, backend, recipe(t, "durable.yaml"),
			options("mode: "+mode+", sequence: {idle_timeout: 2s}")).withModel(shopModel(t, bin.cli)).start()
		kills := sized(4, 60)
		sent := records(faultyLog(3, 1000*(kills+1)), 0)

		// The sender runs through the kills. It may lead by a little, so that each one finds it busy.
		share := len(sent) / (kills + 1)
		var acknowledged, allowed atomic.Int64
		ctx, to, done := t.Context(), c.sender(), make(chan error, 1)
		go func() { done <- sendAllowed(ctx, to, sent, &allowed, &acknowledged) }()
		rng := rand.New(rand.NewPCG(1, 2))
		for kill := range kills {
			allowed.Store(int64((kill + 1) * share))
			target := int64(kill*share + rng.IntN(share/4))
			c.waitFor("the sender", func() bool { return acknowledged.Load() > target })
			c.kill()
			c.start()
		}
		allowed.Store(int64(len(sent)))
		require.NoError(t, <-done)
		c.waitFor("the processor to empty", c.drained)
		c.stop()

		got, _ := recordsAndVerdicts(t, mode, backend.all())
		t.Logf("%d kills, %d records, %d arrived twice", kills, len(sent), requireAtLeastOnce(t, sent, got))

		c.start()
		require.Zero(t, c.ownMetric("records_in"), "forwarded records are still in storage")
	})
}

func sendAllowed(ctx context.Context, to sender, records []record, allowed, acknowledged *atomic.Int64) error {
	for batch := range slices.Chunk(records, batchSize) {
		for acknowledged.Load() >= allowed.Load() && ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
		if err := to.send(ctx, batch); err != nil {
			return err
		}
		acknowledged.Add(int64(len(batch)))
	}
	return nil
}

func (c *collector) drained() bool {
	return c.ownMetric("open_sequences") == 0 && c.ownMetric("records_out") == c.ownMetric("records_in")
}

// Each restart falls between two batches, when dozens of requests are open.
func TestOpenSequencesCarryOnAcrossRestarts(t *testing.T) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		m, backend := shopModel(t, bin.cli), startBackend(t)
		c := newCollector(t, bin.collector, backend, recipe(t, "durable.yaml"), noTimeouts, options("mode: "+mode)).withModel(m)
		sent := records(faultyLog(4, 1000), 0)

		for i, part := range slices.Collect(slices.Chunk(sent, 1+len(sent)/sized(4, 30))) {
			c.start().send(part)
			if i%2 == 0 {
				c.kill()
			} else {
				c.stop()
			}
		}
		c.start().waitFor("the processor to empty", c.drained)
		c.stop()

		got, scored := recordsAndVerdicts(t, mode, backend.all())
		requireAtLeastOnce(t, sent, got)
		requireVerdicts(t, m.scoreRecords(sent), scored)
	})
}

func TestRestartWithAnotherModelRaisesNoFalseAlarms(t *testing.T) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		backend := startBackend(t)
		c := newCollector(t, bin.collector, backend, recipe(t, "durable.yaml"), noTimeouts, options("mode: "+mode))
		old := shopModel(t, bin.cli)
		// The extra line comes first in training, so the events are numbered differently.
		deployed := synthetic.Generate(synthetic.Options{Seed: 5, Requests: trainingRequests, Deployed: true})
		replacement := train(t, bin.cli, "--group-by", synthetic.KeyField,
			otlpFile(t, records(deployed, 0)), otlpFile(t, records(healthyLog(), 0)))
		sent := records(faultyLog(6, 500), 0)

		c.withModel(old).start().send(sent[:len(sent)/2])
		c.kill()
		c.withModel(replacement).start().send(sent[len(sent)/2:])
		c.waitFor("the processor to empty", c.drained)
		c.stop()

		got, scored := recordsAndVerdicts(t, mode, backend.all())
		requireAtLeastOnce(t, sent, got)
		before, after := old.scoreRecords(sent), replacement.scoreRecords(sent)
		for _, d := range scored {
			require.True(t, d.Scored, "%+v", d)
			require.False(t, d.Detected && !before[d.Key].Detected && !after[d.Key].Detected, "a false alarm: %+v", d)
		}
	})
}
