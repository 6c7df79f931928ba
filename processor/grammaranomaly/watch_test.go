package grammaranomaly

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/client"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// threeLines is the whole config: a model to learn, and incidents.
func threeLines(c *Config) {
	withLearning(0)(c)
	withIncidents(c)
	c.Sequence.GroupBy = nil
}

// A system writes lines that belong to no request.
type system struct {
	*rig
	config *Config
	random *rand.Rand
	// writes has the lines of each service. One of them comes each second.
	writes map[string][]string
}

func says(service, level, text string) line {
	return line{id: lastID.Add(1), at: time.Now().Add(time.Duration(lastID.Load() % 1000)), service: service, level: level, text: text}
}

// learnedSystem has had its hour of learning.
func learnedSystem(t *testing.T, edits ...func(*Config)) *system {
	skipIfShort(t)
	config := newConfig(t, append([]func(*Config){threeLines}, edits...)...)
	s := &system{rig: start(t, config), config: config, random: rand.New(rand.NewPCG(1, 1)), writes: map[string][]string{
		"web": {"page rendered", "cart loaded"}, "mailer": {"polling the outbox"},
	}}
	s.run(59 * time.Minute)
	require.NoFileExists(t, config.Model.Path)
	s.run(2 * time.Minute)
	require.FileExists(t, config.Model.Path)
	return s
}

func (s *system) second() (lines []line) {
	for _, service := range []string{"web", "mailer", "search"} {
		if texts := s.writes[service]; len(texts) > 0 {
			lines = append(lines, says(service, "INFO", texts[s.random.IntN(len(texts))]))
		}
	}
	return lines
}

func (s *system) run(d time.Duration, more ...func() line) {
	for range d / time.Second {
		lines := s.second()
		for _, next := range more {
			lines = append(lines, next())
		}
		s.send(lines...)
		pass(time.Second)
	}
}

// told returns the kind and source with which each incident opened.
func (r *rig) told() (all []string) {
	for _, opened := range r.incidents("open") {
		all = append(all, opened.incident("kind")+" "+opened.incident("source"))
	}
	return all
}

func corrupt() line { return says("mailer", "ERROR", "template is corrupt") }

func TestThreeLinesWatchLogsWithoutAKey(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		s := learnedSystem(t, withMode, func(c *Config) { c.Sequence.IdleTimeout, c.Sequence.MaxAge = time.Hour, 2*time.Hour })
		assert.Len(t, s.logged("No key is named"), 1)
		assert.Empty(t, s.logged("No record has been scored"))
		s.run(10 * time.Minute)
		require.Empty(t, s.incidents())

		s.send(corrupt())
		s.run(4 * time.Second)
		require.Equal(t, []string{"new_error mailer"}, s.told(), "whatever idle_timeout is")
		opened := s.incidents("open")[0]
		assert.Equal(t, "1", opened.incident("records"))
		assert.Equal(t, "0", opened.incident("sequences"))
		assert.Equal(t, "WARN", opened.SeverityText())

		s.run(10*time.Second, corrupt)
		grown := s.incidents()[len(s.incidents())-1]
		assert.Equal(t, "fault", grown.incident("kind"))
		assert.Equal(t, opened.incident("id"), grown.incident("id"))
		assert.Equal(t, 1, s.metric("open_incidents", attribute.String("kind", "fault")))
		assert.Equal(t, 1, s.metric("incidents", attribute.String("kind", "fault")))

		s.run(6 * time.Minute)
		require.Len(t, s.incidents("resolved"), 1)
		assert.Equal(t, "11", s.incidents("resolved")[0].incident("records"))
		assert.Equal(t, s.metric("records_in"), len(s.records()))
		assert.Empty(t, s.verdicts(), "records without a key pass on untouched")
		assert.Zero(t, s.metric("buffered_bytes"))
	})
}

func TestASilentSourceIsToldOfUnlessIgnored(t *testing.T) {
	for _, ignore := range [][]string{nil, {"silent"}} {
		bubble(t, fmt.Sprint(ignore), func(t *testing.T) {
			s := learnedSystem(t, func(c *Config) {
				c.Incidents = configoptional.Some(IncidentsConfig{ResolveAfter: resolveAfter, Ignore: ignore})
			})
			pass(10 * time.Minute)
			s.run(time.Minute)
			require.Empty(t, s.incidents(), "a stall of all input is no silence")

			delete(s.writes, "mailer")
			s.run(time.Minute)
			if ignore != nil {
				assert.Empty(t, s.incidents())
				return
			}
			require.Equal(t, []string{"silent mailer"}, s.told())
			s.writes["mailer"] = []string{"polling the outbox"}
			s.run(6 * time.Minute)
			assert.Len(t, s.incidents("resolved"), 1)
		})
	}
}

