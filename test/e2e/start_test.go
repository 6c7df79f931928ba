package e2e

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// In these tests a collector sees only a piece of the requests that are under way.

func TestStartRaisesNoAlarmForRequestsUnderWay(t *testing.T) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		m, backend := shopModel(t, bin.cli), startBackend(t)
		c := newCollector(t, bin.collector, backend, otlpToOTLP, options("mode: "+mode)).withModel(m)
		_, missedAtFirstStart := underWayAt(noon, records(quietLog(2, 300), 0))
		beforeRestart, afterRestart := underWayAt(noon.Add(time.Minute), records(quietLog(3, 300), 10_000))
		fresh := records(faultyLog(4, 300), 20_000)

		c.start().send(missedAtFirstStart)
		c.send(beforeRestart)
		c.stop()
		c.start().send(afterRestart)
		c.finish(len(afterRestart))
		_, pieces := recordsAndVerdicts(t, mode, backend.take(0))
		requireQuiet(t, pieces)
		require.Zero(t, len(where(pieces, func(d delivery) bool { return !d.Partial })), "pieces that are judged as whole")

		// Requests that begin after a start are judged as ever.
		c.start().send(fresh)
		c.finish(len(fresh))
		_, whole := recordsAndVerdicts(t, mode, backend.all())
		requireVerdicts(t, m.scoreRecords(fresh), whole)
	})
}
