package template_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A record is a message, and then names and values in turn.
type record []string

func (r record) asAttributes() logtext.Message {
	var w logtext.FieldWriter
	for pair := range slices.Chunk(r[1:], 2) {
		w.Add(pair[0], pair[1])
	}
	return logtext.Message{Text: r[0], Fields: w.Take()}
}

func jsonValue(value string) string {
	if json.Valid([]byte(value)) {
		return value
	}
	quoted, _ := json.Marshal(value)
	return string(quoted)
}

func (r record) asJSON() logtext.Message {
	line := fmt.Sprintf(`{"time":"2026-01-02T03:04:05Z","msg":%q`, r[0])
	for pair := range slices.Chunk(r[1:], 2) {
		line += fmt.Sprintf(",%q:%s", pair[0], jsonValue(pair[1]))
	}
	return text(line + "}")
}

func (r record) asNestedJSON() logtext.Message {
	line := `{"fields":{`
	for pair := range slices.Chunk(r[1:], 2) {
		line += `"` + strings.ReplaceAll(pair[0], ".", `":{"`) + `":` + jsonValue(pair[1]) + strings.Repeat("}", strings.Count(pair[0], ".")) + ","
	}
	return text(fmt.Sprintf(`%s"message":%q}}`, line, r[0]))
}

func (r record) asLogfmt() logtext.Message {
	line := fmt.Sprintf("level=info msg=%q", r[0])
	for pair := range slices.Chunk(r[1:], 2) {
		line += fmt.Sprintf(" %s=%q", pair[0], pair[1])
	}
	return text(line)
}

func (r record) inDocker() logtext.Message {
	return text(`{"log":` + fmt.Sprintf("%q", r.asJSON().Text+"\n") + `,"stream":"stdout"}`)
}

var recordForms = []func(record) logtext.Message{record.asAttributes, record.asJSON, record.asNestedJSON, record.asLogfmt, record.inDocker}

func learn(tb testing.TB, miner *template.Miner, records int, message func(i int) logtext.Message) *template.Vocabulary {
	tb.Helper()
	for i := range records {
		_, err := miner.Add(message(i))
		require.NoError(tb, err)
	}
	frozen, _ := miner.Freeze()
	data, err := frozen.MarshalBinary()
	require.NoError(tb, err)
	stored, err := template.UnmarshalVocabulary(data)
	require.NoError(tb, err)
	return stored
}

// tell returns what a vocabulary makes of a message, which is "" if it is all usual.
func tell(v *template.Vocabulary, m logtext.Message) string {
	id, value := v.Read(m)
	switch stats := v.ValueStats(id, value); {
	case !id.Known():
		return "unseen: " + v.Describe(m)
	case value == 0:
		return ""
	default:
		sort := map[template.Severity]string{template.Plain: "plain", template.Warning: "warning", template.Failure: "failure"}[stats.Severity]
		if stats.Slow {
			sort = "slow"
		} else if math.IsInf(stats.AsRare, 1) {
			sort = "mix"
		}
		has, _ := v.DescribeValue(id, value)
		return sort + ": " + has
	}
}

type source func(r *rand.Rand, i int) string

// oneOf gives each value after the first to 3 records in 100.
func oneOf(values ...string) source {
	return func(_ *rand.Rand, i int) string {
		if rare := i%100/3 + 1; rare < len(values) {
			return values[rare]
		}
		return values[0]
	}
}

func evenly(values ...string) source {
	return func(_ *rand.Rand, i int) string { return values[i%len(values)] }
}

func skewed(median float64, format string) source {
	return func(r *rand.Rand, _ int) string { return fmt.Sprintf(format, median*math.Exp(r.NormFloat64()/2)) }
}

func between(low, high int) source {
	return func(r *rand.Rand, _ int) string { return fmt.Sprint(low + r.IntN(high-low+1)) }
}

func counter(_ *rand.Rand, i int) string { return fmt.Sprint(10 + 3*i) }

type told = map[string]string