func TestAKafkaPartitionThatLeavesIsNoSilence(t *testing.T) {
	bubble(t, "each service has its own", func(t *testing.T) {
		s := learnedSystem(t)
		for second := range 300 {
			for partition, l := range s.second() {
				if l.service == "mailer" && second > 100 {
					continue
				}
				metadata := client.NewMetadata(map[string][]string{"kafka.topic": {"logs"}, "kafka.partition": {strconv.Itoa(partition)}, "kafka.offset": {strconv.Itoa(second)}})
				require.NoError(t, s.ConsumeLogs(client.NewContext(context.Background(), client.Info{Metadata: metadata}), logsOf([]line{l})))
			}
			pass(time.Second)
		}
		assert.Empty(t, s.incidents())
	})
}

func TestABatchThatIsOfferedAgainCountsOnce(t *testing.T) {
	bubble(t, "so one error stays one", func(t *testing.T) {
		s, batch := learnedSystem(t), []line{corrupt()}
		for range 30 {
			s.send(batch...)
			s.run(time.Second)
		}
		s.run(6 * time.Minute)
		require.Len(t, s.incidents("resolved"), 1)
		assert.Equal(t, "new_error", s.incidents("resolved")[0].incident("kind"))
		assert.Equal(t, "1", s.incidents("resolved")[0].incident("records"))
	})
}

func TestTenantsHaveTheirOwnActivity(t *testing.T) {
	bubble(t, "one's worker does not stand in for the other's", func(t *testing.T) {
		s := learnedSystem(t, withTenants)
		for second := range 120 {
			require.NoError(t, s.offer("well", logsOf(s.second())))
			require.NoError(t, s.offer("sick", logsOf(slices.DeleteFunc(s.second(), func(l line) bool { return l.service == "mailer" && second > 30 }))))
			pass(time.Second)
		}
		require.Equal(t, []string{"silent mailer"}, s.told())
		assert.Equal(t, "sick", s.incidents("open")[0].tenant)
	})
}

func TestARefreshCoversActivity(t *testing.T) {
	const interval = 30 * time.Minute
	withRefresh := func(c *Config) { c.Model.Learn.Get().Refresh = interval }
	for name, edit := range map[string]func(*Config){"source": func(*Config) {}, "partition": withPartitions} {
		bubble(t, "a new "+name+" is announced, learned and watched", func(t *testing.T) {
			s := learnedSystem(t, withRefresh, edit)
			s.writes["search"] = []string{"index searched", "results ranked"}
			s.run(2 * interval)
			require.Equal(t, []string{"change search"}, s.told())
			assert.Contains(t, s.incidents("open")[0].Body().Str(), `new source "search"`)
			require.Len(t, s.incidents("resolved"), 1)

			delete(s.writes, "search")
			s.run(time.Minute)
			assert.Equal(t, []string{"change search", "silent search"}, s.told())
		})
	}
	bubble(t, "a new line is learned, and a lasting error never", func(t *testing.T) {
		s := learnedSystem(t, withRefresh)
		s.writes["web"] = append(s.writes["web"], "feature flags evaluated")
		s.run(10 * time.Minute)
		s.run(3*interval, corrupt)
		require.Equal(t, []string{"change web", "new_error mailer"}, s.told())
		assert.Equal(t, 1, s.metric("open_incidents", attribute.String("kind", "fault")))
		require.Len(t, s.incidents("resolved"), 1)
		assert.Equal(t, "change", s.incidents("resolved")[0].incident("kind"))
	})
	bubble(t, "a source that is gone for good is forgotten", func(t *testing.T) {
		s := learnedSystem(t, func(c *Config) { c.Model.Learn.Get().Refresh = 24 * time.Hour })
		m := must(model.Load(s.config.Model.Path))
		require.Len(t, m.Partition("").Activity.Sources(), 2)
		for days := 1; len(m.Partition("").Activity.Sources()) == 2; days++ {
			require.LessOrEqual(t, days, 41)
			m, _, _ = m.Refresh(t.Context(), map[string]model.Recent{"": onlyWeb(m.Partition(""))}, 24*time.Hour)
		}
		assert.Equal(t, "web", m.Partition("").Activity.Sources()[0].Name)
	})
}

func onlyWeb(p *model.Partition) model.Recent {
	counts := activity.NewLearner(&activity.Flow{})
	for i := range 100 {
		l := says("web", "INFO", []string{"page rendered", "cart loaded"}[i%2])
		counts.Add(&activity.Record{Source: l.service, Event: p.Vocabulary.Match(l.message()), Time: l.at.Add(time.Duration(i) * time.Second).UnixNano(), Count: 1})
	}
	return model.Recent{Activity: model.RecentActivity{Counts: counts, Vocabulary: p.Vocabulary}}
}
