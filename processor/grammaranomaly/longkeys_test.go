package grammaranomaly

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func byService(c *Config) { c.Sequence.GroupBy = []string{"service.name"} }

func withWindow(window time.Duration) func(*Config) {
	return func(c *Config) { c.Sequence.Window = window }
}

// live sends lines a second at a time, as they are written.
func (r *rig) live(lines []line) {
	for len(lines) > 0 {
		n := 1
		for n < len(lines) && lines[n].at.Sub(lines[0].at) < time.Second {
			n++
		}
		r.send(lines[:n]...)
		pass(time.Second)
		lines = lines[n:]
	}
}

func TestWindowsAreLearnedAndScored(t *testing.T) {
	const window = 500 * time.Millisecond
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		config := newConfig(t, withMode, byService, withWindow(window), withLearning(100))
		start(t, config).live(traffic(1, 2000))
		require.Equal(t, window, must(model.Load(config.Model.Path)).Settings().Window)

		remembered := *config
		remembered.Sequence.Window = 0
		lines := linesOf(synthetic.Generate(synthetic.Options{Seed: 2, Requests: 300, Faults: []synthetic.Fault{synthetic.NewError}}))
		withStorage(&remembered)
		disk := newDisk()
		first := startOn(t, &remembered, disk)
		first.live(lines[:1000])
		r := startOn(t, &remembered, disk.crash(first))
		r.live(lines[1000:])
		pass(idle)

		want, got := map[string]bool{}, map[string]bool{}
		for _, l := range lines {
			startTime := l.at.Truncate(window).Format(time.RFC3339Nano)
			want[startTime] = want[startTime] || l.level == "ERROR"
		}
		for _, record := range append(first.verdicts(), r.verdicts()...) {
			require.False(t, record.partial())
			got[record.get("anomaly.start_time").Str()] = record.detected()
		}
		assert.Equal(t, want, got)
		assert.Equal(t, len(want), first.closedBy("window")+r.closedBy("window"))
	})
}

func TestTheWindowMustBeTheModels(t *testing.T) {
	windows := trainOn(model.Settings{Window: time.Minute}, traffic(1, 10))
	assert.ErrorContains(t, startError(t, newConfig(t, withWindow(time.Minute))), "sequence.window is 1m0s, but the model was trained on whole sequences")
	assert.ErrorContains(t, startError(t, newConfig(t, withWindow(time.Hour), withModel(windows))), "sequence.window is 1h0m0s, but the model was trained on windows of 1m0s")
	assert.ErrorContains(t, startError(t, newConfig(t, withGrace, withModel(windows))), "sequence.end_when is set")
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t)
		r := start(t, config)
		withModel(windows)(config)
		pass(poll)
		require.Len(t, r.logged("Cannot reload"), 1)
		assert.Contains(t, r.logged("Cannot reload")[0].ContextMap()["error"], "needs a restart")
	})
}

func TestStartWhenTellsAKeysSequencesApart(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, func(c *Config) { c.Sequence.StartWhen = []string{`IsMatch(log.body, "started")`} }))
		want := map[string][]line{}
		for _, pause := range []time.Duration{time.Second, 35 * time.Second, idle} {
			lines := checkout("connection")
			want[lines[0].at.UTC().Format(time.RFC3339Nano)] = lines
			r.send(lines...)
			pass(pause)
		}
		for _, record := range r.verdicts() {
			requireWhole(t, shopModel(), want[record.get("anomaly.start_time").Str()], []received{record})
		}
		assert.Equal(t, 1, r.closedBy("start_when"))
		assert.Equal(t, 2, r.closedBy("idle_timeout"))
	})
}

func TestMostSequencesBeingCutIsReported(t *testing.T) {
	const warning = "Most sequences are cut"
	for limit, edit := range map[string]func(*Config){
		"sequence.max_age":        func(c *Config) { c.Sequence.MaxAge = 5 * time.Second },
		"limits.sequence_records": func(c *Config) { c.Limits.SequenceRecords = 500 },
		"limits.buffered_bytes":   func(c *Config) { c.Limits.BufferedBytes = 20_000 },
	} {
		for phase, withPhase := range map[string]func(*Config){"learning": withLearning(1000), "scoring": withSummaries} {
			bubble(t, limit+" in "+phase, func(t *testing.T) {
				r := start(t, newConfig(t, byService, edit, withPhase))
				r.live(traffic(1, 800))
				require.Len(t, r.logged(warning), 1)
				assert.Contains(t, r.logged(warning)[0].Message, "They reach "+limit)
				assert.Contains(t, r.logged(warning)[0].Message, "sequence.window")
			})
		}
	}
	bubble(t, "but not a few", func(t *testing.T) {
		r := start(t, newConfig(t, withEndWhen, func(c *Config) { c.Limits.SequenceRecords = 13 }))
		r.live(traffic(1, 300))
		assert.Greater(t, r.closedBy("limit"), cutsBeforeWarning)
		assert.Empty(t, r.logged(warning))
	})
}
