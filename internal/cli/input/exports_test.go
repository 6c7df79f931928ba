package input

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Each export holds "card charged" at 15:04:06, then "order received" a second earlier.
func TestExportsGiveTheirRecords(t *testing.T) {
	two := func(format, separator string) string {
		return fmt.Sprintf(format, 6, "card charged") + separator + fmt.Sprintf(format, 5, "order received")
	}
	const iso = `"2026-03-14T15:04:0%d.000Z"`
	exports := map[string]string{
		"CloudTrail":      `{"Records":[` + two(`{"eventTime":`+iso+`,"id":"r1","message":"%s"}`, ",") + `]}`,
		"CloudWatch":      `{"events":[` + two(`{"ingestionTime":1773500999000,"timestamp":177350064%d000,"message":"%s id=r1"}`, ",") + `],"searchedLogStreams":[]}`,
		"Logs Insights":   `{"results":[` + two(`[{"field":"@timestamp","value":"2026-03-14 15:04:0%d.000"},{"field":"@message","value":"%s id=r1"}]`, ",") + `],"status":"Complete"}`,
		"Elasticsearch":   `{"took":3,"_shards":{"total":1},"hits":{"total":{"value":2},"hits":[` + two(`{"_id":"x","_source":{"@timestamp":`+iso+`,"message":"%s","id":"r1"}}`, ",") + `]}}`,
		"ES|QL":           `{"columns":[{"name":"@timestamp"},{"name":"message"},{"name":"id"}],"values":[` + two(`[`+iso+`,"%s","r1"]`, ",") + `]}`,
		"Splunk":          two(`{"preview":false,"result":{"_indextime":"1773500999","_time":"2026-03-14 15:04:0%d.000 UTC","_raw":"%s id=r1"}}`, "\n"),
		"Splunk CSV":      "_time,_raw,id\n" + two(`"2026-03-14T16:04:0%d.000+0100","%s id=r1",r1`, "\n"),
		"Azure query":     `{"tables":[{"name":"PrimaryResult","columns":[{"name":"TimeGenerated"},{"name":"Message"},{"name":"id"}],"rows":[` + two(`[`+iso+`,"%s","r1"]`, ",") + `]}]}`,
		"Azure portal":    "TimeGenerated [UTC],Message,id\n" + two(`"3/14/2026, 3:04:0%d.000 PM",%s,r1`, "\n"),
		"Azure storage":   two(`{"records":[{"time":`+iso+`,"message":"%s","id":"r1"}]}`, "\n"),
		"Loki":            `{"status":"success","data":{"resultType":"streams","result":[{"stream":{"id":"r1"},"values":[` + two(`["177350064%d000000000","%s"]`, ",") + `]}]}}`,
		"another service": `{"page":1,"found":[` + two(`{"at":`+iso+`,"message":"%s","id":"r1"}`, ",") + `]}`,
		"MongoDB":         two(`{"t":{"$date":`+iso+`},"s":"I","msg":"%s","id":"r1"}`, "\n"),
		"PowerShell":      "[" + two(`{"Written":"\/Date(177350064%d000)\/","Message":"%s","id":"r1"}`, ",") + "]",
		"Python":          two(`{"created":177350064%d.0,"message":"%s","id":"r1","ratio":NaN,"most":-Infinity}`, "\n"),
		"Event Viewer":    "Level,Date and Time,id\n" + two(`Information,3/14/2026 3:04:0%d PM,r1,"%s"`, "\n"),
		"two columns":     "Date,Time,Message,id\n" + two(`2026-03-14,15:04:0%d,%s,r1`, "\n"),
		"unknown names":   "joined,ingested,wann,message,id\n" + "2020-01-01 10:00:00,2026-03-14 16:00:01,14.03.2026 15:04:06,card charged,r1\n2020-01-01 10:00:00,2026-03-14 16:00:02,14.03.2026 15:04:05,order received,r1",
	}
	for name, export := range exports {
		var indented bytes.Buffer
		if json.Indent(&indented, []byte(export), "", "  ") != nil {
			indented.Reset()
			indented.WriteString(export)
		}
		for _, content := range []string{export, indented.String()} {
			records, warnings, err := readWithEveryWarning(content, byID)
			require.NoError(t, err, name)
			assert.Empty(t, warnings, name)
			var got []string
			for _, r := range records {
				got = append(got, fmt.Sprint(r.Key, " ", r.Time, " ", strings.TrimSuffix(eventOf(t, r.Message), " id=<*>")))
			}
			assert.Equal(t, []string{"r1 1773500646000000000 card charged", "r1 1773500645000000000 order received"}, got, name)
		}
	}
}

