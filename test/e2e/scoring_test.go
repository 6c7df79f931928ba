package e2e

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// fileToOTLP leaves every limit and timeout at its default.
const fileToOTLP = `
receivers:
  file_log:
    include: [input.log]
    start_at: beginning
    retry_on_failure: {enabled: true, max_elapsed_time: 0}
processors: {grammar_anomaly: {model: {path: checkout.model}}}
exporters: {otlp_http: {endpoint: "http://backend:4318"}}
service: {pipelines: {logs: {receivers: [file_log], processors: [grammar_anomaly], exporters: [otlp_http]}}}
`

const endsWithRequest = `idle_timeout: 30m, max_age: 1h, end_when: ['IsMatch(log.body, "request done")']`

// collectFile has a collector read a file of n lines, and returns what it exports.
func collectFile(t *testing.T, program string, m model, text string, configs ...string) []delivery {
	t.Helper()
	backend := startBackend(t)
	c := newCollector(t, program, backend, append([]string{fileToOTLP}, configs...)...).withModel(m)
	writeFile(t, c.path("input.log"), text)
	c.start()
	backend.await(len(lines(text)))
	c.stop()
	return backend.all()
}

func TestRawHDFSScoresAsInTheCommandLine(t *testing.T) {
	t.Parallel()
	const block = `blk_-?\d+`
	bin := built(t)
	testLog := dataset.Path(t, "raw/hdfs/test.log.gz")
	m := train(t, bin.cli, "--key-pattern", block, dataset.Path(t, "raw/hdfs/train.log.gz"))
	input, err := dataset.Lines(testLog)
	require.NoError(t, err)

	got := collectFile(t, bin.collector, m, strings.Join(input, "\n")+"\n",
		options("sequence: {key_pattern: '"+block+"'}"),
		"receivers: {file_log: {preserve_trailing_whitespaces: true}}")

	requireEachLineOnce(t, input, got)
	// A block lives for hours, so either program may take one for cut off by the file's start or end.
	want, partial := m.scoreWithEdges(testLog)
	got = keyedBy(block, got)
	for _, d := range where(got, func(d delivery) bool { return d.Partial }) {
		partial[d.Key] = true
	}
	t.Logf("%d of %d blocks are partial", len(partial), len(want))
	require.Less(t, len(partial), len(want)/20)
	maps.DeleteFunc(want, func(key string, _ verdict) bool { return partial[key] })
	requireVerdicts(t, want, where(got, func(d delivery) bool { return !partial[d.Key] }))
}

func TestSyntheticTextScoresAsInTheCommandLine(t *testing.T) {
	t.Parallel()
	runMainJob(t, built(t))
}

// runMainJob trains on a text file, and finds the faults in another with the collector.
func runMainJob(t *testing.T, bin programs) {
	t.Helper()
	m := textModel(t, bin.cli)
	log := faultyLog(2, 2000)
	text := written(t, log.WriteText)

	got := keyedBy(synthetic.KeyPattern, collectFile(t, bin.collector, m, text, textOptions))

	requireEachLineOnce(t, lines(text), got)
	requireVerdicts(t, m.score(tempFile(t, "today.log", text)), got)
	requireFaultsFound(t, log, got)
}

var textOptions = options(fmt.Sprintf("sequence: {key_pattern: '%s', %s}", synthetic.KeyPattern, endsWithRequest))

func TestSummaryModeScoresAsInTheCommandLine(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m, backend := shopModel(t, bin.cli), startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, options("mode: summary")).withModel(m).start()
	sent := records(faultyLog(2, 1000), 0)
	want := m.scoreRecords(sent)

	c.send(sent)
	backend.await(len(sent) + len(want))
	c.stop()

	passed, summaries := splitSummaries(t, backend.all())
	requireExactlyOnce(t, sent, passed)
	require.Equal(t, len(want), len(summaries))
	requireVerdicts(t, want, summaries)
}

// splitSummaries separates the records that passed, which must have no verdict,
// from the summaries, which get the keys of their sequences.
func splitSummaries(t *testing.T, got []delivery) (passed, summaries []delivery) {
	t.Helper()
	for _, d := range got {
		if d.ID >= 0 {
			require.False(t, d.Scored, "%+v", d)
			passed = append(passed, d)
			continue
		}
		d.Key = d.Others["anomaly.key"]
		summaries = append(summaries, d)
	}
	return passed, summaries
}

func TestRecordsWithoutAKeyPassAtOnce(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP).withModel(shopModel(t, bin.cli)).start()
	held := record{ID: 1, Key: "req-1", Body: "cart loaded"}
	keyless := record{ID: 2, Body: "cache warmed"}

	c.send([]record{held, keyless})

	require.Equal(t, []delivery{{record: keyless}}, backend.await(1))
	c.stop()
	requireExactlyOnce(t, []record{held, keyless}, backend.all())
}
