package logrecord

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

const (
	pinoLine = `{"level":30,"time":1773500645123,"pid":27016,"hostname":"web-1","reqId":"321d52fd-ac74-4e46-adae-16ca5c43429f","method":"GET","url":"/products/1972","msg":"request received"}`
	hdfsLine = "260314 150405 149 INFO dfs.DataNode$DataXceiver: Receiving block blk_-5702477348781461354"
)

var headerTimes = map[string][]string{
	"2026-03-14T15:04:05.123Z": {
		"2026-03-14T15:04:05.123Z stdout F 09:00:00 started",
		"2026-03-14 15:04:05.123 UTC [13965] LOG:  connection received",
		"2026-03-14 16:04:05.123 CET [13965] LOG:  connection received",
		"2026-03-14 18:04:05.123 +03 [13965] LOG:  connection received",
		"2026-03-14 15:04:05,123 INFO [main] a.B: started",
		"INFO  [main] 2026-03-14 15:04:05,123 B.java:12 - started",
		"\x1b[32m2026-03-14T20:34:05.123+05:30\x1b[0m started",
		"I, [2026-03-14T15:04:05.123000 #1]  INFO -- : started",
		"<34>1 2026-03-14T15:04:05.123Z host app 1 - - started",
		"1:M 14 Mar 2026 15:04:05.123 * Ready",
		"web  | 2026-03-14 15:04:05.123 started",
		"[Sat Mar 14 15:04:05.123 2026] [core:notice] started",
		"14-Mar-2026 15:04:05.123 INFO [main] started",
		"20260314-15:04:05:123|Step|started",
		"- 1773500645 2026.03.14 R02-M1-N0-C:J12-U11 2026-03-14-15.04.05.123000 RAS",
		"I20260314 15:04:05.123000 1 main.cc:1] started",
		"1773500645.123    12 192.0.2.1 TCP_MISS/200",
		"https 2026-03-14T15:04:05.123000Z app/lb 192.0.2.1:1",
		"1773500645123 INFO started", "1773500645123: started", "[1773500645123] started", "1773500645123|INFO|started",
		"1500000000: 2026-03-14 15:04:05.123 started", "1500000000000 ts=1773500645.123",
		pinoLine,
		`{"log":"09:00:00 started\n","stream":"stdout","time":"2026-03-14T15:04:05.123Z"}`,
		`{"req": {"time": 1700000000}, "note": "time", "msg": "\"time\":1700000000", "ts": 1773500645.123}`,
		`{"time":"12ms","date":"2020-01-01 00:00:00","@timestamp":"2026-03-14T15:04:05.123Z"}`,
		`{"t":{"$date":"2026-03-14T15:04:05.123+00:00"},"msg":"started"}`,
		`{"message":"2026-03-14 15:04:05.123 started"}`,
		`level=info msg="a ts=1700000000" ts=2026-03-14T15:04:05.123Z`,
		`time="2026-03-14 15:04:05.123" level=info`,
	},
	"2026-03-14T15:04:05Z": {
		hdfsLine,
		"1773500645: New connection from 192.0.2.1:51396 on port 1883.",
		"[1773500645] SERVICE ALERT: web;HTTP;OK",
		"2026/03/14 15:04:05 [error] 7#7: open() failed",
		`192.0.2.1 - frank [14/Mar/2026:08:04:05 -0700] "GET / HTTP/1.1" 200`,
		`2001:db8::1 - - [14/Mar/2026:15:04:05 +0000] "GET / HTTP/1.1" 200`,
		"Mar 14, 2026 3:04:05 PM a.B run",
		"Sat, 14 Mar 2026 15:04:05 GMT started",
		"14.03.2026 15:04:05 gestartet",
		"req-1 2026-03-14 15:04:05 - started",
	},
	"1980-03-14T15:04:05Z": {"Mar 14 15:04:05 host sshd[1]: started", "<13>Mar 14 15:04:05 2001 started", "I0314 15:04:05.000000 1 a.go:1] started", "03-14 15:04:05.000 1 2 D A: b"},
	"1972-01-01T15:04:05Z": {"15:04:05.000 INFO started", "[15:04:05 INF] started", "26/03/14 15:04:05 INFO started", "3/4/2026 3:04:05 PM started", "[03.14 15:04:05] a.exe"},
	"1970-01-01T00:00:00Z": {
		"", "started", "INFO retrying at 15:04:05", "req-1 expires 2026-03-14T15:04:05Z", "took 00:00:05", "due=2026-03-14T15:04:05Z a=b",
		"00:11:22:33:44:55 joined", "1773500645 ordered", "10.1.2.3:80 connected", "2026-03-14 opened", "100200 300400 moved",
		"1000000001: ordered", "1234567890: ordered", "[4155550123] called", "9999999999: ordered", "4006381333931 scanned", "1773500645:7 ordered",
		"order 1773500645: paid", "INFO [1773500645] paid", "[1773500645 a] paid", "1773500645123-0 read", "1773500645123456789 posted", "1773500645123",
		"1754-08-30T22:43:41Z failed", "2026-02-30 10:00:00 failed", "9999-12-31 23:59:59 failed", "2026-03-14 25:00:00 failed",
		`{"time":"1754-08-30T22:43:41.128654848Z","message":"17:33:17.537 ERROR failed"}`, `{"time":250}`, `{"time":`,
	},
}

