package template_test

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func Example() {
	miner, _ := template.NewMiner(template.Spec{})
	for _, line := range []string{
		"2026-01-02T03:04:05Z INFO payment 17 accepted for alice",
		"2026-01-02T03:04:06Z INFO payment 18 accepted for bob",
	} {
		_, _ = miner.Add(logtext.Message{Text: line})
	}
	vocabulary, _ := miner.Freeze()

	for _, line := range []string{
		`{"level":"info","msg":"payment 4711 accepted for zork"}`,
		"payment 4712 declined for carol",
	} {
		m := logtext.Message{Text: line}
		fmt.Println(vocabulary.Match(m).Known(), vocabulary.Describe(m))
	}
	// Output:
	// true payment <*> accepted for <*>
	// false payment <*> declined for <*>
}

func TestNames(t *testing.T) {
	for line, want := range map[string]string{
		"2026-01-02 03:04:05,678 INFO 99 --- [main] com.acme.Shop : receipt sent": "receipt sent",
		"Jan  2 03:04:05 zeus sshd[1]: Failed password for root from 10.0.0.1":    "Failed password for <*> from <*>",
		`{"level":"error","msg":"write failed","code":28,"path":"/a"}`:            "ERROR write failed",
		"coupon applied, 15% off (-3.50) for user=jdoe":                           "coupon applied, <*> off (<*>) for user=<*>",
		"copied 1 2 3 KB\tto \x07 /a/b":                                           "copied <*> to <*>",
		"saved Order(id=7, items=[tea, Pot(size=2)], status=PAID)":                "saved Order(<*>, status=PAID)",
	} {
		assert.Equal(t, []string{want}, names(train(t, line)))
	}
}

func TestLongNamesKeepWhatMatters(t *testing.T) {
	start := strings.Repeat("rather lengthy statement ", 8)
	v := train(t, start+"accepted", start+"declined", "so "+start+"early", "so "+start+"again")
	for id, ending := range []string{"accepted", "declined", "early", "again"} {
		assert.Regexp(t, "^(so )?rather lengthy .* "+ending+"$", v.Name(template.ID(id)))
	}
	assert.Regexp(t, "^rather lengthy .*… .* refused$", v.Describe(text(start+"refused")))
}

func TestDescribeShowsNoValues(t *testing.T) {
	v := train(t, "gift sent to alice today", "gift sent to bob today", "frobnicator ready")
	for line, want := range map[string]string{
		"12:00:01 ERROR ledger write failed: connection reset by 10.0.0.9:5432":  "ERROR ledger write failed: connection reset by <*>",
		"login refused for mkowalski (jo@example.com), card 4111 1111 1111 1111": "login refused for <*>, card <*>",
		"Alice Kowalski cannot pay":                      "<*> cannot pay",
		"gift sent to support yesterday":                 "gift sent to <*> yesterday",
		"bad password=sunshine token='river' key XKQPZL": "bad password=<*> token='<*>' key <*>",
		"wrong code 4821, status 500":                    "wrong code <*>, status 500",
		"frobnicator lost host web-east: ECONNRESET":     "frobnicator lost host <*>: ECONNRESET",
		"fd:7 state:readpost":                            "fd:<*> state:readpost",
		"going from conn_read to conn_closing":           "going from conn_read to conn_closing",
		`{"msg":"job failed","result":"partial","n":3}`:  "job failed: result=partial",
	} {
		assert.Equal(t, want, v.Describe(text(line)))
	}
	f := newFiller(1)
	for _, kind := range []string{"name", "Name", "hex", "token", "uuid", "mac", "ip6", "host", "path", "url"} {
		for range 200 {
			value := f.value(kind)
			assert.NotContains(t, v.Describe(text("upload "+value+" was refused")), value)
		}
	}
	assert.LessOrEqual(t, len(v.Describe(text(strings.Repeat("never ending story ", 1000)))), 160)
}

func TestUnseenEventsFollowTheirWords(t *testing.T) {
	v, other := train(t, "card charged"), train(t, "something else")
	id := v.Match(text("disk 1 full"))
	assert.False(t, id.Known())
	assert.Equal(t, id, other.Match(text("12:00:01 disk 22 full")))
	assert.NotEqual(t, id, v.Match(text("disk 1 gone")))
	assert.Empty(t, v.Name(id))
}

