package e2e

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Loki itself is not run. These tests cover the collector's side, and keep the
// queries in step with the attributes.

func TestLokiRecipePostsToLokisOTLPPath(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, nil, recipe(t, "loki/collector.yaml"), noTimeouts).withModel(shopModel(t, bin.cli))
	c.hosts["loki:3100"] = backend.address
	log := faultyLog(2, 200)
	sent := records(log, 0)

	c.start().send(sent)
	backend.await(len(sent))
	c.stop()

	requireExactlyOnce(t, sent, backend.all())
	requireFaultsFound(t, log, backend.all())
	require.Equal(t, map[string]bool{"/otlp/v1/logs": true}, backend.paths)
}

func TestLogQLNamesOnlyDocumentedAttributes(t *testing.T) {
	t.Parallel()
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

	reference := readFile(t, checkout, "processor/grammaranomaly/README.md")
	for _, query := range queries {
		names := regexp.MustCompile(`\banomaly_\w+`).FindAllString(query, -1)
		require.NotEmpty(t, names, query)
		for _, name := range names {
			require.Contains(t, reference, "`"+strings.Replace(name, "_", ".", 1)+"`")
		}
	}
}
