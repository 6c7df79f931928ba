package grammaranomaly

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func withPodWindows(c *Config) {
	c.Sequence.GroupBy, c.Sequence.Window = []string{"service.name"}, time.Minute
}

func TestTrust(t *testing.T) {
	for trust, setAside := range map[bool]int{false: 1, true: 0} {
		bubble(t, fmt.Sprint(trust), func(t *testing.T) {
			config := newConfig(t, withEndWhen, withLearning(1001), func(c *Config) { c.Model.Learn.Get().Trust = trust })
			r := start(t, config)
			r.send(append(traffic(1, 1000), without(checkout("odd"), "receipt")...)...)
			assert.Equal(t, setAside, must(model.Load(config.Model.Path)).Partition("").Stats().SetAside)
			assert.Len(t, r.logged("model.learn.trust"), setAside)
		})
	}
}

func TestMasks(t *testing.T) {
	withMasks := func(masks ...string) func(*Config) {
		return func(c *Config) { c.Model.Learn = configoptional.Some(LearnConfig{Sequences: 1, Masks: masks}) }
	}
	bubble(t, "hide what they match", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withLearning(0), withMasks(`receipt \w+`)))
		r.checkouts("", 1)
		r.checkouts("", 1, func(lines []line) []line { lines[6].text = "receipt printed"; return lines })
		require.NotEmpty(t, r.verdicts())
		assert.Zero(t, r.metric("unseen_events"))
		assert.Empty(t, r.logged("no effect"))
	})
	bubble(t, "come too late for a model that exists", func(t *testing.T) {
		assert.Len(t, start(t, newConfig(t, withMasks("x+"))).logged("model.learn.masks has no effect"), 1)
	})
	assert.ErrorContains(t, newConfig(t, withMasks("(")).Validate(), "model.learn.masks: ")
	assert.ErrorContains(t, newConfig(t, withMasks("x+"), func(c *Config) { c.Event.Attribute = "call" }).Validate(), "excludes event.attribute")
}

func TestABacklogThatWentByUnscoredIsTold(t *testing.T) {
	bubble(t, "with the command", func(t *testing.T) {
		config, backlog := newConfig(t, withLearning(300)), traffic(1, 875)
		r := start(t, config)
		r.send(backlog...)
		pass(idle)
		told := r.logged("grammaranomaly score --model ")
		require.Len(t, told, 1)
		assert.Equal(t, zap.WarnLevel, told[0].Level)
		assert.Contains(t, told[0].Message, config.Model.Path)
		assert.EqualValues(t, len(backlog), told[0].ContextMap()["unscored_records"])
	})
}

func TestLearningCarriesTimesAndSources(t *testing.T) {
	bubble(t, "into the model", func(t *testing.T) {
		config := newConfig(t, withEndWhen, withLearning(1000))
		r := start(t, config)
		r.send(traffic(1, 1000)...)
		assert.Equal(t, []string{"shop"}, slices.Compact(slices.Clone(must(model.Load(config.Model.Path)).Partition("").Owners())))
		r.checkouts("", 1, slowedBy(5*time.Second))
		assert.Contains(t, r.verdicts()[0].get("anomaly.reason").Str(), `"card charged" came 5.0 s after`)
	})
}

// slowedBy holds up the card in a checkout.
func slowedBy(delay time.Duration) func([]line) []line {
	return func(lines []line) []line {
		for i := slices.IndexFunc(lines, func(l line) bool { return l.text == "card charged" }); i >= 0 && i < len(lines); i++ {
			lines[i].at = lines[i].at.Add(delay)
		}
		return lines
	}
}

func TestOnePodLearnsWithinAThousandWindows(t *testing.T) {
	bubble(t, "by default", func(t *testing.T) {
		config := newConfig(t, withLearning(0), withPodWindows, func(c *Config) { c.Sequence.Window = time.Second })
		r := start(t, config)
		r.checkouts("", 1005)
		require.FileExists(t, config.Model.Path)
		r.checkouts("", 1, ledgerDown)
		pass(idle)
		assert.Equal(t, 1, r.metric("detections"))
	})
}

func TestAPartPastTheLimitIsLeftOutHoweverItsKeyIsSplit(t *testing.T) {
	for name, boundaries := range map[string]func(*Config){
		"start_when": func(c *Config) {
			withEndWhen(c)
			c.Sequence.StartWhen = []string{`IsMatch(log.body, "checkout started")`}
		},
		"a key used again": withGrace,
	} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t, boundaries, withLearning(1000), func(c *Config) { c.Model.Learn.Get().PartitionBy = "service.name" }))
			for i := range model.MaxPartitions {
				r.send(inService(fmt.Sprint(i), checkout("a"))...)
			}
			for range 2 {
				r.send(inService("one too many", checkout("a"))...)
				pass(time.Second)
			}
			pass(idle)
			assert.Equal(t, model.MaxPartitions, r.metric("learned_sequences"))
			assert.Len(t, r.logged("model.learn.partition_by"), 1)
		})
	}
}