var fieldCases = []struct {
	name    string
	trained source
	want    told // by value
}{
	{"http.response.status_code", oneOf("200", "404"), told{"200": "", "404": "warning: …=404", "503": "failure: …=503", "201": "plain: …=201"}},
	{"antwort", oneOf("200"), told{"500": "failure: …=500", "460": "failure: …=460"}},
	{"rpc.grpc.status_code", oneOf("0"), told{"14": "failure: …=14"}},
	{"status", oneOf("200"), told{"timeout": "failure: …=timeout"}},
	{"outcome", oneOf("approved", "declined"), told{"APPROVED": "", "declined": "warning: …=declined", "insufficient_funds": "plain: …=insufficient_funds", "refused": "failure: …=refused"}},
	{"ergebnis", oneOf("genehmigt", "verweigert"), told{"verweigert": "warning: …=verweigert"}},
	{"bank", oneOf("accepted", "referred"), told{"referred": "warning: …=referred"}},
	{"cache.tier", oneOf("memory", "disk"), told{"disk": "plain: …=disk"}},
	{"hit", oneOf("true", "false"), told{"false": "plain: …=false"}},
	{"ok", oneOf("true"), told{"false": "failure: …=false"}},
	{"failed", oneOf("false"), told{"true": "failure: …=true"}},
	{"served_out_of", evenly("memory", "disk", "peer"), told{"disk": "mix: …=disk", "replica": "mix: …=replica", "unavailable": "failure: …=unavailable"}},
	{"errors", oneOf("0"), told{"3": "failure: …=3"}},
	{"error", oneOf("entry 7 expired", "user bob not found"), told{
		"entry 9 expired": "", "user zed not found": "warning: …='user <*> not found'", "index out of range": "failure: …='index out of range'",
	}},

	{"duration_ms", skewed(40, "%.1f"), told{"90": "", "0": "", "900": "slow: …=900"}},
	{"responseTime", skewed(2, "%.0f"), told{"14": "", "300": "slow: …=300"}},
	{"processing_seconds", skewed(0.2, "%.3f"), told{"0.5": "", "4": "slow: …=4"}},
	{"latency", skewed(20, "%.1fms"), told{"0.03s": "", "1m30s": "slow: …=1m30s"}},
	{"zeit", skewed(0.02, "%.4f"), told{"0.04": "", "1.5": "slow: …=1.5"}},
	{"delay", oneOf("0"), told{"1": "", "30": "slow: …=30"}},
	{"rows", between(1, 20), told{"90": "", "0": "plain: …=0", "20000": "plain: …=20000", "-1": "failure: …=-1"}},
	{"zeilen", between(40, 90), told{"3": "", "0": "plain: …=0", "5000": "plain: …=5000"}},
	{"http.response.body.size", skewed(4000, "%.0f"), told{"30000": "", "0": "plain: …=0", "9000000": "plain: …=9000000"}},
	{"backlog", between(0, 1), told{"0": "", "4": ""}},

	{"processed", counter, told{"0": "", "900000": ""}},
	{"elapsed", counter, told{"900000": ""}},
	{"order_id", between(1, 50), told{"0": "", "900000": ""}},
	{"server.port", oneOf("200"), told{"500": "", "8443": ""}},
	{"timeout_ms", oneOf("300"), told{"30000": "", "0": ""}},
	{"retry_in", oneOf("5s"), told{"300s": ""}},
	{"amount", between(5, 90), told{"0": "", "90000": ""}},
	{"version", oneOf("blue"), told{"green": ""}},
	{"user.name", oneOf("ann", "bo"), told{"bo": "", "failed": ""}},
	{"handler", oneOf("maria", "peter"), told{"peter": "", "zed": ""}},
	{"k8s.pod.name", oneOf("web"), told{"api": ""}},
	{"anomaly.reason", oneOf("none"), told{"step failed": ""}},
	{"url.query", oneOf("shoes"), told{"failed": ""}},
	{"req.headers.connection", oneOf("open"), told{"refused": ""}},
	{"req.body.status", oneOf("200"), told{"500": ""}},
	{"user_agent.original", oneOf("curl"), told{"error checker (timeout test)": ""}},
}

func TestTrainingLearnsWhatAFieldHolds(t *testing.T) {
	for i, c := range fieldCases {
		r, trainedForm := rand.New(rand.NewPCG(1, 2)), recordForms[i%len(recordForms)]
		v := learn(t, newMiner(t, template.Spec{}), 400, func(i int) logtext.Message { return trainedForm(record{"call done", c.name, c.trained(r, i)}) })
		require.Equal(t, []string{"call done"}, names(v), c.name)
		for value, want := range c.want {
			for _, form := range recordForms {
				m := form(record{"call done", c.name, value})
				for range 2 { // the second time from the memo
					got := tell(v, m)
					if sort, has, ok := strings.Cut(got, ": "); ok {
						name, rest, _ := strings.Cut(has, "=")
						assert.True(t, strings.HasSuffix(c.name, name), "%s is not %s", name, c.name)
						got = sort + ": …=" + rest
					}
					assert.Equal(t, want, got, "%s=%s in %q", c.name, value, m.Text)
				}
			}
		}
	}
}

