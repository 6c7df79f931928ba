package e2e

import (
	"encoding/json"
	"io"
	"maps"
	"regexp"
	"strings"
	"testing"
	"text/template"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"sigs.k8s.io/yaml"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// Loki itself is not run. This covers the collector's side, and keeps the
// queries in step with the attributes.
func TestLokiRecipeSendsWhatTheQueriesName(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "loki/collector.yaml"), noTimeouts).withEveryHost(backend).withModel(shopModel(t, bin.cli))
	sent := records(synthetic.Generate(synthetic.Options{Seed: 2, Requests: 200, Outage: synthetic.Span{From: 100, To: 200}}), 0)

	c.start().send(sent)
	c.finish(len(sent))

	requireExactlyOnce(t, sent, backend.all())
	require.Equal(t, map[string]bool{"/otlp/v1/logs": true}, backend.paths)
	require.NotEmpty(t, where(backend.all(), func(d delivery) bool { return d.Culprit && d.Score > 0 && d.Reason != "" && d.IncidentID != "" }))
	// An incident has "common" only if something sets its records apart.
	labels := []string{"anomaly_culprit", "anomaly_score", "anomaly_reason", "anomaly_incident_common"}
	require.Len(t, backend.opened(), 1)
	for name := range backend.opened()[0].Attributes {
		labels = append(labels, strings.ReplaceAll(name, ".", "_"))
	}
	for _, query := range logQLQueries(t) {
		names := regexp.MustCompile(`\banomaly_\w+`).FindAllString(query, -1)
		require.NotEmpty(t, names, query)
		require.Subset(t, labels, names)
	}
}

// Three hours of logs come at once, with an early fault, requests that never end and lines without a key.
func TestLokiRecipeKeepsABacklogWithinLokisHour(t *testing.T) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		backend := startBackend(t)
		c := newCollector(t, bin.collector, backend, recipe(t, "loki/collector.yaml"), options("mode: "+mode), shortIdle).
			withEveryHost(backend).withModel(shopModel(t, bin.cli))
		sent := records(synthetic.Generate(synthetic.Options{Seed: 2, Requests: 1000, Outage: synthetic.Span{From: 100, To: 200}}), 0)
		began := time.Now().Add(-3 * time.Hour)
		for i := range sent {
			sent[i].Time = pcommon.NewTimestampFromTime(began.Add(3 * time.Hour / time.Duration(len(sent)) * time.Duration(i)))
			if i%50 == 0 {
				sent[i].Key = ""
			}
		}

		c.start().send(sent)
		c.waitFor("the backlog", func() bool { return c.ownMetric("records_out") == len(sent) })
		c.stop()

		requireExactlyOnce(t, sent, where(backend.all(), func(d delivery) bool { return d.ID >= 0 }))
		require.NotEmpty(t, backend.opened())
		var newest time.Time
		for _, d := range backend.all() {
			if at := d.Time.AsTime(); at.After(newest) {
				newest = at
			} else if d.ID >= 0 {
				require.Less(t, newest.Sub(at), time.Hour)
			}
		}
	})
}

func logQLQueries(t *testing.T) []string {
	t.Helper()
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	require.NoError(t, json.Unmarshal([]byte(recipe(t, "loki/dashboard.json")), &dashboard))
	require.NotEmpty(t, dashboard.Panels)
	queries := append(codeBlocks(t, "docs/querying.md", "logql"), recipe(t, "loki/alerts.yaml"))
	for _, panel := range dashboard.Panels {
		require.NotEmpty(t, panel.Targets)
		for _, target := range panel.Targets {
			queries = append(queries, target.Expr)
		}
	}
	return queries
}

type lokiRule struct {
	Alert, Expr         string
	Labels, Annotations map[string]string
}

func lokiRules(t *testing.T) []lokiRule {
	t.Helper()
	var file struct{ Groups []struct{ Rules []lokiRule } }
	require.NoError(t, yaml.Unmarshal([]byte(recipe(t, "loki/alerts.yaml")), &file))
	require.Len(t, file.Groups, 1)
	return file.Groups[0].Rules
}

// An alert or a row is known by the labels of its query's outermost grouping.
func TestLokiKnowsAnIncidentByItsIDAlone(t *testing.T) {
	t.Parallel()
	severities := map[string]string{}
	for _, rule := range lokiRules(t) {
		require.Regexp(t, `^sum by \(id\) \(`, rule.Expr)
		require.Len(t, rule.Labels, 1)
		require.Contains(t, recipe(t, "prometheus/rules.yaml"), "- alert: "+rule.Alert+"\n", "one Alertmanager config serves both")
		for kind := range strings.SplitSeq(regexp.MustCompile(`anomaly_incident_kind=~"(.*?)"`).FindStringSubmatch(rule.Expr)[1], "|") {
			severities[kind] += rule.Labels["severity"]
		}
	}
	require.Equal(t, map[string]string{"fault": "critical", "slow": "critical", "new_error": "info", "silent": "info", "change": "info"}, severities)

	counts := where(logQLQueries(t), func(query string) bool {
		return strings.Contains(query, "_over_time") && !strings.Contains(query, "alert:")
	})
	require.NotEmpty(t, counts)
	for _, query := range counts {
		require.Regexp(t, `\) by \(anomaly_incident_id\)\)?$`, query)
	}
}

// The ruler's templates are Go's, with Prometheus's functions.
func TestLokiSummaryLooksUpTheLatestWording(t *testing.T) {
	t.Parallel()
	type sample struct{ Labels map[string]string }
	report := map[string]string{"anomaly_incident_kind": "fault", "reason": `new event "{{ . }} <b>"`}
	fuller := maps.Clone(report)
	fuller["anomaly_incident_source"], fuller["anomaly_incident_common"] = "orders", `["k8s.pod.name=orders-2"]`

	for want, found := range map[string][]sample{
		`fault in the logs: new event "{{ . }} <b>"`:                         {{report}},
		`fault in orders: new event "{{ . }} <b>" ["k8s.pod.name=orders-2"]`: {{fuller}},
		"incident 0123456789ab":                                              nil,
	} {
		for _, rule := range lokiRules(t) {
			summary, err := template.New("").Option("missingkey=zero").Funcs(template.FuncMap{
				"first": func(samples []sample) sample { return samples[0] },
				"query": func(logQL string) []sample {
					require.Contains(t, logQL, `| anomaly_incident_id="0123456789ab" |`)
					return found
				},
			}).Parse("{{ $labels := .Labels }}" + rule.Annotations["summary"])
			require.NoError(t, err)
			require.Equal(t, want, written(t, func(w io.Writer) error { return summary.Execute(w, sample{map[string]string{"id": "0123456789ab"}}) }))
		}
	}
}
