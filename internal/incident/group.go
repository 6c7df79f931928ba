package incident

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// One origin gives many signals: an error, the steps that it skips, the status at the
// end, a worker with no work. Three things tie them together:
//
//   - They hit the same sequences, more often than chance would have it.
//   - They tell the same cause.
//   - They began together, and nothing shows that they hit different traffic.
//
// An incident cannot be taken back, so a signal stays with one for as long as it may
// belong there, and leaves once its hits show otherwise.

// A tie is how surely a signal belongs to an incident.
type tie uint8

const (
	untied tie = iota
	// A signal is awaited while its hits are too young to show whose traffic they are.
	awaited
	possible
	sure
)

const (
	// echoDelay is how long a signal waits for more telling ones, which other senders may bring.
	echoDelay = 2 * time.Second
	// symptomDelay is that for a mere change of pace, whose cause may take longer to show.
	symptomDelay = 10 * time.Second
	// batchDelay is by when all records of a sequence can be expected.
	batchDelay = 6 * time.Second
	// cascade is how long trouble may take to spread, and aftermath how long single errors may follow it.
	cascade, aftermath = time.Minute, 3 * time.Minute

	// Signals hit the same traffic if so many of one's hits are the other's, and different
	// traffic if so few of either's.
	sameTraffic, otherTraffic = 0.8, 0.5
	// An incident with more than this share overlaps with anything.
	widespread = 0.6
	// Under this share, a slow step is more likely a victim than a cause.
	sporadic = 0.2
	// settlingHits are too many to overlap by chance.
	settlingHits = 10
)

// placeDue finds incidents for the signals that have waited for so long.
func (t *Tracker) placeDue(delay time.Duration) {
	var due []*signal
	hasWaited := false
	for _, s := range t.signals {
		if s.incident != nil || !s.isDue() || t.now.Sub(s.triedAt) < time.Second && !t.isFlushing {
			continue
		}
		waited := t.now.Sub(s.dueAt)
		if s.IsSymptom() && waited < symptomDelay && !t.isFlushing {
			continue
		}
		due, hasWaited = append(due, s), hasWaited || waited >= delay
	}
	if !hasWaited {
		return
	}
	slices.SortFunc(due, func(a, b *signal) int { return cmp.Compare(a.Cause, b.Cause) })
	slices.SortStableFunc(due, func(a, b *signal) int {
		return cmp.Or(rank(b.IncidentKind())-rank(a.IncidentKind()), moreTelling(a, b))
	})
	for _, s := range due {
		if s.incident == nil && s.isDue() {
			if t.place(s); s.incident == nil {
				s.triedAt = t.now
			}
		}
	}
}

// regroup looks again at the members that later hits could move.
func (t *Tracker) regroup() {
	for _, i := range slices.Clone(t.open) {
		for _, s := range slices.Clone(i.members) {
			if s.settled || s.incident != i {
				continue
			}
			if how := t.tieOfMember(s); how != untied {
				t.settle(s, how)
				continue
			}
			t.split(i, s)
		}
	}
}

// split finds another place for a member, and for those that came with it.
func (t *Tracker) split(i *incident, s *signal) {
	i.release(s)
	t.place(s)
	if s.incident == nil || s.incident == i || i.isOver {
		return // it has no place or its old one, or the incident had to make room for it
	}
	for _, other := range slices.Clone(i.members) {
		if other != i.lead && other != i.members[0] && other.began-i.onset > s.began-other.began && t.tieOf(other, s.incident) > awaited {
			if isLater := time.Duration(other.began-i.onset) > other.doubt(); isLater && (other.tie < sure || !i.isSharedBy(other, t.now)) {
				i.release(other)
				s.incident.add(other, t.now)
				t.settle(other, t.tieOf(other, s.incident))
			}
		}
	}
}

// isSharedBy reports whether a member's hits are still mostly the lead's.
func (i *incident) isSharedBy(s *signal, now time.Time) bool {
	shared, _ := s.overlap(now, i.lead)
	return shared >= otherTraffic
}

// tieOfMember holds a member that has taken the lead against the one that it joined.
func (t *Tracker) tieOfMember(s *signal) tie {
	i := s.incident
	switch {
	case s == i.members[0] || s.returnedTo == i || s.level != activity.Raised || i.lead.incident != i:
		return s.tie
	case s != i.lead:
		return t.tieOf(s, i)
	case !s.isKeyed() || i.members[0].level != activity.Raised || i.members[0].IncidentKind() == Change:
		return s.tie
	}
	before := *i
	before.lead, before.Kind, before.Share = i.members[0], i.members[0].kind(), 0
	return t.tieOf(s, &before)
}

func (t *Tracker) settle(s *signal, how tie) {
	if s.tie = how; how > awaited {
		s.incident.consider(s)
		s.settled = s.level == activity.First || s.hits >= settlingHits && (how == sure || t.now.Sub(s.dueAt) > cascade) || t.now.Sub(s.lastAt) > cascade
	}
}