func TestDurationsAndCountsInText(t *testing.T) {
	for _, c := range []struct {
		format  string
		trained source
		want    told
	}{
		{"query took %s", skewed(60, "%.0fms"), told{"0.1s": "", "3.20s": "slow: 3.2s", "2 seconds": "slow: 2s"}},
		{"Completed 200 OK in %s", skewed(60, "%.0f ms"), told{"4000 ms": "slow: 4s"}},
		{`10.0.0.1 - - [02/Jan/2026:03:04:05 +0000] "GET /a HTTP/1.1" 200 21 "-" "curl/8" rt=%s`, skewed(0.02, "%.3f"), told{"0.050": "", "0.900": "slow: rt=0.9"}},
		{`10.0.0.1 - - [02/Jan/2026:03:04:05 +0000] "GET /a HTTP/1.1" 200 21 "-" "curl/8" %s`, skewed(0.02, "%.3f"), told{"0.900": "slow: 0.9"}},
		{"postfix/smtp[7]: to=<a@b.example>, delay=%s, status=sent", between(0, 2), told{"4": "", "120": "slow: delay=120"}},
		{"db time=%s", skewed(60, "%.0fms"), told{"90ms": "", "2.50s": "slow: time=2.5s"}},
		{"LOG:  duration: %s ms", skewed(3, "%.3f"), told{"12.000": "", "800.120": "slow: 800ms"}},
		{"请求结束，耗时%s毫秒", skewed(30, "%.0f"), told{"2500": "slow: 2.5s"}},
		{"search returned %s rows", between(1, 20), told{"0": "plain: 0", "5000": "plain: 5000"}},
		{"uploaded %s", skewed(300, "%.0f KB"), told{"1.2 MB": "", "4 GB": "plain: 4300000000 bytes"}},
		{"order %s saved", between(1, 20), told{"0": "", "5000": ""}},
		{"next check in %s", oneOf("30s"), told{"1h": ""}},
		{"lease expires in %s", skewed(30, "%.0fs"), told{"3600s": ""}},
	} {
		r := rand.New(rand.NewPCG(1, 2))
		v := learn(t, newMiner(t, template.Spec{}), 400, func(i int) logtext.Message { return text(fmt.Sprintf(c.format, c.trained(r, i))) })
		for value, want := range c.want {
			line := fmt.Sprintf(c.format, value)
			assert.Equal(t, want, tell(v, text(line)), line)
			checkMemo(t, v, newFiller(1), line)
		}
	}
}

func TestASlowValueSaysHowLongItTook(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	v := learn(t, newMiner(t, template.Spec{}), 2000, func(i int) logtext.Message { return record{"done", "took_us", skewed(40_000, "%.0f")(r, i)}.asJSON() })
	stats := func(took string) template.ValueStats {
		return v.ValueStats(v.Read(record{"done", "took_us", took}.asJSON()))
	}
	assert.InDelta(t, 2*time.Second, stats("2000000").Took, float64(20*time.Millisecond))
	assert.InDelta(t, 120*time.Millisecond, stats("2000000").Limit, float64(20*time.Millisecond))
	assert.Greater(t, stats("300000").AsRare, 1.0, "twice the load would give such a time")
	assert.Less(t, stats("2000000").AsRare, 0.2)
}

func TestAFieldThatComesAndGoesMakesNoEvent(t *testing.T) {
	for _, trainedForm := range recordForms {
		v := learn(t, newMiner(t, template.Spec{}), 300, func(i int) logtext.Message {
			return trainedForm([]record{{"call done", "method", "GET", "status", "200"}, {"call done", "method", "POST", "cached", "true"}, {"cart loaded"}}[i%3])
		})
		require.Equal(t, []string{"call done method=GET", "call done method=POST", "cart loaded"}, names(v))
		for _, form := range recordForms {
			for want, records := range map[string][]record{
				"": {
					{"call done"}, {"call done", "http.request.method", "POST", "retry", "true", "event.name", "CallDone"}, {"call done", "method", "GET", "error", "<nil>"},
					{"cart loaded", "action", "view", "status", "200", "errors", "0", "note", "payment failed"},
				},
				"unseen: call done method=PUT":      {{"call done", "method", "PUT"}},
				"failure: status=502":               {{"cart loaded", "status", "502"}},
				"failure: err='disk is read only'":  {{"cart loaded", "err", "disk is read only"}},
				"failure: bank=declined":            {{"cart loaded", "bank", "declined"}},
				"unseen: cart saved":                {{"cart saved", "status", "404"}},
				"unseen: cart saved: status=503":    {{"cart saved", "status", "503"}},
				"unseen: save failed: reason=quota": {{"save failed", "reason", "quota"}},
			} {
				for _, r := range records {
					assert.Equal(t, want, tell(v, form(r)), form(r).Text)
				}
			}
		}
	}
}

