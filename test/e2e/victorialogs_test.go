package e2e

import (
	"encoding/json"
	"flag"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

var victoriaLogsFlag = flag.String("victorialogs", "", "path of the victoria-logs program")

type victoriaLogs struct {
	*process
	address string
}

func startVictoriaLogs(t *testing.T) victoriaLogs {
	t.Helper()
	program, address := pathFlag(t, "victorialogs", *victoriaLogsFlag, "e2e"), freeAddress(t)
	p := startProcess(t, exec.Command(program, "-httpListenAddr", address, "-storageDataPath", t.TempDir()))
	p.waitForOutput("started server at")
	return victoriaLogs{p, address}
}

func (v victoriaLogs) query(logsQL string) []map[string]string {
	v.tb.Helper()
	response, err := http.PostForm("http://"+v.address+"/select/logsql/query", url.Values{"query": {logsQL}})
	require.NoError(v.tb, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(v.tb, err)
	require.Equal(v.tb, http.StatusOK, response.StatusCode, "%s\n%s", logsQL, body)

	var rows []map[string]string
	for line := range strings.Lines(string(body)) {
		var row map[string]string
		require.NoError(v.tb, json.Unmarshal([]byte(line), &row))
		rows = append(rows, row)
	}
	return rows
}

func column(rows []map[string]string, name string) []string {
	values := make([]string, len(rows))
	for i, row := range rows {
		values[i] = row[name]
	}
	return values
}

func numbers(t *testing.T, values []string) []float64 {
	t.Helper()
	parsed := make([]float64, len(values))
	for i, value := range values {
		var err error
		parsed[i], err = strconv.ParseFloat(value, 64)
		require.NoError(t, err)
	}
	return parsed
}

func TestDocumentedLogsQLLeadsFromAnIncidentToItsCulpritLines(t *testing.T) {
	t.Parallel()
	bin := built(t)
	store := startVictoriaLogs(t)
	m := train(t, bin.cli, "--group-by", synthetic.KeyField,
		otlpFile(t, records(synthetic.Generate(synthetic.Options{Seed: 1, Requests: trainingRequests, Realistic: true}), 0)))
	c := newCollector(t, bin.collector, nil, recipe(t, "victorialogs.yaml"), noTimeouts).withModel(m)
	c.hosts["victorialogs:9428"] = store.address
	log := synthetic.Generate(synthetic.Options{
		Seed: 2, Requests: 1000, Realistic: true,
		Outage: synthetic.Span{From: 300, To: 400}, Faults: everyFault, FaultsFrom: 600,
	})
	sent := endingAt(time.Now().Add(-time.Second), records(log, 0))

	c.start().send(sent)
	c.finish(len(sent))
	store.waitFor("every record and the incident to be stored", func() bool {
		return len(store.query("record.id:* | fields _time")) == len(sent) && len(store.query("anomaly.incident.state:=open")) > 0
	})

	detected := m.scoreRecords(sent)
	maps.DeleteFunc(detected, func(_ string, v verdict) bool { return !v.Detected })
	// The first few requests have left before the incident opens.
	requireMostOfTheOutage := func(t *testing.T, rows []map[string]string) {
		keys := slices.Compact(slices.Sorted(slices.Values(column(rows, synthetic.KeyField))))
		require.Subset(t, log.Failed, keys)
		require.Greater(t, len(keys), len(log.Failed)-10)
	}
	const cause = "gateway connection refused"

	// Each block opens with a comment, which names its check.
	checks := map[string]func(t *testing.T, rows []map[string]string){
		"# Incidents, as last reported": func(t *testing.T, rows []map[string]string) {
			require.Len(t, rows, 1, "one cause is one incident, and a lone fault is none")
			require.Equal(t, "fault", rows[0]["anomaly.incident.kind"])
			require.Equal(t, synthetic.Payments, rows[0]["anomaly.incident.source"])
			require.Contains(t, rows[0]["_msg"], cause)
		},
		"# The culprit lines of the latest fault": func(t *testing.T, rows []map[string]string) {
			requireMostOfTheOutage(t, rows)
			require.Contains(t, column(rows, "_msg"), cause)
			require.NotContains(t, column(rows, "_msg"), "cart loaded")
		},
		"# Every line of its requests": func(t *testing.T, rows []map[string]string) {
			requireMostOfTheOutage(t, rows)
			key := rows[0][synthetic.KeyField]
			var want []string
			for _, r := range where(sent, func(r record) bool { return r.Key == key }) {
				want = append(want, r.Body)
			}
			require.Equal(t, want, column(rows, "_msg")[:len(want)])
		},
		"# Detected requests, strangest first": func(t *testing.T, rows []map[string]string) {
			require.ElementsMatch(t, slices.Collect(maps.Keys(detected)), column(rows, synthetic.KeyField))
			require.Subset(t, column(rows, synthetic.KeyField), slices.Collect(maps.Keys(log.Faulty)))
			scores := numbers(t, column(rows, "score"))
			for i, row := range rows {
				want := detected[row[synthetic.KeyField]]
				require.Equal(t, want.Reason, row["anomaly.reason"])
				require.InDelta(t, want.Score, scores[i], 1e-9)
				require.LessOrEqual(t, scores[i], scores[max(0, i-1)])
			}
		},
	}
	queries := codeBlocks(t, "docs/querying.md", "logsql")
	require.Len(t, queries, len(checks))
	for _, query := range queries {
		title := lines(query)[0]
		require.Contains(t, checks, title)
		t.Run(strings.TrimPrefix(title, "# "), func(t *testing.T) { checks[title](t, store.query(query)) })
	}
}
