package input

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

func otlpLine(id, body string) string {
	return fmt.Sprintf(`{"resourceLogs":[{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"shop"}}]},`+
		`"scopeLogs":[{"logRecords":[{"observedTimeUnixNano":"7","severityNumber":17,"body":{"stringValue":"%s"},`+
		`"attributes":[{"key":"id","value":{"stringValue":"%s"}}]}]}]}]}`+"\n", body, id)
}

func TestOTLP(t *testing.T) {
	var fields logtext.FieldWriter
	fields.Add("id", "a")
	options := byID
	options.PartitionBy = "service.name"
	records, _, err := read(`{"resourceSpans":[]}`+"\n"+otlpLine("a", "card declined"), options)
	require.NoError(t, err)
	assert.Equal(t, "card declined", records[0].OTLP.Log.Body().Str())
	records[0].OTLP = OTLPRecord{}
	assert.Equal(t, []Record{{
		Key: "a", Partition: "shop", Source: "shop", Message: logtext.Message{Text: "card declined", Level: logtext.Error, Fields: fields.Take()}, Line: "card declined", Order: 7, Count: 1, File: 1, Format: OTLP,
	}}, records)

	assert.Equal(t, []string{"r2"}, keys(t, otlpLine("r1", "none")+otlpLine("r1", "for r2"), byPattern(`r\d`)))
}

// A looser match would train a model whose key the processor never finds.
func TestOTLPFieldNamesAreExact(t *testing.T) {
	_, _, err := read(otlpLine("a", "b"), Options{Named: Layout{GroupBy: []string{"ID"}}})
	assert.ErrorContains(t, err, "--group-by id makes 1 sequence")
}

func TestDamagedOTLP(t *testing.T) {
	good := otlpLine("a", "b")
	for second, message := range map[string]string{
		`{"resourceLogs":7}`:   "standard input:2: not OTLP logs in JSON",
		`{"resourceLogs":[,]}`: "standard input:2: not valid JSON",
		strings.Repeat(`{"a":`, 20_000) + "1" + strings.Repeat("}", 20_000): "exceeded max depth",
	} {
		_, _, err := read(good+second, byID)
		assert.ErrorContains(t, err, message)
	}
}

func TestHalfWrittenBatchesAreSkipped(t *testing.T) {
	a, torn, b := otlpLine("a", "x"), otlpLine("torn", "x"), otlpLine("b", "x")
	for cut := 1; cut < len(torn)-1; cut++ {
		for _, content := range []string{a + b + torn[:cut], a + torn[:cut] + b, a + torn[:cut] + "\n" + b} {
			records, warnings, err := read(content, byID)
			require.NoError(t, err, content)
			require.Len(t, records, 2, content)
			require.Len(t, warnings, 1, content)
			assert.Contains(t, warnings[0], "skipped 1 half-written line,")
		}
	}
}

func TestOurOwnRecordsAreNoEvents(t *testing.T) {
	own := strings.Replace(otlpLine("a", "summary"), `"severityNumber"`, `"eventName":"grammar_anomaly.sequence","severityNumber"`, 1)
	assert.Equal(t, []string{"a: paid"}, keysAndTexts(t, own+otlpLine("a", "paid"), byID))
	_, _, err := read(own, byID)
	assert.ErrorContains(t, err, "only the processor's own summaries")
}

func TestTheFileExportersOtherFormatsAreNamed(t *testing.T) {
	logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs([]byte(otlpLine("a", "b")))
	require.NoError(t, err)
	proto, err := new(plog.ProtoMarshaler).MarshalLogs(logs)
	require.NoError(t, err)
	for message, batch := range map[string]string{"format: proto": string(proto), "compression: zstd": zstdMagic + "packed"} {
		_, _, err := read(string(binary.BigEndian.AppendUint32(nil, uint32(len(batch))))+batch, byID)
		assert.ErrorContains(t, err, message)
	}
}
