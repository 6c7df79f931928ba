package e2e

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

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
	labels := []string{"anomaly_culprit", "anomaly_score", "anomaly_reason"}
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

func logQLQueries(t *testing.T) []string {
	t.Helper()
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	require.NoError(t, json.Unmarshal([]byte(recipe(t, "loki/dashboard.json")), &dashboard))
	require.NotEmpty(t, dashboard.Panels)
	queries := append(codeBlocks(t, "docs/querying.md", "logql"), recipe(t, "loki/alerts.yaml"))
	for _, panel := range dashboard.Panels {
		require.Len(t, panel.Targets, 1)
		queries = append(queries, panel.Targets[0].Expr)
	}
	return queries
}
