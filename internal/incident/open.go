package incident

import (
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// An incident is some tests that have passed the limit together.
type incident struct {
	Report
	lead  *test // the most telling
	tests []*test
	votes []finding.Blame

	ignored, changed bool
	lastSerial       int64
	// lostEach is the seconds for each trial that the slow step of the reason lost.
	lostEach             float64
	activeAt, reportedAt time.Time
}

const (
	// maxTestsOfIncident keeps open incidents from taking up all the tests.
	maxTestsOfIncident = MaxTests / 8
)

// newIncident opens one whose lead has just been struck.
func newIncident(o *Observation, lead *test, serial int64) *incident {
	run := lead.best()
	i := &incident{lastSerial: serial, activeAt: o.Now}
	i.Sequences, i.FirstTime, i.LastTime = run.hits, run.firstTime, o.Time
	for _, h := range slices.Backward(lead.run()) {
		i.addExample(h.key)
	}
	slices.Reverse(i.Examples)
	i.add(o, lead)
	return i
}

// name gives the incident its id.
func (i *incident) name(o *Observation) {
	cause := o.Partition.CommonCause(o.Sequence, &i.lead.finding)
	if i.Kind == Slow && i.lead.spansSources() {
		// Which of a service's steps is first seen to be slow is chance.
		cause = finding.CauseOf(finding.SlowSource, i.source())
	}
	i.ID = fmt.Sprintf("%012x", uint64(cause.And(0))>>16)
}

// add takes in a test that has just been struck.
func (i *incident) add(o *Observation, t *test) {
	t.incident, i.tests = i, append(i.tests, t)
	t.began, t.hasWhole = t.best().firstSerial, slices.ContainsFunc(t.run(), func(h hit) bool { return h.whole })
	if i.lead == nil || t.finding.Gravity() > i.lead.finding.Gravity() {
		if t.finding.IncidentKind() != Slow || i.Kind != Slow {
			i.votes = nil
		}
		i.follow(o, t)
	}
	if i.hears(t) {
		for _, h := range t.run() {
			i.votes = cast(i.votes, h.blames)
		}
	}
}

// countEarlier adds the sequences that only a joining test has had. The one at hand is counted later.
func (i *incident) countEarlier(t *test) {
	i.Sequences += int((1 - t.overlap(i.tests...)) * float64(t.best().hits-1))
}

// follow makes a test that has just been struck the lead.
func (i *incident) follow(o *Observation, t *test) {
	i.lead, i.changed = t, true
	i.Kind, i.NormalShare, i.Share = t.finding.IncidentKind(), t.finding.Normal, t.best().share()
	i.Reason = o.Partition.Describe(o.Sequence, &t.finding)
	i.lostEach = t.lostEach()
}

func (t *test) lostEach() float64 {
	return t.best().share() * (t.finding.Delay - t.finding.Limit).Seconds()
}

// hears reports whether a test has a say in the source. Other errors may only be
// the echo of the first in its callers, but every lost second counts.
func (i *incident) hears(t *test) bool {
	return t == i.lead || i.Kind == Slow && t.finding.IncidentKind() == Slow
}

// affect counts a sequence that struck one of the incident's tests.
func (i *incident) affect(o *Observation, t *test, serial int64) {
	if !t.hasWhole {
		t.began, t.hasWhole = serial, o.Sequence.Cut == sequence.Cut{}
	}
	// A step that has become far worse takes over from the stall that opened the incident.
	if i.Kind == Slow && t.finding.Kind == finding.SlowStep && t.best().hits >= latestHits && t.lostEach() > 4*i.lostEach {
		i.follow(o, t)
	}
	if t == i.lead {
		i.Share = t.best().share()
	}
	if i.hears(t) {
		i.votes = cast(i.votes, o.Partition.Blame(o.Sequence, &t.finding, nil))
	}
	if serial == i.lastSerial {
		return
	}
	i.Sequences++
	i.lastSerial, i.activeAt = serial, o.Now
	// Senders interleave, so sequences do not close in the order of their times.
	if o.Time.After(i.LastTime) {
		i.LastTime = o.Time
	}
	if o.Time.Before(i.FirstTime) {
		i.FirstTime = o.Time
	}
	i.addExample(o.Key)
}

func (i *incident) addExample(key string) {
	if len(i.Examples) < MaxExamples && !slices.Contains(i.Examples, key) {
		i.Examples = append(i.Examples, keep(key))
	}
}

// patience is how long the incident may be calm. Where its sequences come seldom,
// it waits for a few of them, and does not resolve between each two.
func (i *incident) patience(resolveAfter, window time.Duration) time.Duration {
	const gaps = 3
	gap := i.LastTime.Sub(i.FirstTime) / time.Duration(max(1, i.Sequences-1))
	return max(resolveAfter, min(gaps*gap, staleAfter), 2*window)
}

func (i *incident) snapshot() Report {
	r := i.Report
	r.Source, r.Examples = i.source(), slices.Clone(r.Examples)
	for _, t := range i.tests {
		r.Causes = append(r.Causes, t.finding.Cause)
	}
	return r
}

func (i *incident) source() string { return winner(i.votes) }
