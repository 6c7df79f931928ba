package template_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// lineForms are ways to write one record.
var lineForms = []string{
	"$LEVEL $message",
	"[$LEVEL] $message\n",
	"$level: $message",
	"«time 2006-01-02T15:04:05.999Z07:00» $LEVEL $message",
	"«time 2006-01-02T15:04:05Z07:00» $level $message",
	"«time 2006/01/02 15:04:05» [$level] «n»#«n»: *«n» $message",
	"«time 2006-01-02 15:04:05,000» - «name» - $LEVEL - $message",
	"«time 2006-01-02 15:04:05.000»  $LEVEL «n» --- [«main|nio-8080-exec-3|Timer Thread»] c.a.shop.«Name»   : $message",
	"«time 15:04:05.000» [«main|pool-1-thread-2|scheduler»] $LEVEL com.acme.Checkout - $message",
	"«time 2006-01-02 15:04:05» $LEVEL «MainThread|Thread-7|main» - $message",
	"«time 2006-01-02 15:04:05 MST» [«n»] $LEVEL:  $message",
	"«time Mon, 02 Jan 2006 15:04:05 -0700» $LEVEL (worker «n») $message",
	"«time Monday, January 2, 2006 3:04:05 PM» | $LEVEL | $message",
	"[«time Mon Jan 02 15:04:05.000000 2006»] [core:$level] [pid «n»:tid «n»] [client «ip»:«n»] $message",
	"«time Jan _2 15:04:05» «name» shop[«n»]: $LEVEL $message",
	"<134>1 «time 2006-01-02T15:04:05Z07:00» «name» shop «n» - - $LEVEL $message",
	"<134>«time Jan _2 15:04:05» «web-1|zeus» shop: $LEVEL $message",
	"«time 2006-01-02T15:04:05Z07:00» «name» shop[«n»]: [$level] $message",
	"$L«time 0102 15:04:05.000000» «n» shop.go:«n»] $message",
	"«time 01-02 15:04:05.000» «n» «n» $L $message",
	"17«n».«n» $LEVEL [req-«hex»] $message",
	"«time 2006-01-02T15:04:05Z» $LEVEL req-«1a2b3c|cafebd» $message",
	"«time 2006-01-02T15:04:05Z» $LEVEL request_id=«token» thread=«name» $message",
	"«time 2006-01-02T15:04:05Z» $LEVEL $message trace_id=«hex»",
	"«time 2006-01-02T15:04:05Z»\t$LEVEL\tshop/pay.go:«n»\t$message\r\n",
	"\x1b[2m«time 15:04:05»\x1b[0m \x1b[1;32m$LEVEL\x1b[0m $message\x1b[m",
	"\ufeff$LEVEL $message\xff",
	`time=«time 2006-01-02T15:04:05Z» level=$LEVEL msg="$message" user=«name» n=«n»`,
	`request.id=«hex» msg="$message" lvl=$level`,
	`«time 2006-01-02T15:04:05Z» level=$level $message`,
	`{"level":"$level","ts":17«n».5,"msg":"$message","user":"«name»","tags":["a",{"b":"}"}]}`,
	"{\n  \"message\": \"$message\",\n  \"severity\": \"$LEVEL\"\n}",
	`{"@timestamp":"«time 2006-01-02T15:04:05Z»","log":{"level":"$level"},"message":"$message"}`,
	`{"level":"$LEVEL","fields":{"message":"$message"},"target":"shop"}`,
	`{"log":"«time 15:04:05» \u001b[31m$LEVEL\u001b[0m $message\n","stream":"«stdout|stderr»","time":"«time 2006-01-02T15:04:05Z»"}`,
	`{"log":"{\"level\":\"$level\",\"msg\":\"$message\"}\n","stream":"stdout"}`,
	`«time 2006-01-02T15:04:05.999999999Z» «stdout|stderr» F «time 15:04:05» $LEVEL $message`,
	`«time 2006-01-02T15:04:05.999999999Z» stdout F {"level":"$level","msg":"$message"}`,
}

func TestEveryFormOfALineIsOneEvent(t *testing.T) {
	messages := []string{"card charged", "error reading file /a/b", "Alert sent in 12 ms", "GET /cart 200", "[billing] lock taken: 7", "счёт оплачен"}
	levels := []logtext.Level{logtext.Info, logtext.Warn, logtext.Error}
	miner := newMiner(t, template.Spec{})
	for _, message := range messages {
		for _, level := range levels {
			_, err := miner.Add(logtext.Message{Text: message, Level: level})
			require.NoError(t, err)
		}
	}
	v, _ := miner.Freeze()
	require.Equal(t, len(messages)*len(levels), v.Len())

	f := newFiller(1)
	for _, form := range lineForms {
		for _, message := range messages {
			for _, level := range levels {
				want, name := v.Name(v.Match(logtext.Message{Text: message, Level: level})), level.String()
				for _, line := range f.lines(5, form) {
					line = strings.NewReplacer("$LEVEL", name, "$L", name[:1], "$level", strings.ToLower(name), "$message", message).Replace(line)
					if got := v.Name(v.Match(text(line))); got != want {
						t.Errorf("%q is %q, not %q", line, v.Describe(text(line)), want)
						break
					}
					assert.Equal(t, want, v.Name(v.Match(logtext.Message{Text: line, Level: level})), "with a level in the record too: %q", line)
				}
			}
		}
	}
}

