package incident

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// One cause gives many findings: an error, the steps that it skips, the status at
// the end. They are known to belong together by hitting the same sequences.

const (
	// minOverlap is the share of a test's latest hits that must be another's too.
	minOverlap = 0.8
	// An incident with more than this share overlaps with anything.
	widespread = 0.6
	// Under this share, a slow step is more likely a victim than a cause.
	sporadic = 0.2
	// A vague finding sums up all causes and so is ahead of each. It waits this many
	// hits, so that they can name their incidents themselves.
	minVagueHits = 20
	// lateHits is how many hits a test may have lacked, and still have begun with an incident.
	lateHits = 5
)

// raise finds an incident for a test that has passed the limit.
func (t *Tracker) raise(o *Observation, passed *test) {
	if t.join(o, passed) || passed.finding.Kind.Vague() && passed.best().hits < minVagueHits {
		return
	}
	// A more telling finding that is well on its way leads, so that the incident has
	// its best reason, and the same id in every collector. The other joins it later.
	lead := passed
	for _, other := range t.struck[:slices.Index(t.struck, passed)] {
		if t.isWellOnItsWay(other) && passed.overlap(other) >= t.leastOverlap() && other.overlap(passed) >= minOverlap/2 {
			lead = other
			break
		}
	}
	if lead != passed && t.join(o, lead) || !t.makeRoom(lead.finding.IncidentKind()) {
		return
	}
	i := newIncident(o, lead, t.all.trials)
	for _, other := range t.struck {
		// The sources around a slow step are heard now, since the source makes the id.
		if i.Kind == Slow && other.finding.Kind == finding.SlowSource && t.isWellOnItsWay(other) && lead.overlap(other) >= minOverlap {
			i.add(o, other)
		}
	}
	i.name(o)
	if at := slices.IndexFunc(t.open, func(other *incident) bool { return other.ID == i.ID }); at >= 0 {
		t.open[at].countEarlier(lead)
		for _, test := range i.tests {
			t.open[at].add(o, test)
		}
		return
	}
	i.ignored = slices.Contains(t.options.Ignore, i.ID)
	t.open = append(t.open, i)
}

// leastOverlap allows for windows, which may end between two errors of one request.
func (t *Tracker) leastOverlap() float64 {
	if t.window > 0 {
		return minOverlap / 2
	}
	return minOverlap
}

func (t *Tracker) isWellOnItsWay(test *test) bool {
	return test.incident == nil && test.best().sum >= t.constants.Limit/2
}

// makeRoom resolves the mildest incident if there are too many, and reports whether
// one more of a kind may open.
func (t *Tracker) makeRoom(kind Kind) bool {
	if len(t.open) < MaxOpen {
		return true
	}
	mildest := slices.MaxFunc(t.open, func(a, b *incident) int {
		return cmp.Or(gravity(b.Kind)-gravity(a.Kind), MoreSerious(a.Report, b.Report))
	})
	if gravity(mildest.Kind) >= gravity(kind) {
		return false
	}
	t.resolve(mildest)
	return true
}

// join adds a test to the open incident that has the same cause, if there is one.
// It also reports true while it is too early to tell.
func (t *Tracker) join(o *Observation, test *test) bool {
	for _, i := range t.open {
		if test.finding.Kind.Vague() {
			// The incident explains much of its evidence. What is left must speak again.
			if i.mayExplain(&test.finding) && test.overlap(i.tests...) >= minOverlap/2 {
				test.cusum = cusum{}
				return true
			}
			continue
		}
		if !t.belongs(test, i) {
			continue
		}
		// A few hits can overlap by chance. Meanwhile the incident covers them.
		unsure := len(test.run()) < latestHits && test.overlap(i.tests...) >= minOverlap && (i.Kind != Slow || test.source() != i.source())
		if !unsure && len(i.tests) < maxTestsOfIncident && t.testsInIncidents() < MaxTests/2 {
			i.countEarlier(test)
			i.add(o, test)
		}
		return true
	}
	return t.isEcho(test)
}

// isEcho reports whether a test only follows from several open incidents, as one
// error status follows from any of them.
func (t *Tracker) isEcho(echo *test) bool {
	var causes []*test
	for _, i := range t.open {
		if overlap := echo.overlap(i.specific()...); i.Kind == Fault && !i.ignored && 0 < overlap && overlap < minOverlap {
			causes = append(causes, i.specific()...)
		}
	}
	return echo.overlap(causes...) >= minOverlap
}

