package timing_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

const ms = time.Millisecond

// A timedStep is an event, when it happened, and its source.
type timedStep struct {
	word   string
	at     time.Duration
	source uint16
}

type clockwork struct{ *rand.Rand }

func newClockwork(seed uint64) clockwork { return clockwork{rand.New(rand.NewPCG(seed, 9))} }

// about is log-normal.
func (c clockwork) about(median time.Duration, sigma float64) time.Duration {
	return time.Duration(float64(median) * math.Exp(sigma*c.NormFloat64()))
}

// chain has each word wait for its delay.
func (c clockwork) chain(text string, delays ...time.Duration) (steps []timedStep) {
	at := time.Hour + time.Duration(c.Int64N(int64(time.Hour)))
	for i, word := range verdicttest.Words(text) {
		if i > 0 {
			at += delays[i-1]
		}
		steps = append(steps, timedStep{word, at, 1})
	}
	return steps
}

func (c clockwork) payment(extra time.Duration) []timedStep {
	return c.chain("start contact charged done", c.about(2*ms, 0.5), c.about(15*ms, 0.5)+extra, c.about(ms, 0.5))
}

func timed(f *verdicttest.Fixture, steps []timedStep) sequence.Sequence {
	slices.SortStableFunc(steps, func(a, b timedStep) int { return int(a.at - b.at) })
	var names []string
	for _, step := range steps {
		names = append(names, step.word)
	}
	s := f.Sequence(names, sequence.Cut{})
	for i, step := range steps {
		s.Steps[i].Time, s.Steps[i].Source = int64(step.at), step.source
	}
	s.Sources = verdicttest.Words("web pay")
	return s
}

func trainTimed(t *testing.T, sequences int, next func() []timedStep) *verdicttest.Fixture {
	f := &verdicttest.Fixture{}
	var run []verdict.Sample
	for range sequences {
		steps := next()
		for _, step := range steps {
			if !slices.Contains(f.Names, step.word) {
				f.Names = append(f.Names, step.word)
			}
		}
		s := timed(f, steps)
		var events []grammar.Symbol
		for _, step := range s.Steps {
			events = append(events, grammar.Symbol(step.Event))
		}
		at := slices.IndexFunc(run, func(known verdict.Sample) bool { return slices.Equal(known.Events, events) })
		if at < 0 {
			at, run = len(run), append(run, verdict.Sample{Events: events})
		}
		run[at].Count++
		run[at].Delays = append(run[at].Delays, s.Delays())
	}
	var err error
	f.Detector, f.Review, err = verdict.Train(t.Context(), nil, run, verdict.Options{Vocabulary: f})
	require.NoError(t, err)
	return f
}

func detectedTimed(f *verdicttest.Fixture, sequences int, next func() []timedStep) (count int) {
	for range sequences {
		if f.Score(timed(f, next())).Score >= verdict.DefaultThreshold {
			count++
		}
	}
	return count
}

func TestSlowStepIsTold(t *testing.T) {
	c := newClockwork(1)
	f := trainTimed(t, 2000, func() []timedStep { return c.payment(0) })
	s := timed(f, c.chain("start contact charged done", ms, 3*time.Second, ms))
	assert.GreaterOrEqual(t, f.Score(s).Score, verdict.DefaultThreshold)
	x := f.Explain(s)
	assert.Regexp(t, `^"charged" came 3.0 s after "contact"; normally under 4\d ms$`, x.Reason)
	assert.Equal(t, []int{2}, x.Culprits)

	withNewLine := timed(f, c.chain("start contact hello charged done", ms, ms, 3*time.Second, ms))
	assert.Contains(t, f.Explain(withNewLine).Reason, `"charged" came 3.0 s after "contact"`, "a harmless new line hides no delay")
	assert.Zero(t, f.ScoreOf(verdicttest.Words("start contact charged done"), sequence.Cut{}), "with no times there is no such evidence")
}

func TestTimesOfEveryKind(t *testing.T) {
	c := newClockwork(2)
	for name, generate := range map[string]func(extra time.Duration) []timedStep{
		"regular": c.payment,
		"heavy tail": func(extra time.Duration) []timedStep {
			pareto := time.Duration(float64(5*ms) / math.Pow(c.Float64(), 0.5))
			return c.chain("start contact charged done", ms, pareto+10*extra, ms)
		},
		"whole seconds": func(extra time.Duration) []timedStep {
			steps := c.payment(10 * extra)
			for i := range steps {
				steps[i].at = steps[i].at.Truncate(time.Second)
			}
			return steps
		},
		"waits on a person": func(extra time.Duration) []timedStep {
			return c.chain("asked answered saved", c.about(20*time.Second, 1.5), c.about(5*ms, 0.5)+extra)
		},
		"concurrent branches": func(extra time.Duration) []timedStep {
			steps := c.chain("start")
			begun, joined := steps[0].at, time.Duration(0)
			for word, median := range map[string]time.Duration{"price": 5 * ms, "stock": 40 * ms, "fraud": 150 * ms} {
				steps = append(steps, timedStep{word, begun + median, 1})
			}
			slices.SortFunc(steps, func(a, b timedStep) int { return int(a.at - b.at) })
			for i := range steps[1:] {
				steps[i+1].at = begun + c.about(steps[i+1].at-begun, 0.8)
			}
			steps[1].at += 5 * extra
			for _, step := range steps {
				joined = max(joined, step.at)
			}
			return append(steps, timedStep{"done", joined + ms, 1})
		},
		"slow faults in training": func(extra time.Duration) []timedStep {
			if extra == 0 && c.IntN(400) == 0 {
				return c.chain("start contact charged done", 2*time.Second, 15*ms, ms)
			}
			return c.payment(extra)
		},
	} {
		*c.Rand = *newClockwork(2).Rand // whatever the order of the cases
		usual := func() []timedStep { return generate(0) }
		f := trainTimed(t, 3000, usual)
		allowed := 10 // twice what the threshold stands for
		if name == "slow faults in training" {
			allowed += 5000 / 400 * 2
		}
		assert.LessOrEqual(t, detectedTimed(f, 5000, usual), allowed, name)
		assert.Equal(t, 50, detectedTimed(f, 50, func() []timedStep { return generate(3 * time.Second) }), name)
	}
}

