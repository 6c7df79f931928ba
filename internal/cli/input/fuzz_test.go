package input

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// fuzzRead checks that any bytes give either whole records or a message.
func fuzzRead(f *testing.F, options Options, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		records, _, err := read(content, options)
		if err != nil {
			require.Contains(t, err.Error(), "standard input")
			return
		}
		require.NotEmpty(t, records)
		for _, r := range records {
			require.NotEmpty(t, r.Key)
			require.True(t, utf8.ValidString(r.Key))
			require.True(t, !r.Verbatim || r.Message.Text != "")
		}
	})
}

func inFormat(format Format) Options {
	return Options{Named: Layout{Format: format, GroupBy: []string{"id"}}, PartitionBy: "a.b"}
}

func FuzzAuto(f *testing.F) {
	fuzzRead(f, Options{Trained: byID.Named},
		"a,1 2\n", "7 5\n7 6\n", "id;msg\r\n1;x\r\n", `{"id":1}`, otlpLine("a", "b"), gzipped("id=1 x\n"), "\xff\xfei\x00d\x00=\x001\x00")
}

func FuzzText(f *testing.F) {
	fuzzRead(f, inFormat(Text), `at=1 id="a\"b" done`, `F {"id": 4}`, "\x1b[1mid\x1b[0m=caf\xe9")
}

func FuzzTextByFile(f *testing.F) {
	fuzzRead(f, Options{Named: Layout{Format: Text, GroupBy: []string{fileNameField}}},
		"10:00:00 failed\na.BException: c\n\tat d\n", "info: a\n  b\n", "2026-03-14T10:00:00Z stdout P a\n2026-03-14T10:00:00Z stdout F b\n")
}

func FuzzKeySuggestions(f *testing.F) {
	fuzzRead(f, Options{Named: Layout{Format: Text}}, "a[12]: 4F2A91BC00: b id=1\n*7 req-1f (x_1.2)\n")
}

func FuzzJSONL(f *testing.F) {
	fuzzRead(f, inFormat(JSONL), `{"id":1.0,"a":{"b":[1]},"time":"2026-03-14 15:04:05"}`, "[{\n\"id\":\"\\u00e9\"},{}]",
		`{"hits":{"hits":[{"_source":{"id":1,"msg":"a","n":NaN}}]}}`, `{"results":[[{"field":"id","value":"1"}]]}`,
		`{"tables":[{"columns":[{"name":"id"},"at"],"rows":[[1,"/Date(1773500645000)/"]]}]}`, `{"id":1,"MESSAGE":[97],"t":{"$date":1773500645000}}`,
		`{"log":"a","stream":"stdout","id":1}`+"\n"+`{"log":"b\n","stream":"stdout","id":1}`, `{"id":1,"m{"id":2}`)
}

func FuzzCSV(f *testing.F) {
	fuzzRead(f, inFormat(CSV), "Title\nid,time,msg\n1,14.03.2026 10:00,\"a\n\"\"b\"\n", "id\ta\n1\t{\"b\":2}\n", "#Fields: date time id\n2026-03-14 10:00:00 1\n", "id,level\n1,info,text\n")
}

func FuzzOTLP(f *testing.F) { fuzzRead(f, inFormat(OTLP), otlpLine("a", "b")) }

func FuzzSequences(f *testing.F) {
	fuzzRead(f, Options{Named: Layout{Format: Sequences}}, "a,1 2\n3 4\n", "\"a\";\"1 2\"\n")
}

func FuzzPairs(f *testing.F) {
	fuzzRead(f, Options{Named: Layout{Format: Pairs}}, "7 open\n# note\n7\tclose\n")
}

func FuzzObjectAgreesWithTheStandardLibrary(f *testing.F) {
	f.Add(`{ "a\"" : [1,{"b":"}"}] , "c":null,"d":-1.5e3}`)
	f.Fuzz(func(t *testing.T, text string) {
		text = strings.TrimSpace(strings.ToValidUTF8(text, ""))
		var want map[string]json.RawMessage
		wantErr := json.Unmarshal([]byte(text), &want)
		all, err := parseObject(text, nil)
		if withoutNaN(text) != text {
			return
		}
		require.Equal(t, wantErr != nil || want == nil, err != nil)
		if err == nil {
			got := map[string]json.RawMessage{}
			for _, member := range all {
				got[member.name] = json.RawMessage(member.value)
			}
			require.Equal(t, want, got)
		}
	})
}

func FuzzClock(f *testing.F) {
	f.Add("14/03/2026 3:04 pm", int64(1773500645123456789))
	f.Add("1.7e9", int64(1e18))
	f.Fuzz(func(t *testing.T, text string, nanos int64) {
		var c clock
		c.parse(text)
		// No earlier text may disturb a plain time.
		at, ok := c.parse(time.Unix(0, nanos).UTC().Format("2006-01-02 15:04:05.999999999"))
		require.True(t, ok)
		require.Equal(t, logrecord.Nanos(time.Unix(0, nanos).UTC(), logrecord.Dated), at.nanos)
	})
}
