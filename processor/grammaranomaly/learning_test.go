package grammaranomaly

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func withLearning(sequences int) func(*Config) {
	return func(c *Config) {
		_ = os.Remove(c.Model.Path)
		c.Model.Learn = configoptional.Some(LearnConfig{Sequences: sequences})
	}
}

func TestLearnThenScore(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		config := newConfig(t, withMode, withEndWhen, withLearning(1500))
		r, underWay := start(t, config), checkout("under way")
		r.send(checkout("never ends")[:4]...)
		pass(idle)
		r.send(underWay[:5]...)
		r.send(traffic(1, 1499)...)
		assert.Equal(t, r.metric("records_in"), len(r.records()), "records pass at once")
		assert.Equal(t, len(r.records()), r.metric("records_unscored", attribute.String("reason", "learning")))
		assert.Equal(t, 1, r.metric("learning"))
		assert.Equal(t, 1499, r.metric("learned_sequences"))
		assert.NotEmpty(t, r.logged("Still learning"))
		assert.NoFileExists(t, config.Model.Path)

		r.send(checkout("last")...)
		assert.Empty(t, r.verdicts())
		assert.Zero(t, r.metric("learning"))
		learned := must(model.Load(config.Model.Path))
		assert.Equal(t, 1500, learned.Partition("").Stats().Sequences)
		assert.Equal(t, []string{synthetic.KeyField}, learned.Settings().Input.GroupBy)

		r.send(underWay[5:]...)
		requireQuietPartial(t, r.verdicts())

		for _, r := range []*rig{r, start(t, config)} {
			faulty := without(checkout("faulty"), "receipt")
			r.send(faulty...)
			requireWhole(t, learned, faulty, withKey("faulty", r.verdicts()))
			assert.Equal(t, 1, r.metric("detections"))
		}
	})
}

func TestLearnForADuration(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withLearning(0), func(c *Config) {
			c.Model.Learn.Get().Duration, c.Limits.SequenceRecords = 10*time.Minute, 10
		})
		r := start(t, config)
		pass(time.Hour) // waiting for the first record does not count
		r.send(append(checkout("a"), checkout("b")...)...)
		r.send(append(checkout("cut"), checkout("cut")...)...)
		pass(9 * time.Minute)
		assert.NoFileExists(t, config.Model.Path)
		pass(time.Minute + time.Second)
		assert.Equal(t, 2, must(model.Load(config.Model.Path)).Partition("").Stats().Sequences)
		assert.NotEmpty(t, r.logged("weakness"), "two sequences back no threshold")
	})
}

func TestFailedTrainingIsReportedAndTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withEndWhen, withLearning(1), func(c *Config) { c.Model.Learn.Get().Duration = 10 * time.Second })
		r, lines := start(t, config), checkout("a")
		r.send(lines[:5]...)
		pass(12 * time.Second)
		assert.Len(t, r.logged("Training failed"), 1)
		assert.Equal(t, 1, r.metric("model_loads", attribute.String("outcome", "failure")))

		r.send(lines[5:]...) // its start went to the first attempt
		assert.NoFileExists(t, config.Model.Path)
		requireEachOnce(t, lines, r.records())
		r.send(checkout("b")...)
		assert.FileExists(t, config.Model.Path)
	})
}

func TestTheLearnedModelsPath(t *testing.T) {
	t.Run("must be writable at start", func(t *testing.T) {
		config := newConfig(t, withLearning(1))
		config.Model.Path = filepath.Join(t.TempDir(), "absent", "m")
		assert.ErrorContains(t, startError(t, config), "cannot write the learned model to "+config.Model.Path)
	})
	bubble(t, "is tried again if saving fails", func(t *testing.T) {
		config := newConfig(t, withEndWhen, withLearning(1))
		r, folder := start(t, config), filepath.Dir(config.Model.Path)
		require.NoError(t, os.Remove(folder))
		r.send(checkout("a")...)
		r.send(checkout("b")...)
		assert.Len(t, r.verdicts(), 10)
		assert.Len(t, r.logged("Cannot save the learned model"), 1)
		require.NoError(t, os.Mkdir(folder, 0o700))
		pass(2 * time.Second)
		assert.FileExists(t, config.Model.Path)
	})
	for name, next := range map[string]func(*rig){
		"may get a file while learning": func(*rig) { pass(2 * time.Second) },
		"may get a file while training": func(r *rig) { r.send(checkout("a")...) },
	} {
		bubble(t, name, func(t *testing.T) {
			config := newConfig(t, withEndWhen, withLearning(1))
			r := start(t, config)
			require.NoError(t, deployedModel().Save(config.Model.Path))
			next(r)
			r.send(checkout("b")...)
			requireWhole(t, deployedModel(), checkout("b"), r.verdicts())
			assert.Equal(t, deployedModel().Checksum(), must(model.Load(config.Model.Path)).Checksum())
		})
	}
}