func (t *Tracker) place(s *signal) {
	best, how := t.bestTie(s)
	if s.Kind.Vague() && how == sure && s.records == 0 {
		// The incident explains much of its evidence. What is left must speak again.
		s.spell, s.test.cusum = spell{}, cusum{}
		return
	}
	const standsAlone = 4
	home := s.home
	// A change is what a fault interrupts, and is still the same change afterwards.
	if home != nil && !home.isOver && (best == nil || best == home || home.Kind == Change && s.kind() == Change) {
		switch {
		case s == home.lead:
			best, how, home.onset, home.hasReturned = home, sure, s.began, true
		case home.isLive(t.now) || home.lead.home == home && home.lead.hits > 0:
			best, how = home, sure
		case best == nil && s.hits < standsAlone:
			return
		}
	}
	if best == nil {
		t.openFor(s)
		return
	}
	// The lines of long tracebacks must leave room for the first line of the next.
	if len(best.members) >= maxMembers || s.trails() && len(best.members) >= maxMembers/2 || t.members() >= MaxSignals/2 {
		// With no room the incident covers the signal, unless that one says more.
		if best.affect(s, s.last, t.now); s.gravity() <= best.lead.gravity() && rank(s.kind()) <= rank(best.Kind) {
			t.drop(s)
			s.home = best // for the signals that trail it
			return
		}
	}
	best.add(s, t.now)
	t.settle(s, how)
	s.returnedTo = nil
	if best == home && how == sure {
		s.returnedTo = home
	}
	best.affect(s, s.last, t.now)
}

func (t *Tracker) members() (count int) {
	for _, i := range t.open {
		count += len(i.members)
	}
	return count
}

func (t *Tracker) bestTie(s *signal) (best *incident, how tie) {
	var faults []*signal
	most := 0.0
	var mostShared *incident
	for _, i := range t.open {
		shared, _ := s.overlap(t.now, i.specific(s)...)
		if own := t.tieOf(s, i); own > how || own == how && own > untied && (shared > most || rank(i.Kind) > rank(best.Kind)) {
			best, how = i, own
		}
		if i.Kind == Fault && !t.isIgnored(i) && 0 < shared && shared < sameTraffic {
			faults = append(faults, i.specific(s)...)
		}
		if shared > most {
			most, mostShared = shared, i
		}
	}
	// One error status follows from any of several faults.
	if shared, _ := s.overlap(t.now, faults...); how < sure && shared >= sameTraffic && s.gravity() < mostShared.lead.gravity() {
		return mostShared, sure
	}
	return best, how
}

func (t *Tracker) openFor(s *signal) {
	// A more telling signal that is well on its way leads, so that the incident has its
	// best reason, and the same id in every collector.
	lead := s
	var rising []*signal
	for _, other := range t.signals {
		if other.level == activity.Rising && other.incident == nil && t.hitsAlike(s, other) {
			rising = append(rising, other)
		}
	}
	slices.SortFunc(rising, moreTelling)
	if len(rising) > 0 && s.level == activity.Raised && rank(rising[0].kind()) >= rank(s.kind()) && moreTelling(rising[0], s) < 0 {
		lead = rising[0]
		lead.reach(activity.Raised, t.now)
	}
	if !t.makeRoom(lead.kind()) {
		return
	}
	i := newIncident(lead, t.now)
	if lead != s {
		i.add(s, t.now)
	}
	for _, other := range rising {
		// The sources around a slow step are heard now, since the source makes the id.
		if i.Kind == Slow && other.Kind == finding.SlowSource && other.incident == nil {
			other.reach(activity.Raised, t.now)
			i.add(other, t.now)
		}
	}
	i.name()
	if at := slices.IndexFunc(t.open, func(other *incident) bool { return other.ID == i.ID }); at >= 0 {
		for _, member := range i.members {
			t.open[at].add(member, t.now)
			t.settle(member, sure)
			member.settled = true
			t.open[at].affect(member, member.last, t.now)
		}
		return
	}
	t.recall(i)
	t.locate(i)
	t.open = append(t.open, i)
}

func (t *Tracker) hitsAlike(s, other *signal) bool {
	forth, _ := s.overlap(t.now, other)
	back, _ := other.overlap(t.now, s)
	return forth >= sameTraffic && back >= sameTraffic/2
}

// makeRoom resolves the mildest incident if there are too many, and reports whether
// one more of a kind may open.
func (t *Tracker) makeRoom(kind Kind) bool {
	if len(t.open) < MaxOpen {
		return true
	}
	mildest := slices.MaxFunc(t.open, func(a, b *incident) int {
		return cmp.Or(rank(b.Kind)-rank(a.Kind), MoreSerious(a.Report, b.Report))
	})
	if rank(mildest.Kind) >= rank(kind) {
		return false
	}
	t.resolve(mildest)
	return true
}
