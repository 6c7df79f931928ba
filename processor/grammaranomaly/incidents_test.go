package grammaranomaly

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/scoring"
)

const resolveAfter = 5 * time.Minute

func withIncidents(c *Config) {
	c.Incidents = configoptional.Some(IncidentsConfig{ResolveAfter: resolveAfter})
}

// withLine puts one more line into a checkout, before its last.
func withLine(level, text string) func([]line) []line {
	return func(lines []line) []line {
		added := lines[len(lines)-2]
		added.id, added.level, added.text, added.at = lastID.Add(1), level, text, added.at.Add(time.Nanosecond)
		return slices.Insert(lines, len(lines)-1, added)
	}
}

var (
	ledgerDown = withLine("ERROR", "ledger write failed: connection reset")
	flagsAdded = withLine("INFO", "feature flags evaluated")
)

// checkouts sends one a second.
func (r *rig) checkouts(tenant string, count int, edits ...func([]line) []line) {
	r.t.Helper()
	for range count {
		lines := checkout(fmt.Sprint("request-", lastID.Add(1)))
		for _, edit := range edits {
			lines = edit(lines)
		}
		require.NoError(r.t, r.offer(tenant, logsOf(lines)))
		pass(time.Second)
	}
}

func (r *rig) incidents(states ...string) []received {
	return slices.DeleteFunc(r.summaries(), func(record received) bool {
		return record.EventName() != "grammar_anomaly.incident" || len(states) > 0 && !slices.Contains(states, record.incident("state"))
	})
}

func (r received) incident(field string) string { return r.get("anomaly.incident." + field).AsString() }

func TestAnOutageIsOneIncident(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, withEndWhen, withIncidents))
		fault := attribute.String("kind", "fault")
		r.checkouts("", 50)
		require.Empty(t, r.incidents())

		began := time.Now()
		r.checkouts("", 150, ledgerDown)
		require.Len(t, r.incidents("open"), 1)
		assert.Len(t, r.incidents("ongoing"), 2)
		assert.Equal(t, 1, r.metric("open_incidents", fault))
		opened := r.incidents("open")[0]
		assert.Contains(t, opened.Body().Str(), "ledger write failed")
		assert.Equal(t, plog.SeverityNumberWarn, opened.SeverityNumber())
		assert.Equal(t, "fault", opened.incident("kind"))
		assert.Equal(t, "shop", opened.incident("source"))
		assert.Greater(t, opened.get("anomaly.incident.share").Double(), 0.9)
		assert.Equal(t, "0", opened.incident("normal_share"))
		assert.WithinDuration(t, began, must(time.Parse(time.RFC3339, opened.incident("first_time"))), time.Second)
		assert.Contains(t, opened.incident("examples"), "request-")
		assert.Equal(t, map[string]any{"service.name": "grammar_anomaly"}, opened.resource.Resource().Attributes().AsRaw())
		verdicts := r.verdicts()
		assert.Equal(t, opened.incident("id"), verdicts[len(verdicts)-1].incident("id"))

		r.checkouts("", 1)
		verdicts = r.verdicts()
		assert.False(t, verdicts[len(verdicts)-1].has("anomaly.incident.id"), "a healthy request during the outage")
		pass(resolveAfter)
		require.Len(t, r.incidents("resolved"), 1)
		resolved := r.incidents("resolved")[0]
		assert.Equal(t, opened.incident("id"), resolved.incident("id"))
		assert.Equal(t, "150", resolved.incident("sequences"))
		assert.Equal(t, 0, r.metric("open_incidents"))
		assert.Equal(t, 1, r.metric("incidents", fault))
		assert.Equal(t, r.metric("records_in"), r.metric("records_out"))
	})
}

func TestIncidentsAreOffUnlessPresent(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, withEndWhen))
		r.checkouts("", 30, ledgerDown)
		assert.Empty(t, r.incidents())
		assert.False(t, slices.ContainsFunc(r.verdicts(), func(v received) bool { return v.has("anomaly.incident.id") }))
	})
}

func TestIncidentsConfig(t *testing.T) {
	load := func(incidents any) *Config {
		config := newConfig(t)
		require.NoError(t, confmap.NewFromStringMap(map[string]any{"incidents": incidents}).Unmarshal(config))
		return config
	}
	for _, empty := range []any{nil, map[string]any{}} {
		assert.Equal(t, &IncidentsConfig{ResolveAfter: resolveAfter}, load(empty).Incidents.Get())
	}
	assert.Equal(t, "host", load(map[string]any{"source": "host"}).sourceField())
	assert.ErrorContains(t, load(map[string]any{"resolve_after": 300}).Validate(), "incidents.resolve_after")
	assert.ErrorContains(t, load(map[string]any{"ignore": []any{"faults"}}).Validate(), `incidents.ignore has "faults"`)
	assert.NoError(t, load(map[string]any{"ignore": []any{"silent", "0123456789ab"}}).Validate())
}

