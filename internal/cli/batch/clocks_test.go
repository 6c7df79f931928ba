package batch

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A stampedLine is written at one time after two at night, and may say another.
type stampedLine struct {
	request             int
	service, host, text string
	written, stamp      time.Duration
}

var twoAtNight = noon - int64(10*time.Hour)

// shopDay returns five requests a second for some time on both sides of two at night.
func shopDay(seed uint64, half time.Duration) (lines []stampedLine) {
	rng := rand.New(rand.NewPCG(seed, 2))
	for request, began := 0, -half; began < half; request, began = request+1, began+time.Duration(rng.ExpFloat64()*2e8) {
		at := began
		for _, l := range []stampedLine{
			{service: "gateway", text: "request started"}, {service: "orders", text: "order validated"},
			{service: "payments", text: "charge requested"}, {service: "payments", text: "card charged"},
			{service: "orders", host: "-b", text: "order saved"}, {service: "gateway", text: "request done"},
		} {
			at += time.Duration(1+rng.IntN(400)) * time.Millisecond
			l.request, l.host, l.written, l.stamp = request, l.service+l.host, at, at
			lines = append(lines, l)
		}
	}
	return lines
}

// bySecond returns a batch for each second, which may be empty.
func bySecond(lines []stampedLine) (batches []plog.Logs) {
	slices.SortStableFunc(lines, func(a, b stampedLine) int { return cmp.Compare(a.written, b.written) })
	for _, l := range lines {
		for len(batches) <= int((l.written-lines[0].written)/time.Second) {
			batches = append(batches, plog.NewLogs())
		}
		resource := batches[len(batches)-1].ResourceLogs().AppendEmpty()
		resource.Resource().Attributes().PutStr("service.name", l.service)
		resource.Resource().Attributes().PutStr("host.name", l.host)
		record := resource.ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
		record.SetTimestamp(pcommon.Timestamp(twoAtNight + int64(l.stamp)))
		record.Body().SetStr(l.text)
		record.Attributes().PutStr("key", fmt.Sprint(l.request))
	}
	return batches
}

func TestClocksAndGapsRaiseNoAlarmInEitherProgram(t *testing.T) {
	m, _, err := Train(t.Context(), Training{Files: exported(t, bySecond(shopDay(1, 2*time.Minute))), Input: input.Options{Named: input.Layout{GroupBy: []string{"key"}}}})
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "model")
	require.NoError(t, m.Save(path))

	// Each edit reports whether the line is kept.
	skew := func(host string, by time.Duration) func(*stampedLine) bool {
		return func(l *stampedLine) bool {
			if l.host == host {
				l.stamp += by
			}
			return true
		}
	}
	jump := func(from, by time.Duration) func(*stampedLine) bool {
		return func(l *stampedLine) bool {
			if l.written >= from {
				l.stamp += by
			}
			return true
		}
	}
	lost := func(length time.Duration) func(*stampedLine) bool {
		return func(l *stampedLine) bool { return l.written < 0 || l.written > length }
	}
	for name, c := range map[string]struct {
		edit   func(*stampedLine) bool
		faulty bool
	}{
		"a clock is a little behind":       {edit: skew("payments", -150*time.Millisecond)},
		"a clock is seconds ahead":         {edit: skew("payments", 3*time.Second)},
		"the caller's clock is behind":     {edit: skew("gateway", -2*time.Second)},
		"a source is in another zone":      {edit: skew("payments", -5*time.Hour)},
		"one host of a source is ahead":    {edit: skew("orders-b", 3*time.Second)},
		"daylight saving begins":           {edit: jump(0, time.Hour)},
		"daylight saving ends":             {edit: jump(0, -time.Hour)},
		"all clocks jump":                  {edit: jump(17*time.Second, 10*time.Minute)},
		"two seconds of all logs are lost": {edit: lost(2 * time.Second)},
		"a minute of all logs is lost":     {edit: lost(time.Minute)},
		"a call is truly slow": {faulty: true, edit: func(l *stampedLine) bool {
			if l.text != "request started" && l.text != "order validated" {
				l.written, l.stamp = l.written+10*time.Second, l.stamp+10*time.Second
			}
			return true
		}},
		"a step is missing under skew": {faulty: true, edit: func(l *stampedLine) bool { return skew("payments", 3*time.Second)(l) && l.text != "card charged" }},
	} {
		t.Run(name, func(t *testing.T) {
			var lines []stampedLine
			for _, l := range shopDay(2, 70*time.Second) {
				if c.edit(&l) {
					lines = append(lines, l)
				}
			}
			batches := bySecond(lines)
			sequences, _, err := Score(Scoring{Files: exported(t, slices.DeleteFunc(slices.Clone(batches), func(logs plog.Logs) bool { return logs.LogRecordCount() == 0 })), Model: m})
			require.NoError(t, err)
			for _, s := range sequences {
				require.Equal(t, c.faulty, s.Score >= verdict.DefaultThreshold, "command line, request %s: %s", s.Key, s.Explain().Reason)
			}

			settings := map[string]any{"model": map[string]any{"path": path}, "sequence": map[string]any{"group_by": []string{"key"}}}
			for _, pause := range []time.Duration{0, time.Second} { // as a backlog, and live
				records := recordsOf(processPaced(t, settings, pause, batches))
				assert.Len(t, records, len(lines))
				for _, record := range records {
					got := record.Log.Attributes().AsRaw()
					require.Equal(t, c.faulty, got["anomaly.detected"], "processor, with pauses of %v: %v", pause, got)
				}
			}
		})
	}
}