func TestAFailureThatComesAndGoesIsReportedThoughItIsTheOnlyValue(t *testing.T) {
	v := learn(t, newMiner(t, template.Spec{}), 400, func(i int) logtext.Message {
		if i%20 == 0 {
			return record{"call done", "error", "timeout"}.asJSON()
		}
		return record{"call done"}.asJSON()
	})
	stats := v.ValueStats(v.Read(record{"call done", "exception.message", "timeout"}.asAttributes()))
	assert.Equal(t, template.Warning, stats.Severity)
	assert.InDelta(t, 0.05, stats.Share, 1e-9)
}

func TestRecordsWithNoMessage(t *testing.T) {
	v := trainOften(t, `{"what":"card charged","n":1}`, `{"what":"cart loaded","n":2}`, `{"action":"login","device":"a1"}`, `{"valve":"shut"}`, `{"cpu":3}`, `{"free":4}`)
	assert.Equal(t, []string{"card charged", "cart loaded", "action=login", "valve=shut", "cpu=<*>", "free=<*>"}, names(v))
	for line, want := range map[string]string{`{"action":"login","op":"retry"}`: "action=login", `{"cpu":3,"load":1}`: "cpu=<*>", `{"action":"logout"}`: "", `{"op":"retry"}`: ""} {
		assert.Equal(t, want, v.Name(v.Match(text(line))), line)
	}
	assert.Equal(t, "cart loaded", v.Name(v.Match(record{"", "msg", "cart loaded"}.asAttributes())))
}

func TestATemplateAsTheBodyIsTheEventOfItsText(t *testing.T) {
	v := learn(t, newMiner(t, template.Spec{}), 100, func(int) logtext.Message {
		return record{"Order {OrderId} had {FailedCount} problems in {Elapsed:0.00} ms", "OrderId", "7", "FailedCount", "0", "{OriginalFormat}", "a b"}.asAttributes()
	})
	assert.Equal(t, template.Plain, v.Severity(0))
	assert.Empty(t, tell(v, text("Order 9 had 0 problems in 1.25 ms")))
	assert.Equal(t, "failure: FailedCount=2", tell(v, record{"Order {OrderId} had {FailedCount} problems in {Elapsed:0.00} ms", "FailedCount", "2"}.asAttributes()))
}

func TestTheRootCauseIsNamed(t *testing.T) {
	v := train(t, "something else")
	for want, r := range map[string]record{
		"job broke ECONNREFUSED":                         {"job broke", "error.type", "Error", "error.message", "connect ECONNREFUSED 10.0.0.1:5432"},
		"job broke: pool is empty":                       {"job broke", "exception.message", "pool is empty"},
		"job broke: user <*> has no cart":                {"job broke", "exception.message", "user mkowalski has no cart", "exception.type", "*fmt.wrapError"},
		"job broke AggregateError ETIMEDOUT":             {"job broke", "exception.stacktrace", "AggregateError [ETIMEDOUT]: \n    at a (b.js:1:2)"},
		"job broke KeyError ValueError: bad cart":        {"job broke", "exception.type", "ValueError", "exception.message", "bad cart", "exception.stacktrace", "Traceback:\n  File \"a\"\nKeyError: 1\n\nValueError: bad cart"},
		"job broke a.WrapException b.SQLException: gone": {"job broke", "exception.stacktrace", "a.WrapException: x\n\tat a.B.c(B.java:1)\nCaused by: b.SQLException: gone\n\tat d", "exception.type", "a.WrapException", "exception.message", "x y"},
	} {
		id := v.Match(r.asAttributes())
		assert.Equal(t, template.Warning, v.Severity(id), want)
		for _, form := range recordForms[:4] {
			assert.Equal(t, want, v.Describe(form(r)))
			assert.Equal(t, id, v.Match(form(r)), want)
		}
	}
}