func TestSkewIsNoDelay(t *testing.T) {
	c := newClockwork(3)
	handover := func(skew time.Duration) []timedStep {
		steps := c.payment(skew)
		steps[2].source, steps[3].source = 2, 2
		return steps
	}
	f := trainTimed(t, 2000, func() []timedStep { return handover(0) })
	assert.Zero(t, detectedTimed(f, 200, func() []timedStep { return handover(900 * ms) }))
	assert.Equal(t, 50, detectedTimed(f, 50, func() []timedStep { return handover(10 * time.Second) }))

	// The caller's own clock shows that the time has passed.
	call := func(delay time.Duration) []timedStep {
		steps := c.payment(delay)
		steps[2].source = 2
		return steps
	}
	f = trainTimed(t, 2000, func() []timedStep { return call(0) })
	assert.Equal(t, 50, detectedTimed(f, 50, func() []timedStep { return call(900 * ms) }))
}

func TestDelayKeepsItsPrecision(t *testing.T) {
	for d := 10 * time.Microsecond; d < 30*24*time.Hour; d += d / 3 {
		assert.InEpsilon(t, d, sequence.DurationOf(sequence.DelayOf(d)), 0.12)
	}
	assert.EqualValues(t, math.MaxUint8, sequence.DelayOf(math.MaxInt64))
	assert.Nil(t, sequence.Untimed([]template.ID{0, 1}, sequence.Cut{}).Delays())
}

func TestOneExampleTeachesADelay(t *testing.T) {
	c := newClockwork(4)
	f := trainTimed(t, 2000, func() []timedStep { return c.payment(0) })
	slow := func() []timedStep { return c.payment(3 * time.Second) }
	example := verdict.Sample{Events: f.Samples()[0].Events, Count: 1, Delays: [][]sequence.Delay{timed(f, slow()).Delays()}}
	var err error
	f.Detector, _, err = verdict.Train(t.Context(), f.Samples(), []verdict.Sample{example}, verdict.Options{Vocabulary: f})
	require.NoError(t, err)
	assert.Zero(t, detectedTimed(f, 50, slow))
	assert.Equal(t, 50, detectedTimed(f, 50, func() []timedStep { return c.chain("start contact charged done", 3*time.Second, ms, ms) }))
}

func TestJitterIsNotSlow(t *testing.T) {
	c := newClockwork(5)
	quick := func(extra time.Duration) []timedStep {
		return c.chain("parsed routed", c.about(30*time.Microsecond, 0.3)+extra)
	}
	f := trainTimed(t, 2000, func() []timedStep { return quick(0) })
	var findings finding.Findings
	assert.Less(t, f.Examine(timed(f, quick(10*ms)), &findings).Score, verdict.DefaultThreshold)
	assert.Empty(t, findings.List)
}

func TestOrderThatAHairDecidesIsNoFaultInTraining(t *testing.T) {
	for gap, setAside := range map[time.Duration]int{100 * time.Microsecond: 0, 10 * ms: 10} {
		c, made := newClockwork(6), 0
		f := trainTimed(t, 2000, func() []timedStep {
			made++
			if made%200 == 0 {
				return c.chain("start proxy charged done", gap, gap, ms)
			}
			return c.chain("proxy start charged done", gap, gap, ms)
		})
		assert.Equal(t, setAside, f.SetAside, gap)
	}
}

func TestTheCalibrationOfTimesIsStored(t *testing.T) {
	c := newClockwork(7)
	f := trainTimed(t, 300, func() []timedStep { return c.payment(0) })
	var w wire.Writer
	f.Write(&w)
	read, err := verdict.Read(wire.NewReader(w.Data), 3, verdict.Options{Vocabulary: f})
	require.NoError(t, err)
	slow := timed(f, c.payment(time.Second))
	require.Greater(t, f.Score(slow).Score, verdict.DefaultThreshold)
	assert.Equal(t, f.Score(slow), read.Score(slow))
}
