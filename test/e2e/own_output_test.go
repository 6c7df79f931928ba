package e2e

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// In these tests the command line, or a second collector, reads what a collector wrote.

const toFile = `
exporters: {file: {path: scored.jsonl}}
service: {pipelines: {logs: {exporters: [file]}}}
`

// scoredFile returns the file that a scoring collector writes.
func scoredFile(t *testing.T, m model, sent []record, configs ...string) string {
	t.Helper()
	c := newCollector(t, built(t).collector, startBackend(t), append([]string{otlpToOTLP, toFile}, configs...)...).withModel(m).start()
	c.send(sent)
	c.finish(len(sent))
	return c.path("scored.jsonl")
}

func TestScoreGoesOnPastATornLine(t *testing.T) {
	t.Parallel()
	m := shopModel(t, built(t).cli)
	log := faultyLog(2, 500)
	whole := readFile(t, scoredFile(t, m, records(log, 0)))
	later := readFile(t, scoredFile(t, m, records(quietLog(3, 500), 10_000)))
	torn := later[:strings.Index(later, "\n")/2]

	for name, text := range map[string]string{
		"while the collector runs": whole + torn,
		// The next run appends its first line to the torn one.
		"after a crash": torn + whole,
	} {
		t.Run(name, func(t *testing.T) {
			path := tempFile(t, "scored.jsonl", text)
			score := startProcess(t, exec.Command(m.cli, "score", "--model", m.path, path))
			require.Zero(t, score.exitCode())
			require.Regexp(t, `(?i)warning.*scored\.jsonl`, score.output.String())
			require.Equal(t, m.score(tempFile(t, "whole.jsonl", whole)), m.score(path))
		})
	}
}

// A summary carries the trace id, so it has the key of the sequence that it sums up.
func TestSummariesAreNoEvents(t *testing.T) {
	t.Parallel()
	bin := built(t)
	traced := func(log synthetic.Log) []record {
		all := records(log, 0)
		for i, r := range all {
			all[i].TraceID, all[i].Key = traceIDOf(r.Key), ""
		}
		return all
	}
	m := train(t, bin.cli, "--group-by", "trace_id", otlpFile(t, traced(healthyLog())))
	sent := traced(faultyLog(2, 500))
	orderly := m.scoreRecords(sent)
	summarising := options("mode: summary, sequence: {group_by: [trace_id]}")

	t.Run("in the command line", func(t *testing.T) {
		got := m.score(scoredFile(t, m, sent, summarising))
		require.Len(t, got, len(orderly))
		for key, want := range orderly {
			require.Equal(t, want, got[key])
		}
	})
	t.Run("in a second collector", func(t *testing.T) {
		backend := startBackend(t)
		second := newCollector(t, bin.collector, backend, otlpToOTLP, options("sequence: {group_by: [trace_id], end_when: []}")).withModel(m).start()
		first := newCollector(t, bin.collector, nil, otlpToOTLP, summarising).withModel(m)
		first.hosts["backend:4318"] = second.sender().address
		first.start().send(sent)
		first.finish(len(sent))
		second.stop()

		got := where(backend.all(), func(d delivery) bool { return d.ID >= 0 })
		requireExactlyOnce(t, sent, got)
		require.Len(t, backend.all(), len(sent)+len(orderly), "the summaries pass too")
		for _, d := range got {
			require.Equal(t, orderly[d.TraceID.String()].Info, d.Info, "%+v", d)
		}
	})
}

func TestScoreNamesTheFileExportersOtherFormats(t *testing.T) {
	t.Parallel()
	m := shopModel(t, built(t).cli)
	for cause, setting := range map[string]string{"proto": "format: proto", "zstd": "compression: zstd"} {
		t.Run(cause, func(t *testing.T) {
			path := scoredFile(t, m, records(quietLog(2, 100), 0), "exporters: {file: {"+setting+"}}")
			score := startProcess(t, exec.Command(m.cli, "score", "--model", m.path, path))
			require.Equal(t, 1, score.exitCode())
			require.Contains(t, strings.ReplaceAll(score.output.String(), path, ""), cause)
		})
	}
}
