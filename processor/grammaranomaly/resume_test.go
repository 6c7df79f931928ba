package grammaranomaly

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func progressPath(c *Config) string { return c.Model.Path + ".learning" }

func withLearningFor(duration time.Duration) func(*Config) {
	return func(c *Config) {
		withLearning(0)(c)
		c.Model.Learn.Get().Duration = duration
	}
}

func (r *rig) restart(config *Config, down time.Duration) *rig {
	require.NoError(r.t, r.Shutdown(r.t.Context()))
	pass(down)
	return start(r.t, config)
}

func TestLearningGoesOnAfterARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		keys, requests := byKey(traffic(1, 1500))
		learn := func(stops int) *model.Model {
			config := newConfig(t, withEndWhen, withLearning(1500))
			r := start(t, config)
			for i, key := range keys {
				if i > 0 && i%(1500/(stops+1)) == 0 {
					r = r.restart(config, time.Minute)
					require.Equal(t, i, r.metric("learned_sequences"))
				}
				r.send(requests[key]...)
			}
			pass(poll)
			assert.NoFileExists(t, progressPath(config))
			return must(model.Load(config.Model.Path))
		}
		whole, resumed := learn(0).Partition(""), learn(4).Partition("")
		assert.Equal(t, whole.Samples(), resumed.Samples(), "one run of training")
		assert.Equal(t, must(whole.Vocabulary.MarshalBinary()), must(resumed.Vocabulary.MarshalBinary()))
		assert.Equal(t, whole.Owners(), resumed.Owners())
	})
}

func TestACrashCostsAtMostAMinuteOfLearning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withLearning(1000))
		r := start(t, config)
		r.checkouts("", 120)
		for range 60 {
			r.checkouts("", 1)
			// The disk as it is now is what kill -9 would leave.
			other := newConfig(t, withLearning(1000))
			require.NoError(t, os.Link(progressPath(config), progressPath(other)))
			after := start(t, other)
			require.GreaterOrEqual(t, after.metric("learned_sequences"), r.metric("records_in")/10-60)
			require.NoError(t, after.Shutdown(t.Context()))
		}
	})
}

func TestDowntimeIsNoTimeOfLearning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withIncidents, withLearningFor(20*time.Minute), func(c *Config) { c.Sequence.GroupBy = nil })
		serve := func(r *rig, seconds int, services ...string) {
			for range seconds {
				for _, service := range services {
					r.send(inService(service, withoutKeys(checkout("")))...)
				}
				pass(time.Second)
			}
		}
		r := start(t, config)
		serve(r, 600, "shop", "till")
		r = r.restart(config, 45*time.Minute)
		resumed := r.logged("Learning goes on")
		require.Len(t, resumed, 1)
		assert.EqualValues(t, 50, resumed[0].ContextMap()["percent"])
		assert.Equal(t, "10m0s", resumed[0].ContextMap()["time_left"])
		assert.Equal(t, time.Now().Add(10*time.Minute).Format(time.RFC3339), resumed[0].ContextMap()["should_end"])

		serve(r, 595, "shop", "till")
		require.NoFileExists(t, config.Model.Path)
		serve(r, 600, "shop", "till")
		require.FileExists(t, config.Model.Path)
		require.Empty(t, r.incidents())

		// Had the downtime passed for a rest of the sources, this would take hours.
		serve(r, 600, "shop")
		require.Len(t, r.incidents("open"), 1)
		assert.Equal(t, []string{"silent", "till"}, []string{r.incidents()[0].incident("kind"), r.incidents()[0].incident("source")})
	})
}

func TestProgressThatCannotBeUsed(t *testing.T) {
	rewrite := func(edit func([]byte) []byte) func(*Config) {
		return func(c *Config) {
			must(0, os.WriteFile(progressPath(c), edit(must(os.ReadFile(progressPath(c)))), 0o600))
		}
	}
	for name, test := range map[string]struct {
		change func(*Config)
		cause  string
	}{
		"flipped":     {rewrite(func(data []byte) []byte { data[len(data)/2]++; return data }), "damaged"},
		"cut":         {rewrite(func(data []byte) []byte { return data[:len(data)/2] }), "damaged"},
		"empty":       {rewrite(func([]byte) []byte { return nil }), "damaged"},
		"another key": {func(c *Config) { c.Sequence.GroupBy = append(c.Sequence.GroupBy, "service.name") }, "other settings"},
		"another end": {func(c *Config) { c.Sequence.EndWhen = []string{`IsMatch(log.body, "done")`} }, "other settings"},
		"a mask":      {func(c *Config) { c.Model.Learn.Get().Masks = []string{"x+"} }, "other settings"},
		"partitions":  {func(c *Config) { c.Model.Learn.Get().PartitionBy = "service.name" }, "other settings"},
	} {
		bubble(t, name, func(t *testing.T) {
			config := newConfig(t, withEndWhen, withLearning(10))
			r := start(t, config)
			r.checkouts("", 9)
			require.NoError(t, r.Shutdown(t.Context()))
			test.change(config)

			r = start(t, config)
			told := r.logged("learning starts again")
			require.Len(t, told, 1)
			assert.Regexp(t, `shop\.model\.learning.*`+test.cause, told[0].ContextMap()["error"])
			r.checkouts("", 9)
			require.NoFileExists(t, config.Model.Path)
			r.checkouts("", 1)
			assert.FileExists(t, config.Model.Path)
		})
	}
}