func (t *Tracker) testsInIncidents() (count int) {
	for _, i := range t.open {
		count += len(i.tests)
	}
	return count
}

func (t *Tracker) belongs(joiner *test, i *incident) bool {
	f, kind, run := &joiner.finding, joiner.finding.IncidentKind(), joiner.best()
	// To share only a consequence, such as an error status, is not to share a cause.
	peers := slices.DeleteFunc(i.specific(), func(other *test) bool { return other != i.lead && other.finding.Gravity() < f.Gravity() })
	overlap := joiner.overlap(peers...)
	overlaps := overlap >= minOverlap
	closest := i.lead
	for _, peer := range peers {
		if joiner.overlap(peer) > joiner.overlap(closest) || joiner.overlap(peer) == 1 && peer.began > closest.began {
			closest = peer
		}
	}
	// Had the test begun with that one, it would have had this many more hits.
	lacked := float64(run.firstSerial-closest.began) * float64(run.hits) / float64(t.all.trials-run.firstSerial)
	// It is about as frequent as the incident: among its own trials, or in all.
	frequent := run.share() >= closest.best().share()/2 || float64(run.hits)+lacked >= float64(i.Sequences)/2
	alike := overlaps && lacked <= lateHits && frequent

	switch {
	case i.Kind == Change && kind == Change:
		// One deploy brings many new lines, each in its own kind of request.
		return alike || joiner.source() == i.source() && lacked <= 2*lateHits
	case i.Kind == Change:
		return alike && f.Replaced
	case i.ignored:
		return alike && f.Gravity() <= i.lead.finding.Gravity()
	case i.Kind == Slow && kind == Slow && joiner.source() == i.source() && (joiner.spansSources() || joiner.isSlowLike(i)):
		return true
	case (overlaps || i.lead.overlap(joiner) >= minOverlap) && lacked <= lateHits && joiner.spansSources() && joiner.source() == i.source():
		return true
	case t.window > 0 && run.firstTime.Sub(i.FirstTime).Abs() <= t.window:
		// Windows of different keys share no sequences, so all that ties them is when they went wrong.
		return true
	case t.window > 0 && overlap >= t.leastOverlap() && lacked <= lateHits:
		return true
	case f.Kind == finding.SlowSource && joiner.overlap(i.specific()...) >= minOverlap/2:
		// It sums up steps that are already there.
		return true
	}
	return alike || overlaps && i.Share < widespread
}

// isSlowLike reports whether a slow step has the cause of a slow incident, where no
// source tells. It has if it ends the same wait, or if both strike only now and
// then, as stalls do that can hit any step.
func (t *test) isSlowLike(i *incident) bool {
	return t.best().share() < sporadic && i.Share < sporadic ||
		slices.ContainsFunc(i.tests, func(other *test) bool { return other.finding.After == t.finding.After })
}

// mayExplain reports whether the incident can account for a vague finding in its
// sequences. A change accounts for no fault.
func (i *incident) mayExplain(vague *finding.Finding) bool {
	return i.Kind != Change || vague.IncidentKind() == Change
}

// specific leaves out the tests that other causes strike too.
func (i *incident) specific() []*test {
	return slices.DeleteFunc(slices.Clone(i.tests), func(t *test) bool {
		return t != i.lead && (t.finding.Kind.Vague() || t.finding.Kind == finding.SlowSource)
	})
}

// overlap returns the share of the latest hits that were hits of some others too.
func (t *test) overlap(others ...*test) float64 {
	run, shared := t.run(), 0
	for _, h := range run {
		if slices.ContainsFunc(others, func(other *test) bool { return slices.Contains(h.causes, other.finding.Cause) }) {
			shared++
		}
	}
	return float64(shared) / float64(len(run))
}

func (t *test) source() string {
	var votes []finding.Blame
	for _, h := range t.run() {
		votes = cast(votes, h.blames)
	}
	return winner(votes)
}

// spansSources reports whether the test's sequences pass through several sources,
// so that naming one says something.
func (t *test) spansSources() bool {
	return slices.ContainsFunc(t.run(), func(h hit) bool { return h.sources > 1 })
}