func TestLearnParts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withSummaries, withEndWhen, withLearning(40), func(c *Config) { c.Model.Learn.Get().PartitionBy = "service.name" })
		r := start(t, config)
		for i := range 20 {
			r.send(append(checkout(fmt.Sprint(i)), inService("till", without(checkout(fmt.Sprint(i)), "receipt"))...)...)
		}
		learned := must(model.Load(config.Model.Path))
		require.Len(t, learned.Partitions(), 2)

		var lines []line
		for _, service := range []string{"shop", "till", "unknown"} {
			lines = append(lines, inService(service, checkout("same"))...)
		}
		r.send(lines...)
		got := r.summaries()
		require.Len(t, got, 2)
		requireWhole(t, learned, lines[:10], got[:1])
		requireWhole(t, learned, lines[10:20], got[1:])
		assert.Equal(t, "till", got[1].get("anomaly.part").Str())
		assert.Equal(t, 1, r.metric("unseen_events"), "only the shop sends receipts")
		assert.Equal(t, 10, r.metric("records_unscored", attribute.String("reason", "unknown_part")))

		r.send(append(inService("unknown", checkout("next")), inService("newer", checkout("next"))...)...)
		warnings := r.logged("no partition for some records")
		require.Len(t, warnings, 2, "one for each")
		assert.Equal(t, "newer", warnings[1].ContextMap()["value"])
	})
}

func TestLearningLeavesOutPartsPastTheLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withLearning(1000), func(c *Config) { c.Model.Learn.Get().PartitionBy = "service.name" }))
		for i := range model.MaxPartitions + 5 {
			r.send(inService(fmt.Sprint(i), checkout("a")[9:])...)
		}
		assert.Len(t, r.records(), model.MaxPartitions+5)
		assert.Equal(t, model.MaxPartitions, r.metric("learned_sequences"))
		assert.Len(t, r.logged("left out of learning"), 1)
	})
}

func TestALearnedModelIsSavedOnceABadFileIsOutOfItsWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withEndWhen, withLearning(1))
		r := start(t, config)
		require.NoError(t, os.WriteFile(config.Model.Path, []byte("not a model"), 0o600))
		r.send(checkout("a")...)
		pass(poll)
		assert.Equal(t, "not a model", string(must(os.ReadFile(config.Model.Path))))
		assert.NotEmpty(t, r.logged("Cannot save"))

		require.NoError(t, os.Remove(config.Model.Path))
		pass(poll)
		assert.FileExists(t, config.Model.Path)

		require.NoError(t, os.Remove(config.Model.Path))
		pass(poll)
		assert.NoFileExists(t, config.Model.Path, "it is saved once")
	})
}

func TestAnyModelMayEndLearning(t *testing.T) {
	partitioned := trainOn(model.Settings{PartitionBy: "service.name"}, traffic(1, 300))
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withEndWhen, withLearning(100))
		r, lines := start(t, config), checkout("a")
		r.send(lines[:5]...)
		require.NoError(t, partitioned.Save(config.Model.Path))
		pass(poll)
		r.send(lines[5:]...)
		requireQuietPartial(t, r.verdicts())

		pass(idle)
		r.send(checkout("b")...)
		requireWhole(t, partitioned, lines, withKey("b", r.verdicts()))
	})
}
