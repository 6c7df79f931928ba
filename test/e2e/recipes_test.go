package e2e

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// The Kubernetes, tenants, durable, Kafka, Loki and VictoriaLogs recipes run in those subjects' files.

func recipeNames(t *testing.T, root string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(root, "examples", "*.yaml"))
	require.NoError(t, err)
	names := []string{"loki/collector.yaml"}
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return names
}

// withEveryHost lets the backend stand in for each server that a recipe names.
func (c *collector) withEveryHost(b *backend) *collector {
	for _, host := range []string{"kafka:9092", "loki:3100", "victorialogs:9428"} {
		c.hosts[host] = b.address
	}
	return c
}

func TestRecipesValidateAndAreListed(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	for _, name := range recipeNames(t, checkout) {
		t.Run(name, func(t *testing.T) {
			require.Contains(t, recipe(t, "README.md"), "("+name+")")
			if strings.Contains(recipe(t, name), "grammar_anomaly:") {
				require.Contains(t, recipe(t, name), "\n    incidents:")
			}
			run(t, newCollector(t, bin.collector, backend, recipe(t, name)).withEveryHost(backend).command("validate"))
		})
	}
}

func TestLearnFromFilesRecipe(t *testing.T) {
	t.Parallel()
	c := newCollector(t, built(t).collector, nil, recipe(t, "learn-from-files.yaml"), noTimeouts)
	history := written(t, synthetic.Generate(synthetic.Options{Seed: 1, Requests: 10_000}).WriteText)
	log := faultyLog(2, 1000)
	today := written(t, log.WriteText)

	writeFile(t, c.path("logs/history.log"), history)
	c.start().awaitModel()
	writeFile(t, c.path("logs/today.log"), today)
	all := lines(history + today)
	c.waitFor("every line", func() bool { return c.ownMetric("records_out") == len(all) })
	c.stop()

	got := exported(t, c.path("scored.jsonl"))
	requireEachLineOnce(t, all, got)
	scored := keyedBy(synthetic.KeyPattern, where(got, func(d delivery) bool { return d.Scored }))
	requireEachLineOnce(t, lines(today), scored)
	requireFaultsFound(t, log, scored)
}

// exported reads what a file exporter wrote.
func exported(t *testing.T, path string) []delivery {
	t.Helper()
	var got []delivery
	for _, line := range lines(readFile(t, path)) {
		logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs([]byte(line))
		require.NoError(t, err)
		got = append(got, deliveries(logs)...)
	}
	return got
}

func traceIDOf(key string) pcommon.TraceID {
	sum := sha256.Sum256([]byte(key))
	return pcommon.TraceID(sum[:16])
}

func TestTraceIDRecipe(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "trace-id.yaml"), options("sequence: {idle_timeout: 2s}"))

	// Two services write each trace, and only the trace id ties their lines together.
	keyOf := map[pcommon.TraceID]string{}
	traced := func(log synthetic.Log) []record {
		all := records(log, 0)
		for i, r := range all {
			all[i].TraceID, all[i].Key = traceIDOf(r.Key), ""
			keyOf[all[i].TraceID] = r.Key
			if strings.Contains(r.Body, "card") || strings.Contains(r.Body, "gateway") {
				all[i].Service = "payments"
			}
		}
		return all
	}
	m := train(t, bin.cli, "--group-by", "trace_id", otlpFile(t, traced(healthyLog())))
	require.NoError(t, os.Link(m.path, c.path("traces.model")))
	log := faultyLog(2, 500)
	sent := traced(log)

	// One request, in which each service's lines come together: out of time order, and in time for idle_timeout.
	require.NoError(t, c.start().sender().post(t.Context(), encode(sent)))
	backend.await(len(sent))
	c.stop()

	got := backend.all()
	requireExactlyOnce(t, sent, got)
	for i := range got {
		got[i].Key = got[i].TraceID.String()
	}
	requireVerdicts(t, m.scoreRecords(sent), got)
	for i := range got {
		got[i].Key = keyOf[got[i].TraceID]
	}
	requireFaultsFound(t, log, got)
}

func TestRecipesReportAnOutageAsOneIncident(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m := shopModel(t, bin.cli)
	log := synthetic.Generate(synthetic.Options{Seed: 2, Requests: 300, Outage: synthetic.Span{From: 200, To: 300}})
	sent := records(log, 0)

	for _, name := range []string{"durable.yaml", "keep-detected.yaml", "tenants.yaml"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			backend := startBackend(t)
			c := newCollector(t, bin.collector, backend, recipe(t, name), noTimeouts).withEveryHost(backend).withModel(m).start()
			to := c.sender()
			to.tenant = "north"

			require.NoError(t, to.send(t.Context(), sent))
			c.finish(len(sent))

			opened := backend.opened()
			require.Len(t, opened, 1)
			require.Equal(t, "fault", opened[0].Kind)
			require.NotEmpty(t, where(backend.all(), func(d delivery) bool { return d.IncidentID == opened[0].ID }))
		})
	}
}

func TestKeepDetectedRecipe(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m, backend := shopModel(t, bin.cli), startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "keep-detected.yaml"), noTimeouts).withModel(m).start()
	log := faultyLog(2, 1000)
	sent := records(log, 0)
	verdicts := m.scoreRecords(sent)
	keyless := record{ID: len(sent), Body: "cache warmed"}
	unfinished := record{ID: len(sent) + 1, Key: "req-0", Level: "INFO", Body: "search started from 192.0.2.1"}

	c.send(append(sent, keyless))
	c.finish(len(sent) + 1)
	// Without its storage, a stop cuts the unfinished request.
	c.configs = append(c.configs, options("storage: null"))
	c.start().send([]record{unfinished})
	c.stop()

	detected := where(sent, func(r record) bool { return verdicts[r.Key].Detected })
	requireExactlyOnce(t, append(detected, keyless, unfinished), backend.all())
	for key := range log.Faulty {
		require.True(t, verdicts[key].Detected)
	}
}
