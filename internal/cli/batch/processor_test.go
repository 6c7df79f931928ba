package batch

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly"
)

// Each file goes to the processor as a receiver would hand it over: text and
// JSON as bodies, and OTLP as it is, out of time order.
func TestTheProcessorGivesTheSameNumbers(t *testing.T) {
	normal := inEveryFormat(t, synthetic.Generate(synthetic.Options{Seed: 1, Requests: 300}))
	m, _, err := Train(t.Context(), Training{Files: normal["jsonl"], Input: keyIn("jsonl")})
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "model")
	require.NoError(t, m.Save(path))
	pattern, err := logrecord.CompileKeyPattern(synthetic.KeyPattern)
	require.NoError(t, err)

	faults := []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}
	today := synthetic.Generate(synthetic.Options{Seed: 2, Requests: 30, Faults: faults})
	files := inEveryFormat(t, today)
	var text, jsonl strings.Builder
	require.NoError(t, today.WriteText(&text))
	require.NoError(t, today.WriteJSONL(&jsonl))
	exported, err := os.ReadFile(files["otlp"][0])
	require.NoError(t, err)
	otlp, err := new(plog.JSONUnmarshaler).UnmarshalLogs(exported)
	require.NoError(t, err)

	for format, logs := range map[string]plog.Logs{"text": asBodies(text.String()), "jsonl": asBodies(jsonl.String()), "otlp": otlp} {
		sequence := map[string]any{"key_pattern": synthetic.KeyPattern}
		if format == "otlp" {
			sequence = map[string]any{"group_by": []string{synthetic.KeyField}}
		}
		want := verdicts(t, m, files[format], keyIn(format))
		records := recordsOf(process(t, map[string]any{"model": map[string]any{"path": path}, "sequence": sequence}, logs))
		require.Len(t, records, len(today.Records))
		for _, record := range records {
			v, got := want[pattern.Find(record.Field(synthetic.KeyField)+" "+record.Body())], record.Log.Attributes().AsRaw()
			assert.Equal(t, []any{int64(v.Info), v.Density, v.Score}, []any{got["anomaly.info"], got["anomaly.density"], got["anomaly.score"]}, format)
		}
	}
}

func asBodies(lines string) plog.Logs {
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	for line := range strings.Lines(lines) {
		records.AppendEmpty().Body().SetStr(strings.TrimSpace(line))
	}
	return logs
}

func process(t *testing.T, settings map[string]any, batches ...plog.Logs) []plog.Logs {
	return processPaced(t, settings, 0, batches)
}

func processPaced(t *testing.T, settings map[string]any, pause time.Duration, batches []plog.Logs) []plog.Logs {
	t.Helper()
	factory, sink := grammaranomaly.NewFactory(), new(consumertest.LogsSink)
	config := factory.CreateDefaultConfig()
	require.NoError(t, confmap.NewFromStringMap(settings).Unmarshal(config))
	synctest.Test(t, func(t *testing.T) {
		processor, err := factory.CreateLogs(t.Context(), processortest.NewNopSettings(factory.Type()), config, sink)
		require.NoError(t, err)
		require.NoError(t, processor.Start(t.Context(), componenttest.NewNopHost()))
		for _, logs := range batches {
			require.NoError(t, processor.ConsumeLogs(t.Context(), logs))
			time.Sleep(pause)
		}
		time.Sleep(2 * time.Minute) // past the idle timeout, so that no sequence is partial
		require.NoError(t, processor.Shutdown(t.Context()))
	})
	return sink.AllLogs()
}

func recordsOf(batches []plog.Logs) (records []logrecord.Record) {
	for _, batch := range batches {
		for _, resource := range batch.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				for _, log := range scope.LogRecords().All() {
					records = append(records, logrecord.Record{Resource: resource.Resource(), Scope: scope.Scope(), Log: log})
				}
			}
		}
	}
	return records
}