func TestHeaderTime(t *testing.T) {
	for want, lines := range headerTimes {
		for _, line := range lines {
			assert.Equal(t, want, time.Unix(0, HeaderTime(line)).UTC().Format(time.RFC3339Nano), line)
			assert.Zero(t, testing.AllocsPerRun(1, func() { HeaderTime(line) }), line)
		}
	}
}

func TestAMapBodyHasTheTimeOfItsJSON(t *testing.T) {
	for _, lines := range headerTimes {
		for _, line := range lines {
			var fields map[string]any
			if json.Unmarshal([]byte(line), &fields) != nil {
				continue
			}
			r := Record{Log: plog.NewLogRecord()}
			require.NoError(t, r.Log.Body().SetEmptyMap().FromRaw(fields))
			assert.Equal(t, HeaderTime(line), r.WrittenAt(), line)
			assert.Zero(t, testing.AllocsPerRun(1, func() { r.WrittenAt() }), line)
		}
	}
}

func TestWrittenAtIsNotAReceiversObservedTime(t *testing.T) {
	r := Record{Log: plog.NewLogRecord()}
	r.Log.SetObservedTimestamp(5e17)
	assert.Zero(t, r.WrittenAt())
	r.Log.Body().SetStr(hdfsLine)
	assert.Equal(t, int64(1773500645e9), r.WrittenAt())
	r.Log.Attributes().PutInt("ts", 1773500646)
	assert.Equal(t, int64(1773500646e9), r.WrittenAt())
	r.Log.SetTimestamp(1773500647e9)
	assert.Equal(t, int64(1773500647e9), r.WrittenAt())
	r.Log.SetTimestamp(pcommon.NewTimestampFromTime(time.Time{}))
	assert.Zero(t, r.WrittenAt())
}

func TestAlignMakesNoStepOfMidnight(t *testing.T) {
	aligned := func(lines ...string) []int64 {
		var times []int64
		for _, line := range lines {
			times = append(times, HeaderTime(line))
		}
		Align(times, func(at *int64) *int64 { return at })
		return times
	}
	for _, pair := range [][2]string{
		{"23:59:59", "00:00:01"},
		{"Dec 31 23:59:59", "Jan  1 00:00:01"},
		{"Feb 28 23:59:59", "Mar  1 00:00:01"},
		{"Feb 28 23:59:59", "Feb 29 00:00:01"},
		{"Feb 29 23:59:59", "Mar  1 00:00:01"},
		{"12/01/2026 23:59:59", "13/01/2026 00:00:01"},
		{"2026-03-29 01:59:59 CET", "2026-03-29 03:00:01 CEST"},
	} {
		times := aligned(pair[0], "no time", pair[1], pair[0])
		assert.Equal(t, []int64{times[0], 0, times[0] + 2e9, times[0]}, times, pair)
	}
	assert.Equal(t, []int64{0, 1773500645e9}, aligned("23:04:05", hdfsLine))
}

func FuzzHeaderTime(f *testing.F) {
	for _, lines := range headerTimes {
		for _, line := range lines {
			f.Add(line)
		}
	}
	f.Fuzz(func(t *testing.T, line string) {
		at := HeaderTime(line)
		require.True(t, 0 <= at && at < endOfTime, at)
	})
}

func BenchmarkHeaderTime(b *testing.B) {
	for name, line := range map[string]string{
		"iso": "2026-03-14 15:04:05.123 UTC [13965] LOG:  connection received", "hdfs": hdfsLine, "pino": pinoLine, "none": "req-41fa order received from the shop",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				HeaderTime(line)
			}
		})
	}
}

func TestAnSDKsObservedTimeIsTheWrittenTime(t *testing.T) {
	const observed = 1772619306123456789
	for name, c := range map[string]struct {
		fill func(Record)
		want int64
	}{
		"Rust's SDK":                  {func(r Record) { r.Resource.Attributes().PutStr("telemetry.sdk.language", "rust") }, observed},
		"an SDK with a bare resource": {func(r Record) { r.Scope.SetName("shop::cart"); r.Log.SetSeverityNumber(plog.SeverityNumberInfo) }, observed},
		"a file receiver":             {func(r Record) { r.Log.SetSeverityNumber(plog.SeverityNumberInfo) }, 0},
		"a receiver with a scope":     {func(r Record) { r.Scope.SetName("contrib/receiver/filelogreceiver"); r.Log.SetSeverityNumber(9) }, 0},
		"a file of a service with an SDK": {func(r Record) {
			r.Resource.Attributes().PutStr("telemetry.sdk.language", "go")
			r.Log.Attributes().PutStr("log.file.name", "a.log")
		}, 0},
	} {
		r := Record{Resource: pcommon.NewResource(), Scope: pcommon.NewInstrumentationScope(), Log: plog.NewLogRecord()}
		r.Log.SetObservedTimestamp(observed)
		r.Log.Body().SetStr("cart loaded")
		c.fill(r)
		assert.Equal(t, c.want, r.WrittenAt(), name)
	}
}