func TestNoNameOrSecretIsStoredOrShown(t *testing.T) {
	for _, c := range [][3]string{
		{"user", "hunter", "baker"}, {"customer.tag", "hunter", "baker"}, {"reviewer", "hunter", "baker"}, {"approved_by", "hunter", "baker"},
		{"to", "hunter", "baker"}, {"blocked_party", "mkowalski", "tnguyen"}, {"wer", "mkowalski", "tnguyen"}, {"lead", "Hunter", "Baker"}, {"contact", "jo@example.com", "al@example.com"}, {"seen_as", "10.1.2.3", "10.1.2.4"},
		{"ship", "12 Garden Road", "4 River Street"}, {"result", "maria", "peter"}, {"api_key", "window", "paper"}, {"pin", "4821", "7733"},
		{"error", "no cart for mkowalski", "Peter Baker is unknown"},
	} {
		v := learn(t, newMiner(t, template.Spec{}), 100, func(int) logtext.Message { return record{"call done", c[0], c[1]}.asJSON() })
		data, err := v.MarshalBinary()
		require.NoError(t, err)
		m := record{"call done", c[0], c[2]}.asAttributes()
		_, normally := v.DescribeValue(v.Read(m))
		_, shown := v.Show("", m.Fields)
		all := string(data[strings.LastIndex(string(data), "redirected"):]) + tell(v, m) + normally + shown + tell(v, record{"it failed", c[0], c[2]}.asJSON())
		for word := range strings.FieldsSeq(c[1] + " " + c[2]) {
			if len(word) > len("for") && word != "cart" && word != "unknown" {
				assert.NotContains(t, all, word, c[0])
			}
		}
	}
	v := learn(t, newMiner(t, template.Spec{}), 100, func(int) logtext.Message { return text(`{"msg":"scored","points":{"maria":3,"jo@example.com":4}}`) })
	data, _ := v.MarshalBinary()
	assert.NotRegexp(t, "maria|jo@", string(data))
}

func TestIgnoredFieldsAreNeverRead(t *testing.T) {
	spec := template.Spec{IgnoreFields: []string{"http.statusCode", "debug", "action", "exception.type"}, Identifiers: []string{"lane"}}
	usual := record{"call done", "http.status_code", "200", "debug.result", "ok", "action", "pay", "lane", "left", "outcome", "ok"}
	v := learn(t, newMiner(t, spec), 100, func(int) logtext.Message { return usual.asJSON() })
	assert.Equal(t, spec, v.Spec())
	assert.Equal(t, []string{"call done"}, names(v))
	assert.Equal(t, []bool{true, false, false}, []bool{v.Ignores("debug.pod"), v.Ignores("http.route"), v.Ignores("lane")})
	odd := record{"call done", "http.status_code", "500", "debug.result", "failed", "action", "refund", "lane", "blocked", "exception.type", "KeyError"}
	for _, form := range recordForms {
		m := form(odd)
		assert.Empty(t, tell(v, m), m.Text)
		line, fields := v.Show(m.Text, m.Fields)
		assert.NotRegexp(t, "500|refund|KeyError", line+fields)
		assert.Equal(t, "failure: outcome=failed", tell(v, form(record{"call done", "outcome", "failed"})))
	}
	assert.Empty(t, tell(v, text(`call done action="full refund"`)))

	for name, want := range map[string]string{"": "not the name of a field", "req.*": "not the name of a field"} {
		_, err := template.NewMiner(template.Spec{IgnoreFields: []string{name}})
		assert.ErrorContains(t, err, want)
	}
	_, err := template.NewMiner(template.Spec{IgnoreFields: slices.Repeat([]string{"a"}, template.MaxIgnoreFields+1)})
	assert.ErrorContains(t, err, "limit of 256")
}

func TestPastTheLimitsNothingFails(t *testing.T) {
	f, miner := newFiller(1), newMiner(t, template.Spec{})
	wide := func(int) logtext.Message {
		r := record{"call done", "outcome", "ok", "result", f.value("name")}
		for range 200 {
			r = append(r, f.value("name"), f.fill("«n»"))
		}
		return r.asJSON()
	}
	learn(t, miner, 100, wide)
	size := miner.Size()
	v := learn(t, miner, 300, wide)
	assert.Less(t, miner.Size(), size+size/10)
	assert.Empty(t, tell(v, record{"call done", "result", "xylophone"}.asJSON()))
	assert.Equal(t, "failure: result=denied", tell(v, record{"call done", "result", "denied"}.asJSON()))
	assert.Equal(t, "failure: outcome=failed", tell(v, record{"call done", "outcome", "failed"}.asJSON()))
}

