package grammaranomaly

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// mailer turns requests into those of a service with lines of its own. One in ten has a warning.
func mailer() edit {
	count := 0
	return func(lines []line) []line {
		count++
		job := checkout(lines[0].key)[:5]
		for i, text := range []string{"mail requested", "address looked up", "letter composed", "letter handed over", "request done with the letter"} {
			job[i].text, job[i].service = text, "mailer"
		}
		if count%10 == 0 {
			return after("address looked up", "WARN", "address is old")(job)
		}
		return job
	}
}

func withPartitions(c *Config) { c.Model.Learn.Get().PartitionBy = "service.name" }

func TestANewPartitionJoinsByItself(t *testing.T) {
	skipIfShort(t)
	for _, mode := range []func(*Config){withSummaries, func(c *Config) { c.Mode = NewFactory().CreateDefaultConfig().(*Config).Mode }} {
		bubble(t, "and is watched", func(t *testing.T) {
			s, newcomer := openShop(t, mode, withPartitions, withIncidents), mailer()
			s.serve(shopSize, 0)
			pass(idle)
			s.interval(800, newcomer)
			require.Len(t, s.logged("Learning new partitions"), 1)
			require.Len(t, s.logged("wait for a later refresh"), 1)
			assert.Contains(t, s.opened(), `change: new source "mailer"`)
			assert.Zero(t, s.metric("detections"))
			assert.Zero(t, s.metric("model_stale"))

			s.interval(800, newcomer)
			require.Len(t, s.logged("New partitions are learned"), 1)
			require.NotNil(t, must(model.Load(s.config.Model.Path)).Partition("mailer"))
			assert.Less(t, s.interval(300, newcomer), 0.004, "its warning is routine")
			for range 2 {
				s.interval(300, newcomer, skipping("letter composed"))
			}
			about := slices.DeleteFunc(s.opened(), func(opened string) bool { return strings.HasPrefix(opened, "silent: ") })
			require.Len(t, about, 2, "it is announced once, and its fault opens")
			assert.Contains(t, about[1], `fault: "letter composed" is missing`)
			assert.False(t, s.probe().detected(), "the old partition is as it was")
			pass(idle)
			assert.Zero(t, s.metric("buffered_bytes"))
		})
	}
}

func TestANewServiceJoinsAModelWithoutPartitions(t *testing.T) {
	skipIfShort(t)
	bubble(t, "with its routine warning", func(t *testing.T) {
		s, newcomer := learnedShop(t, withIncidents), mailer()
		s.interval(600, sometimes(3, newcomer))
		s.interval(600, sometimes(3, newcomer))
		assert.Less(t, s.interval(600, sometimes(3, newcomer)), 0.006)
		require.NotEmpty(t, s.opened())
		for _, opened := range s.opened() {
			assert.Contains(t, opened, "change: ")
		}
		assert.Contains(t, s.probe(newcomer, skipping("letter composed")).get("anomaly.reason").Str(), `"letter composed" is missing`)

		s.interval(300, newcomer, after("letter composed", "WARN", "ink is low"))
		assert.False(t, s.knows("WARN", "ink is low"), "it is no longer new")
	})
}
