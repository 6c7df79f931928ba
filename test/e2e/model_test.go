package e2e

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

const trainingRequests = 3000

// healthyLog is the shop's normal behaviour, for training.
func healthyLog() synthetic.Log {
	return synthetic.Generate(synthetic.Options{Seed: 1, Requests: trainingRequests})
}

// quietLog is more of the same.
func quietLog(seed uint64, requests int) synthetic.Log {
	return synthetic.Generate(synthetic.Options{Seed: seed, Requests: requests})
}

// faultyLog has one request with each kind of fault.
func faultyLog(seed uint64, requests int) synthetic.Log {
	return synthetic.Generate(synthetic.Options{Seed: seed, Requests: requests, Faults: everyFault})
}

var everyFault = []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}

// model is a model file, with the command line that reads it.
type model struct {
	tb        testing.TB
	cli, path string
}

func train(tb testing.TB, cli string, args ...string) model {
	tb.Helper()
	m := model{tb, cli, filepath.Join(tb.TempDir(), "trained.model")}
	run(tb, exec.Command(cli, append([]string{"train", "-o", m.path}, args...)...))
	return m
}

// shopModel is trained on the healthy log as OTLP records.
func shopModel(tb testing.TB, cli string) model {
	tb.Helper()
	return train(tb, cli, "--group-by", synthetic.KeyField, otlpFile(tb, records(healthyLog(), 0)))
}

// textModel is trained on the healthy log as a text file.
func textModel(tb testing.TB, cli string) model {
	tb.Helper()
	return train(tb, cli, "--key-pattern", synthetic.KeyPattern, textFile(tb, healthyLog()))
}

func textFile(tb testing.TB, log synthetic.Log) string {
	tb.Helper()
	return tempFile(tb, "shop.log", written(tb, log.WriteText))
}

// score returns the command line's verdict for each key.
func (m model) score(args ...string) map[string]verdict {
	m.tb.Helper()
	verdicts, _ := m.scoreWithEdges(args...)
	return verdicts
}

// scoreWithEdges also returns the keys that the start or end of the input may have cut.
func (m model) scoreWithEdges(args ...string) (verdicts map[string]verdict, partial map[string]bool) {
	m.tb.Helper()
	verdicts, partial = map[string]verdict{}, map[string]bool{}
	output := run(m.tb, exec.Command(m.cli, append([]string{"score", "--model", m.path, "--output", "jsonl"}, args...)...))
	for _, line := range lines(output) {
		var row struct {
			Key     string
			Partial bool
			verdict
		}
		require.NoError(m.tb, json.Unmarshal([]byte(line), &row))
		require.Positive(m.tb, row.Info, line)
		verdicts[row.Key] = row.verdict
		if row.Partial {
			partial[row.Key] = true
		}
	}
	return verdicts, partial
}

func (m model) scoreRecords(records []record) map[string]verdict {
	m.tb.Helper()
	return m.score(otlpFile(m.tb, records))
}

// otlpFile writes records as the file exporter would.
func otlpFile(tb testing.TB, records []record) string {
	tb.Helper()
	var text strings.Builder
	for batch := range slices.Chunk(records, batchSize) {
		line, err := new(plog.JSONMarshaler).MarshalLogs(toLogs(batch))
		require.NoError(tb, err)
		text.Write(append(line, '\n'))
	}
	return tempFile(tb, "otlp.jsonl", text.String())
}
