package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

func otlpLine(id, body string) string {
	return fmt.Sprintf(`{"resourceLogs":[{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"shop"}}]},`+
		`"scopeLogs":[{"logRecords":[{"observedTimeUnixNano":"7","severityNumber":17,"body":{"stringValue":"%s"},`+
		`"attributes":[{"key":"id","value":{"stringValue":"%s"}}]}]}]}]}`+"\n", body, id)
}

func TestOTLP(t *testing.T) {
	options := byID
	options.PartitionBy = "service.name"
	records, _, err := read(`{"resourceSpans":[]}`+"\n"+otlpLine("a", "card declined"), options)
	require.NoError(t, err)
	assert.Equal(t, []Record{{
		Key: "a", Part: "shop", Message: logtext.Message{Text: "card declined", Level: logtext.Error}, Line: "card declined", Time: 7, Timed: true,
	}}, records)

	assert.Equal(t, []string{"r2"}, keys(t, otlpLine("r1", "none")+otlpLine("r1", "for r2"), byPattern(`r\d`)))
}

// A looser match would train a model whose key the processor never finds.
func TestOTLPFieldNamesAreExact(t *testing.T) {
	_, _, err := read(otlpLine("a", "b"), Options{Named: Layout{GroupBy: []string{"ID"}}})
	assert.ErrorContains(t, err, `fields that look like keys, for --group-by: "id"`)
}

func TestDamagedOTLP(t *testing.T) {
	good := otlpLine("a", "b")
	for second, message := range map[string]string{
		good[:len(good)-4]:     "standard input:2: the JSON object that starts here is cut short",
		good[:8]:               "standard input:2: the JSON is cut short",
		`{"resourceLogs":7}`:   "standard input:2: not OTLP logs in JSON",
		`{"resourceLogs":[,]}`: "standard input:2: not valid JSON",
		strings.Repeat(`{"a":`, 20_000) + "1" + strings.Repeat("}", 20_000): "exceeded max depth",
	} {
		_, _, err := read(good+second, byID)
		assert.ErrorContains(t, err, message)
	}
}
