package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestChooseFormat(t *testing.T) {
	trained := func(layout Layout) Options { return Options{Trained: layout} }
	for _, c := range []struct {
		name, content string
		options       Options
		want          Format
	}{
		{"timestamped lines", "2026-01-02 10:00:00,123 INFO started\n", Options{}, Text},
		{"a comma in the time", "10:00:00,123 INFO started\n10:00:01,123 INFO done\n", Options{}, Text},
		{"a bracket first", "[10:00:00] {started}\n", Options{}, Text},
		{"a message like a header", "id=1 started\nid=1 done\nout of memory, time\n", byID, Text},
		{"terse lines with a named key", "r1 start\nr1 stop\n", byPattern(`r\d`), Text},
		{"terse lines with a model's key", "r1 start\nr1 stop\n", trained(Layout{KeyPattern: `r\d`}), Text},
		{"terse lines to mine", "exit 0\nexit 1\n", Options{EveryLine: true}, Text},
		{"numbered pairs to mine", "7 5\n7 90\n", Options{EveryLine: true}, Pairs},
		{"objects", `{"a":1}`, Options{}, JSONL},
		{"objects after a banner", "Starting:\n~~~\n~~~\n" + `{"id":1}`, byID, JSONL},
		{"indented objects", "{\n  \"a\": 1\n}\n", Options{}, JSONL},
		{"an array", "[\n {\n \"a\": 1}]", Options{}, JSONL},
		{"a batch", otlpLine("a", "b"), Options{}, OTLP},
		{"an indented batch", "{\n  \"resourceLogs\": []\n}", Options{}, OTLP},
		{"usual columns", "when,message\n1,hello\n", Options{}, CSV},
		{"a named column", "ID\tcall\n1\topen\n", byID, CSV},
		{"keyed sequences", "a,1 2 3\nb,1\n", Options{}, Sequences},
		{"keyed sequences of odd names", "a,GET:/?q=1 <eof>\n", Options{}, Sequences},
		{"sequences without keys", "open read close\nopen close\n", Options{}, Sequences},
		{"one short sequence", "open close\n", Options{}, Sequences},
		{"numbers that a model's key matches", "r1,5 5 22\n", trained(Layout{KeyPattern: `r\d`}), Sequences},
		{"pairs", "7 open\n7 close\n", Options{}, Pairs},
		{"pairs for a model of sequences", "7 5\n7 90\n", trained(Layout{Format: Sequences}), Pairs},
		{"text for a model of CSV", "id=1 hello\n", trained(Layout{Format: CSV, GroupBy: []string{"id"}}), Text},
		{"objects for a model that took them as text", `{"a":1}`, trained(Layout{Format: Text}), Text},
		{"a batch for that model", otlpLine("a", "b"), trained(Layout{Format: Text}), OTLP},
		{"a named format", `{"a":1}`, Options{Named: Layout{Format: Pairs}}, Pairs},
	} {
		r, err := newReader(c.options, nil)
		require.NoError(t, err)
		file, err := decode("test", strings.NewReader(c.content))
		require.NoError(t, err)
		r.lines = file.lines
		assert.Equal(t, c.want, r.chooseFormat(file.head), c.name)
	}
}

func TestTextIsOnlyRememberedWhereItWasAChoice(t *testing.T) {
	for content, want := range map[string]Format{"r1 said: hello": Auto, `{"msg":"r1"}`: Text} {
		options, got := Options{Named: Layout{Format: Text, KeyPattern: "r1"}}, Pairs
		options.Detected = func(layout Layout) { got = layout.Format }
		keys(t, content, options)
		assert.Equal(t, want, got)
	}
}

func TestAModelsFieldsOnlyApplyWhereTheyExist(t *testing.T) {
	options := Options{Trained: Layout{Format: CSV, GroupBy: []string{"TraceID"}, MessageField: "Entry", TimeField: "When"}}
	assert.Equal(t, []string{"a: x"}, keysAndTexts(t, "TraceID,message,Entry\na,other,x\n", options))
	assert.Equal(t, []string{"a: x"}, keysAndTexts(t, "trace_id,message\na,x\n", options))
	assert.Equal(t, []string{"a: traceId=a x"}, keysAndTexts(t, "traceId=a x\n", options))

	options.Named.KeyPattern = "x"
	assert.Equal(t, []string{"x: x"}, keysAndTexts(t, "TraceID,Entry\na,x\n", options))
}

func TestFlagsThatDoNotFitTheFormat(t *testing.T) {
	_, _, err := read("a,1\n", Options{Named: Layout{Format: Sequences, KeyPattern: "a"}})
	require.ErrorContains(t, err, "the sequences format has its own keys")

	_, warnings, err := read("r1 x\n", Options{Named: Layout{KeyPattern: "r1", TimeField: "at"}})
	require.NoError(t, err)
	assert.Equal(t, []string{"standard input is read as text, to which --message-field and --time-field do not apply"}, warnings)
}
