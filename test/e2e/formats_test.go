package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// parseJSONLines turns each line into the record that an SDK would have sent.
const parseJSONLines = `
receivers:
  file_log:
    operators:
      - type: json_parser
        timestamp: {parse_from: attributes.time, layout_type: gotime, layout: "2006-01-02T15:04:05.999Z"}
        severity: {parse_from: attributes.level}
      - {type: move, from: attributes.message, to: body}
`

// exportToFile returns the file that the collector's file exporter writes for a log.
func exportToFile(t *testing.T, program string, log synthetic.Log) string {
	t.Helper()
	c := newCollector(t, program, nil, `
receivers: {otlp: {protocols: {http: {endpoint: "localhost:4318"}}}}
exporters: {file: {path: exported.jsonl}}
service: {pipelines: {logs: {receivers: [otlp], exporters: [file]}}}
`).start()
	c.send(records(log, 0))
	c.stop()
	return c.path("exported.jsonl")
}

// inEachFormat returns the command line's arguments for reading a log, by format.
func inEachFormat(t *testing.T, program string, log synthetic.Log) map[string][]string {
	t.Helper()
	return map[string][]string{
		"text":  {"--key-pattern", synthetic.KeyPattern, tempFile(t, "shop.log", written(t, log.WriteText))},
		"jsonl": {"--group-by", synthetic.KeyField, tempFile(t, "shop.jsonl", written(t, log.WriteJSONL))},
		"otlp":  {"--group-by", synthetic.KeyField, exportToFile(t, program, log)},
	}
}

// A model from any format gives the same verdicts on every format, in both programs.
func TestFormatsScoreTheSame(t *testing.T) {
	t.Parallel()
	bin := built(t)
	log := faultyLog(2, 500)
	sent, text, jsonl := records(log, 0), written(t, log.WriteText), written(t, log.WriteJSONL)
	want := shopModel(t, bin.cli).scoreRecords(sent)
	inputs := inEachFormat(t, bin.collector, log)
	grouped := options("sequence: {group_by: [request.id], " + endsWithRequest + "}")
	const intoMapBody = "receivers: {file_log: {operators: [{type: json_parser, parse_to: body}]}}"

	for trainedOn, args := range inEachFormat(t, bin.collector, healthyLog()) {
		t.Run("trained on "+trainedOn, func(t *testing.T) {
			m := train(t, bin.cli, args...)
			for format, args := range inputs {
				require.Equal(t, want, m.score(args...), "the command line on %s", format)
			}

			requireVerdicts(t, want, keyedBy(synthetic.KeyPattern, collectFile(t, bin.collector, m, text, textOptions)))
			requireVerdicts(t, want, keyedBy(synthetic.KeyPattern, collectFile(t, bin.collector, m, jsonl, textOptions)))
			requireVerdicts(t, want, keyedBy(synthetic.KeyPattern, collectFile(t, bin.collector, m, jsonl, grouped, intoMapBody)))
			requireVerdicts(t, want, collectFile(t, bin.collector, m, jsonl, grouped, parseJSONLines))

			backend := startBackend(t)
			c := newCollector(t, bin.collector, backend, otlpToOTLP).withModel(m).start()
			c.send(sent)
			c.stop()
			requireExactlyOnce(t, sent, backend.all())
			requireVerdicts(t, want, backend.all())
			requireFaultsFound(t, log, backend.all())
		})
	}
}