func TestMatchDoesNotAllocate(t *testing.T) {
	if build, _ := debug.ReadBuildInfo(); slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector makes a pool forget")
	}
	v := trainOften(t, "user alice logged in", "GET /a 200", "Sent 200 in 3ms", "ran 2 queries", `{"msg":"tick","lost":0}`, "gave 5 /a/done")
	values := teach(t, newMiner(t, template.Spec{Attribute: "call"}), "open")
	padding := strings.Repeat(" ", 21_000) // too long to be remembered
	for _, line := range []string{
		"12:00:01 INFO user zork logged in", "GET /b 500", "job 1a2b3c4d done", "500 GET /b", "never seen", `{"msg":"caf\u00e9","status":200,"ok":true}`,
		`level=warn msg="a b"`, "\x1b[1mbold", "failed\n\tat a.b(C.java:1)", "订单1成功",
		"Sent 500 in 3ms", "user Mary Ann logged in", "ran 1 query", "<11>password=abc note \"a b\"", `{"msg":"tick","lost":3,"stack":"a.BError: x\n at c"}`, "gave -5 /a/failed",
	} {
		for _, m := range []logtext.Message{text(line), text(line + padding)} {
			assert.Zero(t, testing.AllocsPerRun(100, func() { v.Match(m); v.ReadAfresh(m); values.Match(m) }), line)
		}
	}
}

func TestMatchIsConcurrent(t *testing.T) {
	f := newFiller(1)
	lines := append(soup(f, 2000), f.lines(200, `{"msg":"job «name» «ok|failed»"}`)...)
	v, twin := train(t, lines...), train(t, lines...)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for _, line := range lines {
				assert.Equal(t, twin.Match(text(line)), v.Match(text(line)))
			}
		})
	}
	group.Wait()
}

func BenchmarkMatch(b *testing.B) {
	f := newFiller(1)
	const header = "«time 2006-01-02T15:04:05.000Z» INFO [pool-«1|2»] "
	run := func(name string, training, lines []string) {
		v := train(b, training...)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				v.Match(text(lines[i%len(lines)]))
			}
		})
	}
	for _, c := range [][2]string{
		{"numbers", header + "order «n» saved in «took»"},
		{"ids", header + "order «uuid» saved in «took»"},
		{"tokens", header + "order «token» saved in «took»"},
		{"names", header + "order «n» saved for «name»"},
		{"json", `{"time":"«time 2006-01-02T15:04:05.000Z»","level":"info","msg":"order saved","id":"«uuid»"}`},
	} {
		run(c[0], f.lines(1000, c[1]), f.lines(200_000, c[1]))
	}
	b.Run("attributes", func(b *testing.B) {
		messages := make([]logtext.Message, 1000)
		for i := range messages {
			messages[i] = record{"request done", "request.id", f.value("uuid"), "method", "GET", "status", "200", "outcome", "ok", "duration_ms", f.fill("«1|2»«3|4».5")}.asAttributes()
		}
		v := learn(b, newMiner(b, template.Spec{}), len(messages), func(i int) logtext.Message { return messages[i] })
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			v.Match(messages[i%len(messages)])
		}
	})
	run("unseen", []string{"order saved"}, f.lines(200_000, header+"«name» «name» «name» «name»"))
	for _, n := range []int{100, 10_000} {
		lines := distinctLines(n)
		for i := range lines {
			lines[i] += " «hex»"
		}
		run(fmt.Sprint(n, " templates"), f.lines(n, lines...), f.lines(200_000, lines...))
	}
}

func BenchmarkTraining(b *testing.B) {
	f := newFiller(1)
	for _, n := range []int{20_000, 200_000} {
		lines := f.lines(n, "order «uuid» saved", "user «name» logged in", "payment «n» «accepted|declined»")
		b.Run(fmt.Sprint(n, " lines"), func(b *testing.B) {
			for b.Loop() {
				miner := newMiner(b, template.Spec{})
				for _, line := range lines {
					_, _ = miner.Add(text(line))
				}
				miner.Freeze()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/line")
		})
	}
}
