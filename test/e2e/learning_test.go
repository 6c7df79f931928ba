package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

func TestLearningSurvivesAStopAndAKill(t *testing.T) {
	t.Parallel()
	bin, backend := built(t), startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, options(fmt.Sprintf("model: {learn: {sequences: %d}}", 3*1000)))
	learned := func(count int) func() bool { return func() bool { return c.ownMetric("learned_sequences") == count } }
	day := func(n int) []record {
		return startingAt(noon.Add(time.Duration(n)*24*time.Hour), records(quietLog(uint64(10+n), 1000), 0))
	}

	c.start().send(day(0))
	c.waitFor("the first requests", learned(1000))
	c.stop()
	stopped := readFile(t, c.path("checkout.model.learning"))

	c.start().send(day(1))
	require.Regexp(t, `Learning goes on.*"percent": 33.*"should_end"`, c.output.String())
	c.waitFor("the next requests", learned(2000))
	c.waitFor("the progress to be saved", func() bool { return readFile(t, c.path("checkout.model.learning")) != stopped })
	c.kill()

	c.start().send(day(2))
	c.awaitModel()
	backend.take(0)
	log := faultyLog(2, 1000)
	c.send(startingAt(noon.Add(72*time.Hour), records(log, 0)))
	c.finish(0)
	requireFaultsFound(t, log, where(backend.all(), func(d delivery) bool { return d.Scored }))
	_, err := os.Stat(c.path("checkout.model.learning"))
	require.ErrorIs(t, err, os.ErrNotExist)
}

// The messages never repeat, an outage fills the rest of the buffer, and then the model is trained.
func TestLearningStaysUnderTheMemoryCap(t *testing.T) {
	t.Parallel()
	bin, backend := built(t), startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, noQueue, options("model: {learn: {duration: 24h, partition_by: service.name}}"))
	c.env = unboundedHeap
	rng := rand.New(rand.NewPCG(1, 2))
	shop, sent := healthyLog().Records, 0
	batch := func() []record {
		all := make([]record, batchSize)
		for i := range all {
			all[i] = record{
				ID: sent, Key: fmt.Sprint("req-", sent/5), Service: fmt.Sprint("service-", sent/5%40), Level: "INFO",
				Body: shop[rng.IntN(len(shop))].Message, Time: pcommon.NewTimestampFromTime(noon.Add(time.Duration(sent) * time.Millisecond)),
			}
			if sent%5 == 4 {
				all[i].Body = "request done"
			} else if sent/5%3 > 0 {
				all[i].Body = madeUpWords(rng, 3+rng.IntN(20))
			}
			sent++
		}
		return all
	}

	c.start()
	for sent < sized(560_000, 2_000_000) {
		c.send(batch())
		backend.take(0)
	}
	backend.failWith.Store(http.StatusServiceUnavailable)
	for c.sender().post(t.Context(), encode(batch())) == nil {
		require.Less(t, sent, 5_000_000, "the buffer has no limit")
	}
	c.requireUnderTheCap(sent)
	backend.failWith.Store(0)
	// If learning has ended at its bound, records are held, and their grace waits for the refused sender.
	c.send(batch())
	c.waitFor("the backlog", func() bool { return c.ownMetric("records_out") == c.ownMetric("records_in") })
	c.stop()

	c.configs = append(slices.Clip(c.configs), options("model: {learn: {duration: 1s}}"))
	c.start().send(batch())
	c.awaitModel()
	c.requireUnderTheCap(sent)
}

func madeUpWords(rng *rand.Rand, count int) string {
	words := make([]string, count)
	for i := range words {
		for range 3 {
			words[i] += string("bdgklmnprstv"[rng.IntN(12)]) + string("aeiou"[rng.IntN(5)])
		}
	}
	return strings.Join(words, " ")
}
