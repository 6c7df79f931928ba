package batch

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func write(t *testing.T, content []byte) []string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return []string{path}
}

// inEveryFormat writes a log. Formats with a time get the records backwards.
func inEveryFormat(t *testing.T, log synthetic.Log) map[string][]string {
	t.Helper()
	var text, jsonl, table bytes.Buffer
	require.NoError(t, log.WriteText(&text))
	log.Records = slices.Clone(log.Records)
	slices.Reverse(log.Records)
	require.NoError(t, log.WriteJSONL(&jsonl))

	rows := [][]string{{"Time", "Request ID", "Level", "Message"}}
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	for _, r := range log.Records {
		rows = append(rows, []string{r.Time.Format(time.StampMilli), r.RequestID, r.Level, r.Message})
		record := records.AppendEmpty()
		record.SetTimestamp(pcommon.NewTimestampFromTime(r.Time))
		record.SetSeverityText(r.Level)
		record.Body().SetStr(r.Message)
		record.Attributes().PutStr(synthetic.KeyField, r.RequestID)
	}
	require.NoError(t, csv.NewWriter(&table).WriteAll(rows))
	otlp, err := new(plog.JSONMarshaler).MarshalLogs(logs)
	require.NoError(t, err)
	return map[string][]string{"text": write(t, text.Bytes()), "jsonl": write(t, jsonl.Bytes()), "csv": write(t, table.Bytes()), "otlp": write(t, otlp)}
}

func keyIn(format string) input.Options {
	if format == "text" {
		return input.Options{Named: input.Layout{KeyPattern: synthetic.KeyPattern}}
	}
	return input.Options{Named: input.Layout{GroupBy: []string{synthetic.KeyField}}}
}

func verdicts(t *testing.T, m *model.Model, files []string, options input.Options) map[string]verdict.Verdict {
	t.Helper()
	sequences, warnings, err := Score(Scoring{Files: files, Input: options, Model: m})
	require.NoError(t, err)
	require.Empty(t, warnings)
	byKey := map[string]verdict.Verdict{}
	for _, sequence := range sequences {
		byKey[sequence.Key] = sequence.Verdict
	}
	return byKey
}

func TestAModelOfAnyFormatScoresEveryFormatAlike(t *testing.T) {
	faults := []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}
	today := synthetic.Generate(synthetic.Options{Seed: 2, Requests: 30, Faults: faults})
	todays := inEveryFormat(t, today)
	for trainedOn, files := range inEveryFormat(t, synthetic.Generate(synthetic.Options{Seed: 1, Requests: 200})) {
		m, _, err := Train(t.Context(), Training{Files: files, Input: keyIn(trainedOn)})
		require.NoError(t, err)
		want := verdicts(t, m, todays[trainedOn], input.Options{})
		require.Len(t, want, 30)
		for key := range today.Faulty {
			assert.Greater(t, want[key].Info, 1)
		}
		for format, files := range todays {
			assert.Equal(t, want, verdicts(t, m, files, keyIn(format)), "a model of %s on %s", trainedOn, format)
		}
	}
}

func TestSpooledLinesFollowTheirEvents(t *testing.T) {
	options := input.Options{Named: input.Layout{GroupBy: []string{"id"}}}
	long := string(bytes.Repeat([]byte("é"), maxSpooledLine))
	files := write(t, []byte("id,time,message\n1,1773500647,"+long+"\n2,1773500645,other\n1,1773500646,first\n"))
	m, _, err := Train(t.Context(), Training{Files: files, Input: options})
	require.NoError(t, err)
	spool, err := NewSpool()
	require.NoError(t, err)
	defer spool.Close()

	sequences, _, err := Score(Scoring{Files: files, Model: m, Spool: spool})
	require.NoError(t, err)
	var lines []string
	for _, place := range sequences[0].Lines {
		line, _, err := spool.Line(place)
		require.NoError(t, err)
		lines = append(lines, line)
	}
	assert.Equal(t, []string{"first", long[:maxSpooledLine] + "…"}, lines)
	assert.Equal(t, "first", sequences[0].Name(sequences[0].Records().Events()[0]))
}
