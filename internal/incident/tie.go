package incident

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// tieOf says how surely a signal belongs to an incident, which it may be in already.
func (t *Tracker) tieOf(s *signal, i *incident) tie {
	if i.wasOverBefore(s) {
		return untied
	}
	if s.Kind.Vague() && s.records == 0 {
		if shared, _ := s.overlap(t.now, i.members...); i.mayExplain(&s.Finding) && shared >= sameTraffic/2 {
			return sure
		} else if i.Kind == NewError && s.kind() == Fault && i.isLive(t.now) && t.admits(i, s) {
			return possible // the errors that never repeat are what it sums up
		}
		return untied
	}
	if !t.admits(i, s) || i.lead.incident == nil || i.lead.incident.ID != i.ID {
		return untied
	}
	peers := i.specific(s)
	// To share only a consequence, such as an error status, is not to share an origin.
	// Nor does a member that is only there for now draw others in.
	peers = slices.DeleteFunc(peers, func(other *signal) bool {
		return other != i.lead && (other.gravity() < s.gravity() || other.tie < sure)
	})
	forth, back, traffic := t.traffic(s, peers, i.lead)
	apart := time.Duration(s.began - i.onset).Abs()
	atOnce := apart <= s.doubt()+i.lead.doubt() || slices.ContainsFunc(peers, func(peer *signal) bool {
		return peer.isKeyed() && time.Duration(s.began-peer.began).Abs() <= s.doubt()+peer.doubt()
	})
	together := atOnce || apart <= cascade && i.isLive(t.now)
	// A source that is failing has many ways to say so, and someone is looking at it.
	isAmidFault := i.Kind == Fault && i.isLive(t.now) && s.ownSource() == i.ownSource()
	switch {
	case forth >= sameTraffic && (atOnce || i.Share < widespread && i.Kind != Change), back >= sameTraffic && atOnce, s.trailsInto(i):
		return sure
	case (i.isLive(t.now) || s.IncidentKind() == Fault) && i.tellsCauseOf(s, together):
		return sure
	case s.IncidentKind() == Change:
		// A release or an outage changes many lines, each in its own kind of request.
		if isAmidFault || together && (i.Kind != Change || traffic != untied && !s.isKeyed() || s.ownSource() == i.ownSource()) {
			return possible
		}
		return untied
	case (s.level == activity.First || i.Kind == NewError) && apart <= aftermath && i.Kind != Change && (together || isError(s.kind()) && isError(i.Kind)):
		// Single errors cannot show whose traffic they are.
		return possible
	case isAmidFault && (s.level == activity.First || !s.isKeyed() && isError(s.kind()) && s.gravity() < i.lead.gravity()):
		return possible
	case together && (atOnce || max(forth, back) < sameTraffic || s.kind() == i.Kind):
		return traffic
	}
	return untied
}

func isError(k Kind) bool { return k == Fault || k == NewError }

// admits keeps an incident that people take lightly from hiding a graver signal.
func (t *Tracker) admits(i *incident, s *signal) bool {
	isGraver := rank(s.kind()) > rank(i.Kind)
	switch {
	case slices.Contains(t.options.Ignore, i.ID) || i.hasReturned && s.home != i && s.incident != i:
		return !isGraver && s.gravity() <= i.lead.gravity()
	case i.Kind == Change:
		return !isGraver || i.lead.IsSymptom()
	}
	return true
}

// traffic returns the share of the signal's hits that are the peers', and of the lead's
// that are the signal's. The tie is what that allows for signals that began together.
func (t *Tracker) traffic(s *signal, peers []*signal, lead *signal) (forth, back float64, allowed tie) {
	const least, enough = 3, 4
	forth, hits := s.overlap(t.now, peers...)
	back, leadHits := lead.overlap(t.now, s)
	grown := t.now.Add(-batchDelay)
	forthGrown, hitsGrown := s.overlap(grown, peers...)
	backGrown, leadHitsGrown := lead.overlap(grown, s)
	if hitsGrown >= least {
		forth = max(forth, forthGrown)
	}
	if leadHitsGrown >= least {
		back = max(back, backGrown)
	}
	switch {
	case hits < least || leadHits < least || max(forth, back) >= otherTraffic:
		return forth, back, possible
	case !t.isFlushing && (hitsGrown < min(hits, enough) || leadHitsGrown < min(leadHits, enough)):
		return forth, back, awaited
	}
	return forth, back, untied
}