func TestTheFileOfProgress(t *testing.T) {
	learnSome := func(t *testing.T) (*Config, *rig) {
		config := newConfig(t, withEndWhen, withLearning(1000))
		r := start(t, config)
		r.checkouts("", 40)
		require.FileExists(t, progressPath(config))
		return config, r
	}
	bubble(t, "serves a lower goal", func(t *testing.T) {
		config, r := learnSome(t)
		config.Model.Learn.Get().Sequences = 30
		r.restart(config, time.Second)
		pass(poll)
		assert.Equal(t, 40, must(model.Load(config.Model.Path)).Partition("").Stats().Sequences)
	})
	bubble(t, "goes when a model comes from elsewhere", func(t *testing.T) {
		config, r := learnSome(t)
		require.NoError(t, r.Shutdown(t.Context()))
		require.NoError(t, shopModel().Save(config.Model.Path))
		start(t, config)
		pass(poll)
		assert.NoFileExists(t, progressPath(config))
	})
	bubble(t, "is written again once it can be", func(t *testing.T) {
		config, r := learnSome(t)
		require.NoError(t, os.RemoveAll(filepath.Dir(config.Model.Path)))
		r.checkouts("", 40)
		assert.NotEmpty(t, r.logged("Cannot save how far"))
		require.NoError(t, os.Mkdir(filepath.Dir(config.Model.Path), 0o700))
		assert.Equal(t, 80, r.restart(config, time.Second).metric("learned_sequences"))
	})
	bubble(t, "has no keys and no values", func(t *testing.T) {
		config := newConfig(t, withEndWhen, withLearning(1000))
		r, names := start(t, config), []string{"jdoerr", "mkowalski", "tnguyenx", "rguptaz"}
		for i := range 40 {
			logs := logsOf(withLine("INFO", "mail sent to "+names[i%4]+" with password hunter2 at 203.0.113.9")(checkout(fmt.Sprint("private-key-", i))))
			recordAt(logs, 0).Attributes().PutStr("city", "Zw"+strings.Repeat("o", i)+"lle")
			require.NoError(t, r.offer("", logs))
		}
		require.NoError(t, r.Shutdown(t.Context()))
		file := string(must(os.ReadFile(progressPath(config))))
		require.Contains(t, file, "mail sent to")
		for _, private := range append(names, "private-key", "hunter2", "203.0.113", "c00001", "Zwolle") {
			assert.False(t, strings.Contains(file, private), private)
		}
	})
}

func madeUpWords(rng *rand.Rand, count int) string {
	var text []byte
	for range count {
		for range 3 {
			text = append(text, "bdgklmnprstv"[rng.IntN(12)], "aeiou"[rng.IntN(5)])
		}
		text = append(text, ' ')
	}
	return string(text)
}

func TestLearningStaysWithinTheLimitOnBytes(t *testing.T) {
	skipIfShort(t)
	const limit = 32 << 20
	for name, test := range map[string]struct {
		partitions int
		request    func(rng *rand.Rand, lines []line)
	}{
		"varied messages": {10, func(rng *rand.Rand, lines []line) {
			lines[1].text, lines[2].text = madeUpWords(rng, 3+rng.IntN(20)), madeUpWords(rng, 3+rng.IntN(20))
			lines[3].text, lines[4].text = madeUpWords(rng, 3+rng.IntN(20)), madeUpWords(rng, 3+rng.IntN(20))
		}},
		"varied sequences": {model.MaxPartitions, func(rng *rand.Rand, lines []line) {
			middle := lines[1 : len(lines)-1]
			rng.Shuffle(len(middle), func(i, j int) { middle[i].text, middle[j].text = middle[j].text, middle[i].text })
		}},
	} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t, withEndWhen, withLearningFor(time.Hour), func(c *Config) {
				c.Limits.BufferedBytes, c.Limits.OpenSequences, c.Model.Learn.Get().PartitionBy = limit, 1000, "service.name"
			}))
			r.answer(refuseForGood) // keeps nothing, so that the heap shows the processor alone
			rng, before := rand.New(rand.NewPCG(1, 2)), liveHeap()
			for i := range 150 {
				var batch []line
				for j := range 100 {
					lines := inService(fmt.Sprint("service-", rng.IntN(test.partitions)), checkout(fmt.Sprint(i, "-", j)))
					test.request(rng, lines)
					batch = slices.Concat(batch, lines)
				}
				_ = r.offer("", logsOf(batch))
			}
			used := liveHeap() - before
			t.Logf("%d KiB used, %d KiB estimated", used>>10, r.metric("buffered_bytes")>>10)
			assert.Equal(t, 1, r.metric("learning"))
			assert.Less(t, used, limit*3/4)
			const recentKeys = 4 << 20 // which the buffer remembers, learning or not
			assert.InEpsilon(t, used-recentKeys, r.metric("buffered_bytes"), 0.35)
		})
	}
}
