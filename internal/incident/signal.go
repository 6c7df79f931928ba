package incident

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// A signal is all that is known of one cause.
type signal struct {
	finding.Finding // the latest
	// id makes the id of an incident that the signal opens.
	id           finding.Cause
	name, reason string
	split        []string // the words of the name
	// failsToReach is what readReason was found to tell.
	readReason   string
	failsToReach bool
	// rest is how long its source usually pauses.
	rest time.Duration
	test sequenceTest
	spell

	// number counts the signals in the order in which they first came.
	number int64
	// hitAt is when it last had a hit of any kind.
	hitAt time.Time
	// incident is the one that it is in. It is settled there once more hits could not move it.
	incident *incident
	tie      tie
	settled  bool
	// home is the incident that it was in before it paused. ReturnedTo is that too, once it is back there.
	home, returnedTo *incident
}

// A spell is the hits of a signal since it last paused.
type spell struct {
	// level is the highest that it has reached, which it first passed Rising at dueAt.
	level activity.Level
	dueAt time.Time
	// triedAt is when a place for it was last sought in vain.
	triedAt time.Time
	// began and last are on the logs' clock, firstAt and lastAt on ours.
	began, last     int64
	firstAt, lastAt time.Time
	hits            int
	// records counts those that activity found odd, and sequences those that had the finding.
	records, sequences int
	share              float64
	// trailing counts the hits that went on with another signal's statement, less those that
	// began one. Head began the latest that it went on with.
	trailing int
	head     *signal
	// latest is a sample of the last hits, oldest first. Votes sums up the blames of earlier ones.
	latest []hit
	votes  []finding.Blame
	labels []labelVotes
}

// A hit is a record or a sequence that showed a finding.
type hit struct {
	// trace is nil outside any sequence.
	trace  *trace
	key    string
	blames []finding.Blame
	after  *activity.Line
	// came is when a record came. It is zero for a closed sequence, which has no more to come.
	came time.Time
}

const latestHits = 16

func keep(text string) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), maxTextBytes)], "\uFFFD"))
}

// kind returns that of the incident which the signal would be alone.
func (s *signal) kind() Kind {
	if s.level == activity.First {
		return NewError
	}
	return s.IncidentKind()
}

// isDue reports whether the signal is to be in an incident.
func (s *signal) isDue() bool { return s.level >= activity.First }

func (s *signal) reach(level activity.Level, now time.Time) {
	if level <= s.level {
		return
	}
	if !s.isDue() {
		s.dueAt = now
	}
	s.level, s.settled = level, false
}

// note takes a hit at a time of the logs. After a pause it begins a new spell, which
// may well have another origin than the last.
func (s *signal) note(at int64, now time.Time) {
	if s.level == activity.Raised && finding.HasPaused(s.began, s.last, at, s.hits) && (s.incident == nil || !s.incident.isUsedTo(time.Duration(at-s.last))) {
		if s.incident != nil {
			s.home = s.incident
			s.incident.remove(s)
		}
		s.spell, s.test.cusum = spell{}, cusum{}
	}
	if s.hits == 0 {
		s.began, s.firstAt = at, now
	}
	s.hits, s.began, s.last, s.lastAt = s.hits+1, min(s.began, at), max(s.last, at), now
}

// gap returns the mean time between its hits, on the logs' clock.
func (s *spell) gap() time.Duration {
	return time.Duration(s.last-s.began) / time.Duration(max(1, s.hits-1))
}

// hasRoomFor keeps the hits of records a second apart once there are enough, so that
// some are old enough for their echoes to have come.
func (s *spell) hasRoomFor(came time.Time) bool {
	return len(s.latest) < latestHits || came.Sub(s.latest[len(s.latest)-1].came) >= time.Second
}

func (s *signal) remember(h hit) {
	if len(s.latest) == latestHits {
		s.votes = cast(s.votes, s.blamesOf(s.latest[0]))
		s.latest = slices.Delete(s.latest, 0, 1)
	}
	s.latest = append(s.latest, h)
}

// isKeyed reports whether most of its hits were in sequences.
func (s *spell) isKeyed() bool { return 2*s.keyedHits() > len(s.latest) }

func (s *spell) keyedHits() (count int) {
	for _, h := range s.latest {
		if h.trace != nil {
			count++
		}
	}
	return count
}

// gravity ranks signals by how much they say about the cause. Outside any sequence, what
// is less than an error is likelier a proxy's echo than the origin.
func (s *signal) gravity() int {
	if !s.isKeyed() && s.records > 0 {
		return 2*s.GravityAsEcho() - 1
	}
	return 2 * s.Gravity()
}

// moreTelling orders signals with the one nearest to the cause first.
func moreTelling(a, b *signal) int {
	return cmp.Or(
		b.gravity()-a.gravity(),
		trailingLast(a, b),
		cmp.Compare(b.Delay-b.Limit, a.Delay-a.Limit),
		b.precedes(a)-a.precedes(b),
		cmp.Compare(a.began, b.began),
		cmp.Compare(a.number, b.number),
	)
}
