package buffer

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestWindows(t *testing.T) {
	windowed := func(name string, length time.Duration, test func(*testing.T, *rig)) {
		run(t, name, func(t *testing.T, r *rig) {
			r.settings.Window, r.reader.EndWhen = length, nil
			test(t, r)
		})
	}
	windowed("close once the key has moved on", time.Minute, func(t *testing.T, r *rig) {
		r.send(line{text: "open", at: 59 * time.Second}, line{text: "write", at: time.Minute})
		r.pass(time.Second)
		r.send(line{text: "read", at: 59500 * time.Millisecond})
		r.pass(2 * graced)
		r.expect("open read")
		assert.Equal(t, epoch.UnixNano(), r.closed[0].StartTime())
		assert.Equal(t, WindowOver, r.closed[0].Ending)
	})
	windowed("outlast idle_timeout and max_age", time.Hour, func(_ *testing.T, r *rig) {
		for _, at := range []time.Duration{time.Minute, 21 * time.Minute, 41 * time.Minute} {
			r.send(line{text: "read", at: at})
			r.expect()
			r.pass(20 * time.Minute)
		}
		r.expect("read read read")
	})
	windowed("of a backlog wait only for idle_timeout", time.Hour, func(_ *testing.T, r *rig) {
		r.send(line{text: "read", at: -30 * 365 * 24 * time.Hour})
		r.pass(idle)
		r.expect("read")
	})
	windowed("that are busy go in whole pieces", time.Minute, func(_ *testing.T, r *rig) {
		r.limits.Records, r.reader.MaxRecords = 2, 2
		r.send(lines(0, "open read write mail search")...)
		r.pass(2 * time.Minute)
		r.expect("open read", "write mail", "search")
	})
	windowed("keep a line without a time with its neighbours", time.Minute, func(t *testing.T, r *rig) {
		logs := logsOf(t, line{text: "open", seen: time.Hour}, line{text: "read", at: time.Second}, line{text: "write", at: time.Minute}, line{text: "mail", seen: time.Hour})
		for i := 1; i < logs.ResourceLogs().Len(); i++ {
			logs.ResourceLogs().At(i).ScopeLogs().At(0).LogRecords().MoveAndAppendTo(logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords())
		}
		r.offer(t.Context(), logs)
		r.pass(3 * time.Minute)
		assert.Len(t, r.closed, 2)
		assert.Len(t, r.closed[0].Steps, 2)
	})
}
