package activity

import (
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// newErrors is how often a source writes errors that nobody has seen before.
type newErrors struct {
	// oneOffs counts the minutes with one that has not come again.
	oneOffs float64
	minute  int64
	// any follows first errors of all wordings as one line. second is its latest.
	any    *line
	second int64
	// changedAt is when the source last wrote a plain line for the first time.
	changedAt int64
	// warnedAt is when it last wrote a new warning that tells of a failure, and confirmedAt when that was a second one.
	warnedAt, confirmedAt int64
}

// newsADay is how many first errors a day are worth telling of, for one source.
const newsADay = 3

// news returns the level that a line has by being new alone.
func (w *Watcher) news(s *source, l *line, r *Record) Level {
	const (
		recurring = 3
		startUp   = int64(5 * time.Second)
	)
	n := &s.newErrors
	switch {
	case l.Severity == template.Fatal:
		return Raised
	case l.Severity == template.Warning && l.first-n.changedAt < startUp && l.first >= n.changedAt:
		// Among other new lines, a warning is part of a start or a release.
		l.isNews = false
		return 0
	case l.Severity == template.Warning && !n.confirmWarning(s.time):
		return 0
	case l.inSecond > float64(r.Count):
	case l.occasions == 1:
		w.poolNews(s, r)
		if minute := s.time / int64(time.Minute); minute != n.minute {
			n.minute, n.oneOffs = minute, n.oneOffs+1
		}
	case l.occasions == recurring:
		n.oneOffs = max(0, n.oneOffs-1)
	}
	// In a long tail, about one error in k squared comes a kth time.
	if float64(l.occasions*l.occasions) >= s.tail()*day.Seconds()/newsADay {
		return First
	}
	return 0
}

// confirmWarning reports whether a new warning is not alone. Healthy programs have many
// things to warn of once, so it takes a second within a few minutes, in any words.
func (n *newErrors) confirmWarning(at int64) bool {
	const apart, within = int64(time.Second), int64(3 * time.Minute)
	if since := at - n.warnedAt; since >= apart {
		if n.warnedAt = at; since <= within {
			n.confirmedAt = at
		}
	}
	return n.confirmedAt == n.warnedAt
}

// tail returns the least one-off errors a second that the source can be taken to
// write. By Good and Turing's rule, that is also how often a new one is to be expected.
func (s *source) tail() float64 {
	count, elapsed := s.newErrors.oneOffs, s.had[byClock]
	if s.usual != nil {
		count, elapsed = count+s.usual.oneOffs, elapsed+s.usual.seconds
	}
	return max(0, count-2*math.Sqrt(count)) / max(elapsed, minSeconds)
}

// poolNews finds a flood of errors that each come once, as when their text holds data.
func (w *Watcher) poolNews(s *source, r *Record) {
	n := &s.newErrors
	if second := s.time / int64(time.Second); second == n.second {
		return // the lines of one traceback
	} else if n.second = second; n.any == nil {
		cause := finding.CauseOf(finding.Strange, s.name)
		n.any = &line{
			Finding: finding.Finding{Kind: finding.Strange, Cause: cause, Severity: template.Failure}, id: cause,
			reason: "many different errors that training never saw", threshold: 4 * limit, last: s.time, had: s.had,
		}
	}
	n.any.most = allowed(exposure{byClock: s.trainedTail(), byDemand: unexplained, byAll: unexplained, byCompanion: unexplained}, 1, w.Profile.seconds, w.Profile.plain, template.Failure)
	w.judge(s, n.any, &Record{Count: 1, Labels: r.Labels})
}

func (s *source) trainedTail() float64 {
	if s.usual == nil {
		return 0
	}
	return s.usual.oneOffs / max(s.usual.seconds, minSeconds)
}

// isFailure reports whether an event says that something went wrong. A warning does so
// only by its words: most merely give advice.
func isFailure(name string, severity template.Severity) bool {
	return severity >= template.Failure || severity == template.Warning && logtext.TellsOfFailure(finding.WithoutLevel(name))
}