// doubt is by how much a signal's first hit may be off from when its origin began.
func (s *signal) doubt() time.Duration {
	const gaps, request = 4, time.Second
	if s.records == 0 && s.test.context == nil {
		return gaps*s.rest + cascade/4 // an absence is noticed in steps
	}
	return gaps*s.gap() + request
}

// isLive reports whether the incident is still having hits, rather than waiting to resolve.
func (i *incident) isLive(now time.Time) bool {
	return i.isUsedTo(now.Sub(i.activeAt)) || !finding.HasPaused(0, int64(i.activeAt.Sub(i.firstAt)), int64(now.Sub(i.firstAt)), i.hits)
}

// wasOverBefore reports whether the incident is a silence that ended before a signal
// began. Unlike errors, which may only have paused, a silence has a known end.
func (i *incident) wasOverBefore(s *signal) bool {
	const tick = 2 * time.Second
	return i.Kind == Silent && s.Kind != finding.Silence && time.Unix(0, s.began).Sub(i.LastTime) > tick
}

// specific returns the other members, but for those that other origins strike too.
func (i *incident) specific(but *signal) []*signal {
	return slices.DeleteFunc(slices.Clone(i.members), func(s *signal) bool {
		return s == but || s != i.lead && (s.Kind.Vague() || s.Kind == finding.SlowSource && but.Kind != finding.SlowSource)
	})
}

// tellsCauseOf reports whether a member says what the signal does. For a failure that
// is in its words, and for slowness in where the time went.
func (i *incident) tellsCauseOf(s *signal, together bool) bool {
	if s.IncidentKind() == Slow {
		return i.Kind == Slow && i.isSlowLike(s)
	}
	return s.IncidentKind() == Fault && s.Kind != finding.OddValue && slices.ContainsFunc(i.members, func(other *signal) bool {
		return other != s && (other.tie == sure || other == i.lead) && other.IncidentKind() == Fault && other.Kind != finding.OddValue && tellOneCause(s.words(), other.words(), together)
	})
}

func (i *incident) isSlowLike(s *signal) bool {
	if s.Kind == finding.SlowSource {
		// It sums up steps that are already there.
		if shared, _ := s.overlap(s.lastAt, i.specific(s)...); shared >= sameTraffic/2 {
			return true
		}
	}
	if s.ownSource() != i.ownSource() {
		return false
	}
	// Where there is one source, naming it says nothing. Two steps then have one cause if
	// they end the same wait, or if both strike only now and then, as stalls do.
	return s.spansSources() || s.Delay == 0 || s.test.best().share() < sporadic && i.Share < sporadic ||
		slices.ContainsFunc(i.members, func(other *signal) bool { return other != s && other.After == s.After })
}

// tellOneCause compares the words of two events. They tell one cause if they differ in
// little, such as a name. Errors are wrapped from the right, so their ends are enough if
// they began together. Else that says too little: many things can refuse a connection.
func tellOneCause(a, b []string, together bool) bool {
	const leastEnd, leastWords, mostWords = 2, 4, 0.7
	start, end, shorter := 0, 0, min(len(a), len(b))
	for end < shorter && a[len(a)-1-end] == b[len(b)-1-end] {
		end++
	}
	for start+end < shorter && a[start] == b[start] {
		start++
	}
	return together && end >= leastEnd || start+end >= leastWords && float64(start+end) >= mostWords*float64(max(len(a), len(b)))
}

func (s *signal) words() []string {
	if s.split == nil {
		s.split = strings.FieldsFunc(strings.ToLower(finding.WithoutLevel(s.name)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	}
	return s.split
}
