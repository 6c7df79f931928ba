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

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func TestDocumentedLogsQLFindsTheFaultsInVictoriaLogs(t *testing.T) {
	t.Parallel()
	bin := built(t)
	store, m := startVictoriaLogs(t), shopModel(t, bin.cli)
	c := newCollector(t, bin.collector, nil, recipe(t, "victorialogs.yaml"), noTimeouts).withModel(m)
	c.hosts["victorialogs:9428"] = store.address
	log := faultyLog(2, 1000)
	sent := endingAt(time.Now().Add(-time.Second), records(log, 0))

	c.start().send(sent)
	c.stop()
	store.waitFor("every record to be stored", func() bool {
		return slices.Equal(column(store.query("* | stats count() n"), "n"), []string{strconv.Itoa(len(sent))})
	})

	detected := m.scoreRecords(sent)
	maps.DeleteFunc(detected, func(_ string, v verdict) bool { return !v.Detected })
	require.Subset(t, detected, slices.Collect(maps.Keys(log.Faulty)))
	require.LessOrEqual(t, len(detected), len(log.Faulty)+5)

	// Each block opens with a comment, which names its check.
	checks := map[string]func(t *testing.T, rows []map[string]string){
		"# Detected requests, strangest first": func(t *testing.T, rows []map[string]string) {
			require.ElementsMatch(t, slices.Collect(maps.Keys(detected)), column(rows, synthetic.KeyField))
			scores := numbers(t, column(rows, "score"))
			for i, row := range rows {
				want := detected[row[synthetic.KeyField]]
				require.Equal(t, want.Reason, row["anomaly.reason"])
				require.InDelta(t, want.Score, scores[i], 1e-9)
				require.LessOrEqual(t, scores[i], scores[max(0, i-1)])
			}
		},
		"# The lines where they went wrong": func(t *testing.T, rows []map[string]string) {
			require.Subset(t, column(rows, synthetic.KeyField), slices.Collect(maps.Keys(log.Faulty)))
			require.Subset(t, detected, column(rows, synthetic.KeyField))
			require.Contains(t, column(rows, "_msg"), "ledger write failed: connection reset")
			require.NotContains(t, column(rows, "_msg"), "cart loaded")
		},
		"# Every line of the strangest request": func(t *testing.T, rows []map[string]string) {
			require.NotEmpty(t, rows)
			key := rows[0][synthetic.KeyField]
			for _, v := range detected {
				require.LessOrEqual(t, v.Score, detected[key].Score)
			}
			var want []string
			for _, r := range where(sent, func(r record) bool { return r.Key == key }) {
				want = append(want, r.Body)
			}
			require.Equal(t, want, column(rows, "_msg"))
		},
		"# The commonest reasons": func(t *testing.T, rows []map[string]string) {
			require.EqualValues(t, len(detected), sum(numbers(t, column(rows, "requests"))))
			for _, v := range detected {
				require.Contains(t, column(rows, "anomaly.reason"), v.Reason)
			}
		},
		"# Detections over time": func(t *testing.T, rows []map[string]string) {
			// A request that spans two buckets counts in both.
			total := int(sum(numbers(t, column(rows, "requests"))))
			require.GreaterOrEqual(t, total, len(detected))
			require.LessOrEqual(t, total, 2*len(detected))
			require.NotContains(t, column(rows, "_time"), "")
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
