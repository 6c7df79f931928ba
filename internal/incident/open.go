package incident

import (
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// An incident is some tests that have passed the limit together.
type incident struct {
	Report
	lead  *test // the most telling
	tests []*test
	votes []sourceVote

	ignored, changed        bool
	firstSerial, lastSerial int64
	openedWith              int // sequences
	openedAt, activeAt      time.Time
	reportedAt              time.Time
}

type sourceVote struct {
	source string
	weight float64
}

const (
	// maxTestsOfIncident keeps open incidents from taking up all the tests.
	maxTestsOfIncident = MaxTests / 8
	maxVotes           = 16
)

// newIncident opens one whose lead has just been struck.
func newIncident(o *Observation, lead *test, serial int64) *incident {
	run := lead.best()
	i := &incident{firstSerial: run.firstSerial, lastSerial: serial, openedWith: run.hits, openedAt: o.Now, activeAt: o.Now}
	i.Sequences, i.FirstTime, i.LastTime = run.hits, run.firstTime, o.Time
	for _, h := range slices.Backward(lead.run()) {
		i.addExample(h.key)
	}
	slices.Reverse(i.Examples)
	i.add(o, lead)

	cause := lead.finding.Cause
	if i.Kind == Slow && lead.spansSources() {
		// Which of a service's steps is first seen to be slow is chance.
		cause = verdict.CauseOf(verdict.SlowStep, i.source())
	}
	i.ID = fmt.Sprintf("%012x", uint64(cause)>>16)
	return i
}

// add takes in a test that has just been struck.
func (i *incident) add(o *Observation, t *test) {
	t.incident, i.tests = i, append(i.tests, t)
	if i.lead == nil || tellingness(&t.finding) > tellingness(&i.lead.finding) {
		i.lead, i.changed, i.votes = t, true, nil
		i.Kind, i.NormalShare, i.Share = kindOf(&t.finding), t.finding.Normal, t.best().share()
		i.Reason = o.Partition.Describe(o.Sequence, &t.finding)
	}
	if i.hears(t) {
		for _, h := range t.run() {
			i.votes = cast(i.votes, h.source, h.weight)
		}
	}
}

// hears reports whether a test has a say in the source. Other errors may only be
// the echo of the first in its callers, but every lost second counts.
func (i *incident) hears(t *test) bool {
	return t == i.lead || i.Kind == Slow && kindOf(&t.finding) == Slow
}

// affect counts a sequence that struck one of the incident's tests.
func (i *incident) affect(o *Observation, t *test, serial int64) {
	if t == i.lead {
		i.Share = t.best().share()
	}
	if i.hears(t) {
		source, weight := vote(o, &t.finding)
		i.votes = cast(i.votes, source, weight)
	}
	if serial == i.lastSerial {
		return
	}
	i.Sequences++
	i.lastSerial, i.activeAt = serial, o.Now
	if o.Time.After(i.LastTime) {
		i.LastTime = o.Time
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

// vote returns the source to blame for a finding. A slow step weighs what it lost.
func vote(o *Observation, f *verdict.Finding) (source string, weight float64) {
	source = o.Partition.Blame(o.Sequence, f)
	if f.Kind == verdict.SlowStep {
		return source, (f.Delay - f.Limit).Seconds()
	}
	return source, 1
}

// cast adds to a source's votes. With no room, it takes over those of the weakest.
func cast(votes []sourceVote, source string, weight float64) []sourceVote {
	if source == "" {
		return votes
	}
	weakest := 0
	for at := range votes {
		if votes[at].source == source {
			votes[at].weight += weight
			return votes
		}
		if votes[at].weight < votes[weakest].weight {
			weakest = at
		}
	}
	if len(votes) < maxVotes {
		return append(votes, sourceVote{keep(source), weight})
	}
	votes[weakest] = sourceVote{keep(source), votes[weakest].weight + weight}
	return votes
}

func winner(votes []sourceVote) string {
	var best sourceVote
	for _, v := range votes {
		if v.weight > best.weight {
			best = v
		}
	}
	return best.source
}