func eventOf(t *testing.T, message logtext.Message) string {
	t.Helper()
	miner, err := template.NewMiner(template.Spec{})
	require.NoError(t, err)
	draft, err := miner.Add(message)
	require.NoError(t, err)
	vocabulary, ids := miner.Freeze()
	return vocabulary.Name(ids[draft])
}

func TestARecordWithAListIsNoEnvelope(t *testing.T) {
	for _, options := range []Options{byID, byPattern(`r\d`)} {
		assert.Equal(t, []string{"r1", "r2", "r3"}, keys(t, `{"id":"r1","results":[]}`+"\n"+`{"id":"r2","events":[{"a":1},{"a":2}]}`+"\n"+
			`{"msg":"found","id":"r3","records":[{"id":"r4"}]}`, options))
	}
}

func TestJournaldsBytesAreDecoded(t *testing.T) {
	records, _, err := read(`{"id":1,"PRIORITY":"3","MESSAGE":[27,91,49,109,99,97,102,195,169,32,115,104,117,116]}`, byID)
	require.NoError(t, err)
	assert.Equal(t, "ERROR café shut", eventOf(t, records[0].Message))
}

func TestDirectivesNameTheColumns(t *testing.T) {
	const iis = "#Software: IIS\n#Fields: date time id\n2026-03-14 15:04:05 a\n2026-03-14 15:04:05 -\n#Fields: id time date\nb 15:04:05 2026-03-14\n"
	const zeek = "#separator \\x09\n#fields\tts\tid\tnote\n#types\ttime\tstring\tstring\n1773500645.000000\ta\t\"open\n1773500645.000000\tb\t-\n#close\t2026\n"
	for _, content := range []string{iis, zeek} {
		records, _, err := read(content, byID)
		require.NoError(t, err)
		var got []string
		for _, r := range records {
			got = append(got, fmt.Sprint(r.Key, " ", r.Time))
		}
		assert.Equal(t, []string{"a 1773500645000000000", "b 1773500645000000000"}, got)
	}
}

func TestATimeThatIsOnlySpokenOfOrdersNothing(t *testing.T) {
	var content strings.Builder
	for _, year := range []int{2019, 2024, 2017, 2021, 2020} {
		fmt.Fprintf(&content, `{"id":1,"msg":"seen","joined":"%d-01-01T10:00:00Z"}`+"\n", year)
	}
	records, warnings, err := readWithEveryWarning(content.String(), byID)
	require.NoError(t, err)
	assert.Zero(t, records[0].Time)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], "found no time in standard input")
}

func TestAnImpossibleTimeIsNone(t *testing.T) {
	records, _, err := read(`{"id":1,"time":"1754-08-30T22:43:41Z","msg":"17:33:17 failed"}`+"\n"+`{"id":1,"time":"2026-03-14T15:04:05Z"}`, byID)
	require.NoError(t, err)
	assert.Equal(t, []int64{0, 1773500645e9}, []int64{records[0].Time, records[1].Time})
}

func TestTheObjectAfterAHalfWrittenOneIsRead(t *testing.T) {
	assert.Equal(t, []string{"1", "3"}, keys(t, `{"id":1}`+"\n"+`{"id":2,"msg":"ca{"id":3}`+"\n", byID))
}

func TestExportedSummariesAreNoEvents(t *testing.T) {
	assert.Equal(t, []string{"1"}, keys(t, `{"id":1}`+"\n"+`{"id":2,"event_name":"grammar_anomaly.incident"}`, byID))
}

func TestAColumnNamesTheException(t *testing.T) {
	records, _, err := read("id,message,exception.type\n1,threw,a.BException\n", byID)
	require.NoError(t, err)
	assert.Equal(t, "a.BException", records[0].Message.Exception)
}