func TestTheLifeOfAnIncident(t *testing.T) {
	bubble(t, "a deploy is a change, and a fault during it is another incident", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents))
		r.checkouts("", 30, flagsAdded)
		r.checkouts("", 30, flagsAdded, ledgerDown)
		opened := r.incidents("open")
		require.Len(t, opened, 2)
		assert.Equal(t, []string{"change", "INFO", "fault"}, []string{opened[0].incident("kind"), opened[0].SeverityText(), opened[1].incident("kind")})
	})
	bubble(t, "a reload leaves it open", func(t *testing.T) {
		config := newConfig(t, withEndWhen, withIncidents)
		r := start(t, config)
		r.checkouts("", 30, ledgerDown)
		require.NoError(t, trainOn(model.Settings{}, traffic(3, 1200)).Save(config.Model.Path))
		r.checkouts("", 30, ledgerDown)
		require.Len(t, r.logged("Model loaded"), 2)
		pass(resolveAfter)
		require.Len(t, r.incidents("open"), 1)
		assert.Equal(t, "60", r.incidents("resolved")[0].incident("sequences"))
	})
	bubble(t, "shutdown gives the count and no all-clear, and a restart the same id", func(t *testing.T) {
		config := newConfig(t, withEndWhen, withIncidents)
		r := start(t, config)
		r.checkouts("", 30, ledgerDown)
		require.NoError(t, r.Shutdown(t.Context()))
		said := r.incidents()
		require.Len(t, said, 2)
		assert.Equal(t, []string{"ongoing", "30"}, []string{said[1].incident("state"), said[1].incident("sequences")})

		r = start(t, config)
		r.checkouts("", 30, ledgerDown)
		assert.Equal(t, said[0].incident("id"), r.incidents("open")[0].incident("id"))

		config = newConfig(t, withEndWhen, withIncidents)
		config.Incidents.Get().Ignore = []string{said[0].incident("id")}
		r = start(t, config)
		r.checkouts("", 30, ledgerDown)
		assert.Empty(t, r.incidents(), "ignored")
	})
	bubble(t, "its records wait for a backend that is down", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents))
		var lines []line
		for i := range 30 {
			lines = append(lines, ledgerDown(checkout(fmt.Sprint(i)))...)
		}
		r.answer(refuse)
		r.send(lines...)
		pass(2 * resolveAfter)
		r.answer(nil)
		pass(time.Minute)
		assert.Len(t, r.incidents("open"), 1)
		assert.Len(t, r.incidents("resolved"), 1)
	})
	bubble(t, "a second processor passes its records on", func(t *testing.T) {
		first := start(t, newConfig(t, withEndWhen, withIncidents))
		first.checkouts("", 30, ledgerDown)
		second := start(t, newConfig(t, withIncidents, func(c *Config) { c.Sequence.GroupBy = []string{"service.name"} }))
		logs := plog.NewLogs()
		first.incidents()[0].resource.CopyTo(logs.ResourceLogs().AppendEmpty())
		require.NoError(t, second.offer("", logs))
		pass(idle)
		assert.Len(t, second.incidents(), 1)
		assert.Empty(t, second.verdicts())
	})
}

func TestLateAndRepeatedPiecesAreNoSequences(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, withEndWhen, withIncidents))
		lines := ledgerDown(checkout("only"))
		r.send(lines...)
		for i := range 30 {
			late := lines[len(lines)-2]
			late.id, late.at = lastID.Add(1), late.at.Add(time.Duration(i+1))
			r.send(late)
			r.send(lines...)
			pass(100 * time.Millisecond)
		}
		pass(idle)
		require.Greater(t, r.closedBy("late"), 20)
		assert.Empty(t, r.incidents())
	})
}

func TestAnIncidentHasTheResourceThatItsSequencesShare(t *testing.T) {
	bubble(t, "pods and services", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents))
		for i := range 30 {
			lines := ledgerDown(checkout(fmt.Sprint(i)))
			lines[len(lines)-2].service = "ledger"
			logs := logsOf(lines)
			for at, resource := range logs.ResourceLogs().All() {
				resource.Resource().Attributes().PutStr("cluster", "east")
				resource.Resource().Attributes().PutInt("pod", int64(at))
			}
			require.NoError(t, r.offer("", logs))
		}
		pass(time.Second)
		assert.Equal(t, map[string]any{"cluster": "east", "service.name": "grammar_anomaly"}, r.incidents()[0].resource.Resource().Attributes().AsRaw())
		assert.Equal(t, "ledger", r.incidents()[0].incident("source"))
	})
}

func TestIncidentsOfTenants(t *testing.T) {
	skipIfShort(t)
	bubble(t, "are apart", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, withIncidents, withTenants))
		for i := range 30 {
			r.checkouts(fmt.Sprint("tenant ", i), 1, ledgerDown)
			r.checkouts("sick", 1, ledgerDown)
		}
		require.Len(t, r.incidents("open"), 1)
		assert.Equal(t, "sick", r.incidents("open")[0].tenant)
	})
	bubble(t, "outlast the noise of others", func(t *testing.T) {
		r := start(t, newConfig(t, withSummaries, withEndWhen, withIncidents, withTenants))
		r.checkouts("sick", 30, ledgerDown)
		const noise = 16
		for i := range scoring.MaxFollowed / noise {
			lines := checkout("noisy")
			for word := range noise {
				lines = withLine("INFO", strings.Repeat("again ", word+1))(lines)
			}
			require.NoError(t, r.offer(fmt.Sprint("tenant ", i), logsOf(lines)))
			synctest.Wait()
		}
		require.NotEmpty(t, r.logged("Too many different findings"))
		pass(resolveAfter)
		assert.Equal(t, "30", r.incidents("resolved")[0].incident("sequences"))
	})
}
