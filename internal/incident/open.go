package incident

import (
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// An incident is the signals that have one origin.
type incident struct {
	Report
	// members are in order of joining. The lead is the most telling, and gives the reason.
	// It stays the lead while it has paused, and so is no member.
	members []*signal
	lead    *signal
	// onset is when the latest spell began, on the logs' clock. HasReturned is set from the second.
	onset       int64
	hasReturned bool
	calm
	blame

	changed, isOver bool
	// serial is that of the latest sequence, and steps counts the records of them all.
	serial int64
	steps  int
	// lostEach is the seconds for each trial that the slow step of the reason lost.
	lostEach             float64
	openedAt, reportedAt time.Time
}

// maxMembers keeps open incidents from taking up all the signals.
const maxMembers = MaxSignals / 8

func newIncident(lead *signal, now time.Time) *incident {
	i := &incident{onset: lead.began, openedAt: now}
	i.FirstTime, i.LastTime = time.Unix(0, lead.began), time.Unix(0, lead.last)
	i.calm = calm{firstAt: lead.firstAt, activeAt: now, hits: lead.hits, hitAt: lead.last, rest: lead.rest}
	i.add(lead, now)
	lead.tie = sure
	i.follow(lead)
	return i
}

// name gives the incident its id.
func (i *incident) name() {
	cause := i.lead.id
	if i.Kind == Slow && i.lead.spansSources() {
		// Which of a service's steps is first seen to be slow is chance.
		cause = finding.CauseOf(finding.SlowSource, i.ownSource())
	}
	i.ID = fmt.Sprintf("%012x", uint64(cause.And(0))>>16)
}

// add takes in a signal, with what it has affected so far.
func (i *incident) add(s *signal, now time.Time) {
	shared, _ := s.overlap(now, i.members...)
	s.incident, s.home, i.members = i, nil, append(i.members, s)
	if !slices.Contains(i.Causes, s.Cause) && len(i.Causes) < 4*maxMembers {
		i.Causes = append(i.Causes, s.Cause)
	}
	if !i.isToldOf(s) {
		return
	}
	if s.sequences > 0 {
		earlier := int((1 - shared) * float64(s.sequences))
		i.Sequences, i.steps = i.Sequences+earlier, i.steps+earlier
		if shared == 0 {
			i.serial = max(i.serial, s.test.serial)
		}
	}
	i.Records += s.records
	for _, h := range s.latest {
		i.addExample(h.key)
	}
}

func (i *incident) remove(s *signal) {
	s.incident, i.members = nil, slices.DeleteFunc(i.members, func(other *signal) bool { return other == s })
}

// release gives up a member that has turned out to be of other traffic.
func (i *incident) release(s *signal) {
	i.remove(s)
	i.Causes = slices.DeleteFunc(i.Causes, func(cause finding.Cause) bool { return cause == s.Cause })
	if i.isToldOf(s) {
		i.Sequences, i.Records = max(0, i.Sequences-s.sequences), max(0, i.Records-s.records)
	}
	i.Examples = slices.DeleteFunc(i.Examples, func(key string) bool { return slices.ContainsFunc(s.latest, func(h hit) bool { return h.key == key }) })
	if s == i.lead && len(i.members) > 0 {
		i.Kind = ""
		i.follow(i.members[0])
	}
}

// follow makes a member the lead.
func (i *incident) follow(s *signal) {
	i.lead, i.changed, i.Reason, i.lostEach = s, true, s.reason, s.lostEach()
	i.raise(s.kind())
	i.measure()
}

// raise gives the incident a kind, if that is graver than its own.
func (i *incident) raise(kind Kind) {
	if rank(kind) > rank(i.Kind) {
		i.changed, i.Kind = true, kind
	}
}

// consider lets a member raise the incident's kind, and take the lead if it says more.
func (i *incident) consider(s *signal) {
	lead := i.lead
	switch by := rank(s.kind()) - rank(lead.kind()); {
	case s == lead:
		if rank(s.kind()) > rank(i.Kind) {
			i.follow(s)
		}
	case s.trails() && !lead.trails():
		i.raise(s.kind())
	case lead.incident != i:
		if rank(s.kind()) >= rank(i.Kind) && s.Gravity() > lead.Gravity() {
			i.follow(s)
		}
	case by > 0 && lead.kind() == NewError && s.kind() == Fault && lead.setOff(s):
		i.raise(Fault)
	case by > 0, by == 0 && (s.gravity() > lead.gravity() || s.gravity() == lead.gravity() && s.precedes(lead) > lead.precedes(s)):
		i.follow(s)
	}
}

// setOff reports whether a single error is the likely origin of many that followed, and
// so is still the one to read.
func (s *signal) setOff(many *signal) bool {
	after := time.Duration(many.began - s.began)
	switch {
	case after > cascade || s.gravity() < many.gravity() || many.Kind.Vague():
		return false
	case s.gravity() > many.gravity() || s.precedes(many) > 0 || after == 0 && s.number < many.number:
		return true
	}
	return after > time.Second && s.ownSource() != many.ownSource()
}

// isToldOf reports whether a member is what the incident is about. Trouble brings
// changes with it, which do not make it larger or last longer.
func (i *incident) isToldOf(s *signal) bool {
	return i.lead == nil || s.IncidentKind() != Change || i.Kind == Change
}

// affect notes a hit of a member that is still far more than usual.
func (i *incident) affect(s *signal, at int64, now time.Time) {
	if !i.isToldOf(s) || s.level == activity.First && Pages(i.Kind) && s != i.lead {
		return
	}
	i.interrupt(now)
	if s == i.lead && at > i.hitAt {
		i.hits, i.hitAt = i.hits+1, at
	}
	// Senders interleave, so hits do not come in the order of their times.
	if at := time.Unix(0, at); at.After(i.LastTime) {
		i.LastTime = at
	} else if at.Before(i.FirstTime) {
		i.FirstTime = at
	}
	if s == i.lead {
		i.measure()
	}
}

// measure prefers the share of sequences, which knows better what could have been affected.
func (i *incident) measure() {
	i.Share, i.NormalShare = i.lead.share, i.lead.Normal
	if run := i.lead.test.best(); run.hits > 1 || i.lead.records == 0 && run.hits > 0 {
		i.Share, i.NormalShare = run.share(), i.lead.test.normal
	}
}

func (i *incident) countSequence(o *Observation, serial int64) {
	if serial != i.serial {
		i.Sequences, i.steps, i.serial = i.Sequences+1, i.steps+len(o.Sequence.Steps), serial
		i.addExample(o.Key)
		i.measure()
	}
}

func (i *incident) addExample(key string) {
	if key != "" && len(i.Examples) < MaxExamples && !slices.Contains(i.Examples, key) {
		i.Examples = append(i.Examples, keep(key))
	}
}

// mayExplain reports whether the incident can account for a vague finding in its
// sequences. Only one that pages accounts for a fault.
func (i *incident) mayExplain(vague *finding.Finding) bool {
	return Pages(i.Kind) || vague.IncidentKind() == Change
}

func (i *incident) snapshot() Report {
	r := i.Report
	r.Examples, r.Causes = slices.Clone(r.Examples), slices.Clone(r.Causes)
	if r.Records == 0 {
		r.Records = i.steps // no record is odd by itself, so all of its sequences' are affected
	}
	r.Records = max(r.Records, r.Sequences) // activity may have begun to count later
	return r
}
