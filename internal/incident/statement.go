package incident

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
)

// A statement is the odd records that a source wrote at the very same time, as the lines of
// a traceback are. The first says what happened, however often the others repeat.
type statement struct {
	head   *signal
	source string
	time   int64
	key    uint64
}

// hear notes whether a record goes on with the latest statement, or begins one.
func (latest *statement) hear(s *signal, f *activity.Finding, r *activity.Record) {
	goesOn := latest.head != nil && f.Time == latest.time && f.Source == latest.source && (r.KeyHash == 0 || r.KeyHash == latest.key)
	switch {
	case f.Time%int64(time.Second) == 0: // much else happens within a whole second
	case !goesOn || s.Gravity() > latest.head.Gravity():
		*latest = statement{s, f.Source, f.Time, r.KeyHash}
		s.trailing--
	case s != latest.head:
		s.head, s.trailing = latest.head, s.trailing+1
	}
}

// trails reports whether a signal mostly goes on with what another began.
func (s *spell) trails() bool { return s.trailing > 0 }

func (s *spell) trailsInto(i *incident) bool {
	return s.trails() && (s.head.incident == i || s.head.home == i)
}

func trailingLast(a, b *signal) int {
	switch {
	case a.trails() == b.trails():
		return 0
	case a.trails():
		return 1
	}
	return -1
}