func TestNoLevelIsInfo(t *testing.T) {
	v := train(t, "card charged")
	assert.True(t, v.Match(logtext.Message{Text: "card charged", Level: logtext.Info}).Known())
	assert.True(t, v.Match(text(`{"level":30,"msg":"card charged"}`)).Known())
	for _, level := range []logtext.Level{logtext.Trace, logtext.Debug, logtext.Warn, logtext.Error, logtext.Fatal} {
		assert.False(t, v.Match(logtext.Message{Text: "card charged", Level: level}).Known(), level)
	}
	assert.False(t, v.Match(logtext.Message{Text: "ERROR card charged", Level: logtext.Info}).Known(), "a default severity hides no level")
}

func TestParseLevel(t *testing.T) {
	for spelling, want := range map[string]logtext.Level{
		"TRACE": logtext.Trace, "dbug": logtext.Debug, " Info ": logtext.Info, "notice": logtext.Info, "W": logtext.Warn, "warning": logtext.Warn,
		"3": logtext.Error, "50": logtext.Error, "SEVERE": logtext.Error, "CRITICAL": logtext.Fatal, "": 0, "loud": 0, "42": 0, "error reading": 0,
	} {
		assert.Equal(t, want, logtext.ParseLevel(spelling), spelling)
	}
}

func TestTheHeaderTakesNoMeaning(t *testing.T) {
	for _, pair := range [][2]string{
		{"12:00:01 [OK] disk check", "12:00:01 [FAILED] disk check"},
		{"12:00:01 INFO [cache hit] key 7", "12:00:01 INFO [cache miss] key 7"},
		{"12:00:01 INFO [pay][start]", "12:00:01 INFO [refund][start]"},
		{"12:00:01 INFO [charging card]", "12:00:01 INFO [sending receipt]"},
		{"12:00:01 INFO cache.get: 7", "12:00:01 INFO cache.put: 7"},
		{"12:00:01 payment state ERROR now", "12:00:01 refund state ERROR now"},
		{"12:00:01 payment failed: no funds", "12:00:01 refund failed: no funds"},
		{"Jan  2 12:00:01 payment failed: no funds", "Jan  2 12:00:01 refund failed: no funds"},
		{"12:00:01 ERROR java.io.IOException: no", "12:00:01 ERROR java.net.SocketException: no"},
		{"now loading...7", "now saving...7"},
		{"12:00:01 INFO 3 seconds left", "12:00:01 INFO 3 items left"},
	} {
		assert.Equal(t, 2, train(t, pair[:]...).Len(), pair)
	}
}

func TestOddBodies(t *testing.T) {
	long := strings.Repeat("the same words again ", 100_000)
	for body, want := range map[string]string{
		"":                                 "(no words)",
		" \n":                              "(no words)",
		"12 34.5":                          "(no words)",
		"{}":                               "(no words)",
		"ERROR":                            "ERROR (no words)",
		"caf\xe9 \xff\xfe open\x00now":     "caf open now",
		`{"msg":"caf\u00e9 \ud83d\ude00"}`: "café 😀",
		`{"msg":"cut sho`:                  `{"msg":"cut sho`,
		long:                               long[:156] + "…",
	} {
		assert.Equal(t, []string{want}, names(train(t, body)), "%.40q", body)
	}
	assert.Equal(t, 1, train(t, "caf\xe9 open", "caf\ufffd open").Len(), "a receiver may replace invalid bytes")
	assert.Equal(t, 2, train(t, long[:2100]+"accepted", long[:2100]+"declined").Len(), "an outcome counts past the other words")
	assert.Equal(t, []string{"done"}, names(train(t, `{"payload":"`+long+`","msg":"done"}`)))
}

func TestMasks(t *testing.T) {
	spec := template.Spec{Masks: []string{`plan \w+`, `«[^»]*»`}}
	v := teach(t, newMiner(t, spec), "moved to plan gold today", "searched for «red shoes»")
	assert.Equal(t, spec, v.Spec())
	assert.Equal(t, []string{"moved to <*> today", "searched for <*>"}, names(v))
	assert.True(t, v.Match(text(`{"msg":"moved to plan cancelled today"}`)).Known())
	assert.True(t, v.Match(text("12:00:01 INFO searched for «a lamp that never failed»")).Known())

	for mask, want := range map[string]string{"(": "missing closing )", "x*": "matches empty text", strings.Repeat("x", 2000): "limit of 1024 bytes"} {
		_, err := template.NewMiner(template.Spec{Masks: []string{mask}})
		assert.ErrorContains(t, err, want)
	}
	_, err := template.NewMiner(template.Spec{Masks: make([]string, template.MaxMasks+1)})
	assert.ErrorContains(t, err, "limit of 64")
}