func mixedRecord(r *rand.Rand, i int) logtext.Message {
	took := skewed(20, "%.0f")(r, i)
	if r.IntN(200) == 0 {
		took += "00"
	}
	return recordForms[i%len(recordForms)](record{
		"cart of " + newFiller(uint64(i)).value("name") + " had " + between(0, 9)(r, i) + " items, status " + oneOf("ok")(r, i),
		"status", oneOf("200", "404", "500")(r, r.IntN(100)), "cache", oneOf("hit", "miss")(r, r.IntN(100)), "took_ms", took, "user", "ann",
	})
}

func TestASnapshotGivesTheValuesOfItsMessage(t *testing.T) {
	r, miner := rand.New(rand.NewPCG(1, 2)), newMiner(t, template.Spec{})
	var messages []logtext.Message
	var drafts []template.Draft
	var snapshots [][]byte
	for i := range 5000 { // past the first learning
		m := mixedRecord(r, i)
		draft, snapshot, err := miner.AddWithSnapshot(m, nil)
		require.NoError(t, err)
		require.NotRegexp(t, "hit|miss|cart", string(snapshot))
		messages, drafts, snapshots = append(messages, m), append(drafts, draft), append(snapshots, snapshot)
	}
	v, ids := miner.Freeze()
	several := 0
	for i, m := range messages {
		var read, replayed template.Values
		require.Equal(t, ids[drafts[i]], v.ReadAll(m, &read))
		v.Replay(ids[drafts[i]], snapshots[i], &replayed)
		require.Equal(t, read, replayed, m.Text)
		if read[1] != 0 {
			several++
		}
	}
	assert.Greater(t, several, 20)
}

func TestTeachingKeepsAndWidensWhatFieldsHold(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	call := func(took, cache string) logtext.Message {
		return record{"call done", "took_ms", took, "cache", cache}.asAttributes()
	}
	usual := func(i int) logtext.Message { return call(skewed(20, "%.0f")(r, i), "hit") }
	v := learn(t, learn(t, newMiner(t, template.Spec{}), 12, usual).Extend(), 12, usual)
	assert.Equal(t, "slow: took_ms=900", tell(v, call("900", "hit")), "two short runs add up")

	v = learn(t, learn(t, v.Extend(), 2000, usual).Extend(), 1, func(int) logtext.Message { return call("900", "stale") })
	assert.Empty(t, tell(v, call("1000", "hit")))
	assert.Equal(t, "slow: took_ms=9000", tell(v, call("9000", "hit")))
	assert.Greater(t, v.ValueStats(v.Read(call("20", "stale"))).AsRare, 1000.0)
}

func TestAHarmlessValueThatStaysIsLearnedAndFades(t *testing.T) {
	call := func(cache, status string) logtext.Message {
		return record{"call done", "cache", cache, "status", status}.asAttributes()
	}
	v := learn(t, newMiner(t, template.Spec{}), 1000, func(int) logtext.Message { return call("hit", "200") })
	after := func(v *template.Vocabulary, messages ...logtext.Message) *template.Vocabulary {
		var recent template.RecentValues
		for _, m := range slices.Repeat(messages, 50) {
			recent.Add(v.Read(m))
		}
		return learn(t, v.WithRecentValues(&recent).Extend(), 0, nil)
	}
	v = after(v, call("stale", "200"), call("hit", "500"))
	assert.Equal(t, template.ValueStats{Share: 0.5, Records: 1000, AsRare: 500}, v.ValueStats(v.Read(call("stale", "200"))))
	assert.Zero(t, v.ValueStats(v.Read(call("hit", "500"))).Share)
	for range 6 {
		v = after(v, call("hit", "200"))
	}
	assert.Zero(t, v.ValueStats(v.Read(call("stale", "200"))).Share)
}

func TestFormat2ReadsNoAttributes(t *testing.T) {
	v := learn(t, storedVocabulary(t, "v2.vocabulary").Extend(), 100, func(i int) logtext.Message {
		return recordForms[i%2](record{"call done", "outcome", "ok", "took_ms", "3"})
	})
	assert.Equal(t, "call done outcome=ok", v.Name(v.Match(record{"call done", "outcome", "ok"}.asJSON())))
	assert.Empty(t, tell(v, record{"call done", "outcome", "failed", "took_ms", "9000"}.asAttributes()))
}
