package activity

import (
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A line is the live state of an event of a source, or of one of its values.
type line struct {
	finding.Finding
	id                  finding.Cause
	event               template.ID
	name, reason, falls string
	// usual is nil if training never saw the line, and for a value.
	usual *Line
	// isNew is set if training had nothing like it. It is news if it then tells of a failure.
	isNew, isNews bool
	// isTaught is set if the model has the event, but from logs without times.
	isTaught bool
	// most is what a healthy day may have, and threshold the evidence that raises a finding.
	most      exposure
	threshold float64
	// worth is nil where it sets no bound.
	worth *exposure
	// rate is its records a second in training.
	rate      float64
	companion *line

	// records counts them all, inBin those of the source's bin, and waiting those not yet judged.
	records, inBin, waiting float64
	// first and last are the times at which it was judged, and had what explained it by the last.
	first, last int64
	had         exposure
	trend       trend
	level       Level
	calm        calmRate
	// second is the one in which inSecond records have come, and occasions counts such seconds.
	second    int64
	inSecond  float64
	occasions int
	// key is that of the latest record, which has had underKey in a row in this second.
	key      uint64
	underKey float64
	// instances has when each last wrote a line that seldom comes.
	instances map[uint32]int64

	fall   fall
	values map[template.Value]*line
}

const (
	// maxUnseen bounds a source's lines that training did not have, and maxValues the values of a line.
	maxUnseen = 512
	maxValues = 64
)

// lineOf returns nil if there is no room for a new line.
func (w *Watcher) lineOf(s *source, r *Record) *line {
	if l := s.byEvent[r.Event]; l != nil {
		return l
	}
	return w.bind(s, r.Event, r.Name)
}

// bind finds the line of an event by its words, and gives it the model's expectations.
func (w *Watcher) bind(s *source, event template.ID, name string) *line {
	cause := finding.Cause(event)
	if event.Known() {
		name = w.Vocabulary.Name(event)
	}
	if name != "" {
		cause = finding.CauseOfName(name)
	}
	severity := w.Vocabulary.Severity(event)
	usual, like := w.usualLine(s, event, name, severity)
	if like == nil && severity == template.Warning && w.isNew(s) && 2*s.known <= s.had[bySource] {
		severity = template.Plain // nobody knows yet what a new service warns of when it is well
	}
	l := s.byCause[cause]
	if l != nil && l.event != event && s.byEvent[l.event] == l {
		// Two events of one model can have the same words.
		cause = cause.And(finding.Cause(event))
		l = s.byCause[cause]
	}
	if l == nil {
		// A flood of harmless new lines must leave room for an error.
		room := maxUnseen / 2 * (1 + int(min(severity, template.Warning)))
		if w.lines >= MaxLines || usual == nil && s.unseen >= room {
			return nil
		}
		l = &line{name: strings.Clone(name), first: s.time, last: s.time}
		s.byCause[cause], w.lines = l, w.lines+1
		if usual == nil {
			s.unseen++
		}
		if like == nil && severity == template.Plain {
			s.newErrors.changedAt = s.time
		}
	}
	if l.isNew != (like == nil) || l.usual != nil && usual != nil && l.usual.per != usual.per && severity == template.Plain {
		l.trend, l.fall, l.level = trend{}, fall{}, 0
	}
	companion := l.companion
	s.byEvent[event], l.event, l.usual, l.reason, l.companion = l, event, usual, "", nil
	l.Finding, l.id = finding.Finding{Kind: finding.NewEvent, Cause: cause, Severity: severity}, cause
	if name != "" {
		l.id = finding.CauseOfName(finding.WithoutMethod(name))
	}
	l.isTaught = event.Known() && !w.Profile.Has(event)
	w.expect(s, l, like)
	clear(l.values)
	if l.companion != companion {
		l.had[byCompanion] = w.had(s, l)[byCompanion]
	}
	if l.records == 0 {
		l.had = w.had(s, l)
	}
	return l
}

// usualLine returns the line as training saw it, if it did, and the one to judge it by.
func (w *Watcher) usualLine(s *source, event template.ID, name string, severity template.Severity) (usual, like *Line) {
	if s.usual == nil {
		return nil, w.Profile.busiest[event]
	}
	if usual = s.usual.byEvent[event]; usual != nil || severity != template.Warning {
		return usual, usual
	}
	// A warning in new words may come as often as it did in the old ones.
	for _, old := range s.usual.lines {
		if w.Vocabulary.Severity(old.event) == severity && finding.Resembles(name, w.Vocabulary.Name(old.event)) {
			return nil, old
		}
	}
	return nil, nil
}

func (w *Watcher) expect(s *source, l *line, like *Line) {
	seconds, plain := w.Profile.seconds, w.Profile.plain
	if s.usual != nil {
		seconds, plain = s.usual.seconds, s.usual.plain
	}
	l.isNew, l.isNews = like == nil, like == nil && isFailure(l.name, l.Severity)
	if like == nil {
		l.most, l.threshold, l.worth = allowed(never, 0, seconds, plain, l.Severity), limit, nil
		return
	}
	l.Kind, l.Normal, l.rate = finding.Surge, like.share(), like.per[byClock]
	l.most, l.threshold = allowed(like.per, like.records, seconds, plain, l.Severity), threshold(like.surge)
	worth := mostWorth(&l.most)
	l.worth = &worth
	if l.most[byCompanion] > 0 {
		if l.companion = s.byEvent[like.companion]; l.companion == nil {
			l.companion = w.bind(s, like.companion, "")
		}
		if l.companion == nil {
			l.most[byCompanion] = unexplained
		}
	}
	if l.usual != nil && l.usual.mayFall(l.Severity) && !slices.Contains(s.mayFall, l) {
		s.mayFall, l.inBin = append(s.mayFall, l), 0
	}
	// A crash that training saw once or twice was a crash then too.
	const routine = 3
	l.isNews = l.Severity == template.Fatal && like.occasions < routine
}

// share returns the line's part of the records that could have been it.
func (l *Line) share() float64 {
	if l.per[byCompanion] > 0 {
		return min(1, l.per[byCompanion])
	}
	return min(1, max(0, l.per[bySource]))
}

func (w *Watcher) had(s *source, l *line) exposure {
	had := s.had
	had[byAll] = w.plain
	if l.companion != nil {
		had[byCompanion] = l.companion.records
	}
	return had
}
