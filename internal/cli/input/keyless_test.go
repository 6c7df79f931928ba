package input

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

func TestWithNoKeyNamedTheKeyIsTheTraceID(t *testing.T) {
	const id = "abf4aaf7250b10fe0247650683d74233"
	for _, content := range []string{
		`{"time":"2026-03-04T10:00:00Z","traceId":"` + id + `","msg":"a","service":"shop","pod":"p1","log_count":3}` + "\n" +
			`{"time":"2026-03-04T10:00:01Z","msg":"b"}`,
		"time,Trace ID,message,Service,Pod,log_count\n2026-03-04T10:00:00Z," + id + ",a,shop,p1,3\n2026-03-04T10:00:01Z,,b,,,",
		"time=2026-03-04T10:00:00Z trace_id=" + id + " msg=a service=shop pod=p1 log_count=3\n2026-03-04T10:00:01Z b",
		`{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"traceId":"` + id + `","body":{"stringValue":"a"},"attributes":[` +
			`{"key":"container.name","value":{"stringValue":"shop"}},{"key":"k8s.pod.name","value":{"stringValue":"p1"}},` +
			`{"key":"log_count","value":{"intValue":"3"}}]},{"timeUnixNano":"1772618401000000000","body":{"stringValue":"b"}}]}]}]}`,
	} {
		var note string
		records, warnings, err := read(content, Options{Keyless: true, KeyChosen: func(text string) { note = text }})
		require.NoError(t, err, content)
		require.Len(t, records, 2, content)
		first, second := records[0], records[1]
		assert.Equal(t, id+" shop p1 3", fmt.Sprint(first.Key, " ", first.Source, " ", first.Labels[logrecord.PodLabel].Value, " ", first.Count))
		assert.Empty(t, second.Key)
		assert.Equal(t, 1, second.Count)
		assert.EqualValues(t, 1772618401e9, second.Time)
		assert.Empty(t, warnings)
		assert.Equal(t, "no key is named, so the key is the trace id, which 1 of 2 records have", note)
		assert.Equal(t, []string{id}, keys(t, content, Options{}))
	}
}

func TestKeysAreSuggestedForInputThatIsReadWithoutOne(t *testing.T) {
	var text strings.Builder
	for i := range 30 {
		fmt.Fprintf(&text, "Mar  4 10:00:%02d zeus cron[1]: job-%04x step\n", i, i/3)
	}
	var note string
	records, _, err := read(text.String(), Options{Keyless: true, KeyChosen: func(text string) { note = text }})
	require.NoError(t, err)
	assert.Len(t, records, 30)
	assert.Equal(t, "cron", records[0].Source)
	assert.Contains(t, note, "no record has a trace id")
	assert.Contains(t, note, "--key-pattern 'job-[0-9a-f]+'")
}

func TestANamedKeyThatNoRecordHasIsRefusedButAModelsKeyIsNot(t *testing.T) {
	const content = `{"time":"2026-03-04T10:00:00Z","msg":"a"}` + "\npanic: boom\n"
	_, _, err := read(content, Options{Keyless: true, Named: byID.Named})
	require.ErrorContains(t, err, `none of the 2 has the field "id"`)

	records, warnings, err := read(content, Options{Keyless: true, Trained: byID.Named})
	require.NoError(t, err)
	assert.Len(t, records, 2)
	assert.Contains(t, warnings, "2 of 2 records have no key, and join no sequence (the first is at standard input:1)")
}

func TestATraceIDIsSuggestedBeforeASpanID(t *testing.T) {
	var jsonl strings.Builder
	for i := range 400 {
		fmt.Fprintf(&jsonl, `{"my_span_id":"s%d","my_trace_id":"t%d","msg":%q}`+"\n", i/2, i/4, []string{"call began", "call ended"}[i%2])
	}
	_, _, err := read(jsonl.String(), Options{})
	require.ErrorContains(t, err, "the best first:\n--group-by my_trace_id")
}
