package incident

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A sequenceTest follows a finding's share of the sequences that could show it.
type sequenceTest struct {
	cusum
	context *counter
	trials  float64 // of the context in training
	counted int64   // the context's trials at the latest hit
	normal  float64
	// clock asks whether the finding merely keeps its pace while the traffic falls.
	clock activity.RateTest
	// serial is that of the latest sequence with the finding.
	serial int64
	// waitedFrom and waitedTo are the last wait of a slow step that counted as evidence.
	waitedFrom, waitedTo int64
}

// A counter counts the sequences that could show some findings.
type counter struct {
	cause  finding.Cause
	trials int64
	tests  int
}

func (t *Tracker) runTest(o *Observation, s *signal, f *finding.Finding, null float64, at int64) *run {
	test := &s.test
	if test.context != nil {
		misses := test.context.trials - test.counted
		if test.context == &t.all || slices.Contains(o.Findings.Contexts, test.context.cause) {
			misses-- // the sequence at hand
		}
		test.miss(misses)
	}
	// A finding can come in several contexts. The commonest leaves out the fewest
	// misses, unless it has stopped coming.
	if test.context == nil || f.Trials > test.trials || test.context.trials == test.counted {
		t.countContext(test, f.Context)
		test.trials = f.Trials
	}
	test.counted, test.serial, test.normal = test.context.trials, t.all.trials, f.Normal
	test.hit(null, test.weigh(f, o.Sequence), t.constants.Limit, at, o.Now)
	return test.best()
}

func (t *Tracker) levelOf(s *signal, f *finding.Finding, run *run, p *model.Partition, at int64) activity.Level {
	keepsPace := false
	if seconds := p.Activity.Seconds(); seconds > 0 && f.Normal > 0 {
		keepsPace = !s.test.clock.Exceeds(f.Normal*cmp.Or(f.Trials, t.trainedOn(p))/seconds, at)
	}
	switch {
	case run.sum < t.constants.Limit/2 || keepsPace:
		return 0
	case run.sum < t.constants.Limit || f.Kind.Vague() && run.hits < minVagueHits:
		return activity.Rising
	}
	return activity.Raised
}

// trainedOn returns how many sequences a partition was trained on.
func (t *Tracker) trainedOn(p *model.Partition) float64 {
	if p != t.counted {
		t.counted, t.trained = p, float64(p.Stats().Sequences)
	}
	return t.trained
}

// weigh returns what a hit is worth as evidence. A pause of the whole process holds
// up every request under way, and lets them go together: that is one accident,
// however many it hit. Where a step is slow in itself, a later start makes a later end.
func (test *sequenceTest) weigh(f *finding.Finding, s sequence.Sequence) float64 {
	if f.Delay == 0 {
		return 1
	}
	to := s.Steps[f.At].Time
	from := to - int64(f.Delay)
	apart := func(a, b int64) time.Duration { return time.Duration(a - b).Abs() }
	const together = 20 * time.Millisecond
	if from < test.waitedTo && test.waitedFrom < to && apart(to, test.waitedTo) <= max(together, apart(from, test.waitedFrom)/2) {
		return 0
	}
	test.waitedFrom, test.waitedTo = from, to
	// A busy host holds up any step by a time slice or two, so it takes many such waits.
	const timeSlices = 40 * time.Millisecond
	return 1 - calibration.Below(float64(f.Delay-f.Limit), float64(timeSlices))
}

// isHigh reports whether the sequences have lately had too many of a signal's finding.
func (t *Tracker) isHigh(s *signal) bool { return t.evidence(s) >= t.constants.high() }

// evidence is what a signal's test has now, after the misses since its latest hit.
func (t *Tracker) evidence(s *signal) float64 {
	if s.test.context == nil {
		return 0
	}
	c := s.test.cusum
	c.miss(s.test.context.trials - s.test.counted)
	return c.best().sum
}

// lostEach returns the seconds that a slow step loses for each trial.
func (s *signal) lostEach() float64 { return s.test.best().share() * (s.Delay - s.Limit).Seconds() }

// countContext has a test count the sequences that have an event.
func (t *Tracker) countContext(test *sequenceTest, cause finding.Cause) {
	if test.context != nil && test.context.cause == cause {
		return
	}
	t.dropContext(test)
	test.context = &t.all
	if cause != 0 {
		if t.contexts[cause] == nil {
			t.contexts[cause] = &counter{cause: cause}
		}
		test.context = t.contexts[cause]
	}
	test.context.tests++
}

func (t *Tracker) dropContext(test *sequenceTest) {
	if c := test.context; c != nil {
		if c.tests--; c.tests == 0 {
			delete(t.contexts, c.cause)
		}
	}
	test.context = nil
}
