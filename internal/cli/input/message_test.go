package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// spelled returns the level, the text and each field but the key.
func spelled(m logtext.Message) string {
	text := strings.TrimSpace(m.Level.String() + " " + m.Text)
	for name, value := range m.Fields.All() {
		if !strings.HasSuffix(name, "id") {
			text += " " + name + "=" + value
		}
	}
	return text
}

func messages(t *testing.T, content string, options Options) (all []string) {
	t.Helper()
	records, _, err := read(content, options)
	require.NoError(t, err)
	for _, r := range records {
		all = append(all, spelled(r.Message))
	}
	return all
}

func TestAnExportGivesWhatTheProgramLogged(t *testing.T) {
	const at, want = "2026-03-14T15:04:05Z", "ERROR card charged http.status=500"
	for name, content := range map[string]string{
		"Kibana":       "@timestamp,log.level,message,http.status,id\n" + at + ",error,card charged,500,r1",
		"Datadog":      "Date,Status,@id,@http.status,Content\n" + at + `,error,r1,"""500""",card charged`,
		"Google Cloud": "id,jsonPayload.message,jsonPayload.http.status,logName,severity,textPayload,timestamp\nr1,card charged,500,stdout,ERROR,," + at,
		"ClickHouse":   "Timestamp,SeverityNumber,Body,LogAttributes,id\n" + at + `,17,card charged,"{""http.status"":""500""}",r1`,
		"Application Insights' CSV": "TimeGenerated [UTC],Message,SeverityLevel,customDimensions,Type,id\n" +
			at + `,card charged,3,"{""http"":{""status"":500}}",AppTraces,r1`,
		"Application Insights' reply": `{"tables":[{"columns":[{"name":"timestamp"},{"name":"message"},{"name":"severityLevel"},{"name":"customDimensions"},{"name":"id"}],` +
			`"rows":[["` + at + `","card charged",3,"{\"http.status\":\"500\"}","r1"]]}]}`,
		"Azure storage": `{"time":"` + at + `","level":"Error","resultDescription":"card charged","http":{"status":500},"id":"r1"}`,
		"Elasticsearch": `{"hits":{"hits":[{"_index":"logs","_source":{"@timestamp":"` + at + `","body":{"text":"card charged"},` +
			`"severity_text":"ERROR","http.status":500,"tags":["a"],"id":"r1"}}]}}`,
		"Datadog's reply": `{"data":[{"type":"log","attributes":{"timestamp":"` + at + `","status":"error","message":"card charged","http":{"status":500},"id":"r1"}}]}`,
		"Loki": `{"data":{"result":[{"stream":{"id":"r1"},"values":[["1773500645000000000","card charged",` +
			`{"structuredMetadata":{"detected_level":"error"},"parsed":{"http.status":"500"}}]]}]}}`,
	} {
		assert.Equal(t, []string{want}, messages(t, content, byID), name)
	}
}

func TestTheMessageIsInWhicheverColumnIsFilled(t *testing.T) {
	const content = "id,jsonPayload.message,textPayload,line\n1,cart loaded,,7\n1,,card charged,8\n1,,,9\n"
	assert.Equal(t, []string{"cart loaded line=7", "card charged line=8", `{"id":"1","jsonPayload.message":"","line":"9","textPayload":""}`},
		messages(t, content, byID))
}

func TestAStatusThatIsAnOutcomeIsNoLevel(t *testing.T) {
	assert.Equal(t, []string{"paid status=ok", "paid status=error"}, messages(t, "id,status,message\n1,ok,paid\n1,error,paid\n", byID))
}

func TestFormat2ReadsATableAsItDid(t *testing.T) {
	options := byID
	options.Format2 = true
	assert.Equal(t, []string{"", "card charged"},
		messages(t, "id,Status,jsonPayload.message,textPayload,code\n1,error,cart loaded,,500\n1,error,,card charged,500\n", options))
}

func TestSerilogsTemplateIsTheMessage(t *testing.T) {
	records, _, err := read(`{"Level":"Error","MessageTemplate":"card charged for {UserId}","id":"r1","Properties":{"UserId":7}}`, byID)
	require.NoError(t, err)
	assert.Equal(t, "ERROR card charged for {<*>}", eventOf(t, records[0].Message))
}

func withoutFields(m logtext.Message) logtext.Message {
	m.Fields = ""
	return m
}

func TestTheNumbersOfAW3CLogAreFields(t *testing.T) {
	const row = "2026-03-14 15:04:05 a GET 10.0.0.1 200 31"
	assert.Equal(t, []string{row + " time-taken=31"}, messages(t, "#Fields: date time id cs-method c-ip sc-status time-taken\n"+row, byID))
}
