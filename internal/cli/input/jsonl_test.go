package input

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

func TestJSONKeys(t *testing.T) {
	options := Options{Named: Layout{GroupBy: []string{"request.id"}}}
	for object, want := range map[string]string{
		`{"request.id":42}`:                                     "42",
		`{"request.id":"42"}`:                                   "42",
		`{"request.id":42.0}`:                                   "42",
		`{"request.id":4.2e1}`:                                  "42",
		`{"request.id":9007199254740993}`:                       "9007199254740993",
		`{"request.id":"007"}`:                                  "007",
		`{"request.id":"caf\u00e9"}`:                            "café",
		`{"RequestID":"a"}`:                                     "a",
		`{"request_id":"b","request.id":"a"}`:                   "a",
		`{ "x" : [{"id":1},"}"] , "Request" : { "ID" : "a" } }`: "a",
		`{"request":"{\"id\":\"a\"}"}`:                          "a",
	} {
		assert.Equal(t, []string{want}, keys(t, object, options), object)
	}

	compound := Options{Named: Layout{GroupBy: []string{"host", "pid"}}}
	assert.Equal(t, []string{"h|1"}, keys(t, `{"pid":1,"host":"h"}`+"\n"+`{"pid":1,"host":null}`, compound))

	_, _, err := read(`{"requestId":1,"request_id":2}`, options)
	assert.ErrorContains(t, err, `standard input:1: "request.id" could be the field "requestId" or "request_id"`)
}

func TestJSONMessages(t *testing.T) {
	const line = `{"id":"r1","Severity":"error","entry":{"text":"said \"no\""}}`
	assert.Equal(t, []string{"r1: " + line}, keysAndTexts(t, line, byID))

	options := byPattern(`r\d`)
	options.Named.MessageField = "entry.text"
	records, _, err := read(line, options)
	require.NoError(t, err)
	assert.Equal(t, "r1", records[0].Key)
	assert.Equal(t, logtext.Message{Text: `said "no"`, Level: logtext.Error}, withoutFields(records[0].Message))

	options.Named.MessageField = "msg"
	_, _, err = read(line, options)
	require.EqualError(t, err, `standard input: no record has the --message-field "msg"; the fields are "id", "Severity", "entry.text"`)

	assert.Equal(t, []string{"a"}, keys(t, `{"msg":"job=\"a\" done"}`, byPattern(`job="(\w+)"`)))
}

func TestLinesThatAreNotJSON(t *testing.T) {
	const content = `{"id":"r1"}` + "\n" + `{"id":"r1","msg":"cut` + "\npanic in r1\n" + `{"id":"r2"}`
	records, warnings, err := read(content, byID)
	require.NoError(t, err)
	assert.Len(t, records, 2)
	assert.Equal(t, []string{
		"standard input:2: not valid JSON (unexpected end of JSON input); 2 such lines are not read as JSON",
		"skipped 2 of 4 records without a key (the first is at standard input:2)",
	}, warnings)

	assert.Equal(t, []string{"r1", "r1", "r1", "r2"}, keys(t, content, byPattern(`r\d`)))
}

func TestSpreadJSON(t *testing.T) {
	for _, content := range []string{
		`[{"id":"a}"},{"id":"b","x":{"id":"c"}}]`,
		"[\n  {\n    \"id\": \"a}\"\n  },\n  {\"id\": \"b\"}\n]\n",
		"{\n  \"id\": \"a}\"\n}\n{\n  \"id\": \"b\"\n}",
	} {
		assert.Equal(t, []string{"a}", "b"}, keys(t, content, byID), content)
	}
	for content, message := range map[string]string{
		"[{\"id\":1},\n{\"id\":\n2":     "standard input:2: the JSON object that starts here is cut short",
		"[{\"id\":1},\n7]":              `standard input:2: "7]" is not a JSON object`,
		"[{\"id\":1},\n{\n\"id\" 2\n}]": "standard input:2: not valid JSON",
	} {
		_, _, err := read(content, byID)
		assert.ErrorContains(t, err, message)
	}
}
