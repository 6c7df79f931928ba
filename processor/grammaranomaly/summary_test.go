package grammaranomaly

import (
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

func TestSummaryRecord(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withSummaries, func(c *Config) { c.Sequence.GroupBy = []string{"trace_id"} }))
		lines, trace := without(checkout(""), "receipt"), pcommon.TraceID{0xab, 15: 1}
		logs := logsOf(append(lines, keyless()))
		logs.ResourceLogs().At(0).ScopeLogs().At(0).Scope().SetVersion("theirs")
		for i := range lines {
			recordAt(logs, i).SetTraceID(trace)
		}
		require.NoError(t, r.offer("", logs))
		require.Equal(t, []plog.Logs{logs}, r.taken(), "passed on before the call returned")
		pass(idle)

		require.Len(t, r.summaries(), 1)
		got, want := r.summaries()[0], score(shopModel(), lines)
		assert.Contains(t, got.Body().Str(), "receipt sent")
		assert.Equal(t, map[string]any{
			"anomaly.key": trace.String(), "anomaly.length": int64(9),
			"anomaly.first_time": "2000-01-01T00:00:00Z", "anomaly.last_time": "2000-01-01T00:00:00.000009Z",
			"anomaly.info": int64(want.Info), "anomaly.density": want.Density, "anomaly.score": want.Score,
			"anomaly.detected": true, "anomaly.reason": got.Body().Str(),
		}, got.Attributes().AsRaw())
		assert.Equal(t, "grammar_anomaly.sequence", got.EventName())
		assert.Equal(t, plog.SeverityNumberWarn, got.SeverityNumber())
		assert.Equal(t, trace, got.TraceID())
		assert.True(t, lines[8].at.Equal(got.Timestamp().AsTime()))
		assert.Equal(t, map[string]any{"service.name": "shop"}, got.resource.Resource().Attributes().AsRaw())
		assert.Contains(t, got.scope.Scope().Name(), "grammaranomaly")
		assert.Empty(t, got.scope.Scope().Version())
	})
}

func TestSummariesCountEachEventOnce(t *testing.T) {
	run := func(name string, middle func(t *testing.T, r *rig, lines []line)) {
		bubble(t, name, func(t *testing.T) {
			config, disk := newConfig(t, withSummaries, withEndWhen, withStorage), newDisk()
			r, lines := startOn(t, config, disk), checkout("a")
			r.send(lines[:3]...)
			middle(t, r, lines[3:8])
			r = startOn(t, config, disk.crash(r))
			r.send(lines[8:]...)
			require.Len(t, r.summaries(), 1)
			requireWhole(t, shopModel(), lines, r.summaries())
		})
	}
	run("a refused batch is retried here", func(_ *testing.T, r *rig, lines []line) {
		r.answer(refuse)
		r.send(lines...)
	})
	run("a refused part is retried here", func(t *testing.T, r *rig, lines []line) {
		r.answer(r.takeHalf)
		r.send(lines...)
		pass(5 * time.Second)
		requireEachOnce(t, lines, r.records()[3:])
		assert.Equal(t, 8, r.metric("records_out"))
	})
	run("a batch refused for good still happened", func(t *testing.T, r *rig, lines []line) {
		r.answer(refuseForGood)
		assert.True(t, consumererror.IsPermanent(r.offer("", logsOf(lines))))
	})
}

func TestSummariesInventNoTimes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, none, some := start(t, newConfig(t, withSummaries)), checkout("none")[:2], checkout("some")[:2]
		none[0].at, none[1].at, some[0].at = time.Time{}, time.Time{}, time.Time{}
		r.send(append(none, some...)...)
		pass(idle)
		require.Len(t, r.summaries(), 2)
		assert.False(t, r.summaries()[0].has("anomaly.first_time"))
		assert.False(t, r.summaries()[0].has("anomaly.last_time"))
		assert.Equal(t, "2000-01-01T00:00:00.000001Z", r.summaries()[1].get("anomaly.first_time").Str())
	})
}

// A backend that checks its protobuf strings would refuse the whole batch.
func TestASummaryOfRawBytesIsValidText(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withSummaries, func(c *Config) { c.Sequence.GroupBy, c.Sequence.KeyPattern = nil, `user=(\S+)` }))
		logs := logsOf([]line{keyless()})
		recordAt(logs, 0).Body().SetEmptyBytes().FromRaw([]byte("caf\xe9 closed user=ren\xe9e"))
		require.NoError(t, r.offer("", logs))
		pass(idle)
		require.Len(t, r.summaries(), 1)
		assert.Equal(t, "ren\uFFFDe", r.summaries()[0].key())
		assert.True(t, utf8.ValidString(r.summaries()[0].Body().Str()))
	})
}
