package activity

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// valueOf returns the line that follows an unusual value of another, or nil if there is no
// room. Its companion is the event itself: a value is a share of its event's records.
func (w *Watcher) valueOf(s *source, l *line, value template.Value) *line {
	if v := l.values[value.Kind()]; v != nil {
		return v
	}
	stats := w.Vocabulary.ValueStats(l.event, value)
	kind := finding.KindOfValue(stats)
	// A flood of harmless values must leave room for a failure.
	if w.lines >= MaxLines || len(l.values) >= maxValues || kind == finding.PlainValue && len(l.values) >= maxValues/2 {
		return nil
	}
	v := &line{
		Finding: finding.Finding{Kind: kind, Cause: finding.CauseOfValue(l.Cause, value), Severity: stats.Severity, Normal: stats.Share},
		id:      finding.CauseOfValue(l.id, value), name: l.name, reason: finding.TellValue(w.Vocabulary, l.event, value),
		companion: l, threshold: limit, first: s.time, last: s.time,
	}
	v.isNews = stats.Share == 0 && stats.Severity >= template.Failure && stats.AsRare < routineValues
	v.isNew = v.isNews
	v.most = exposure{bySource: unexplained, byDemand: unexplained, byAll: unexplained, byCompanion: allowedShare(stats, kind)}
	v.most[byClock] = l.rate*min(drift*stats.Share, v.most[byCompanion]) + strayRate
	if kind == finding.PlainValue {
		// Only a lasting shift is worth telling of, since one visitor can make a brief one.
		v.threshold *= 2
	}
	v.had = w.had(s, v)
	if l.values == nil {
		l.values = map[template.Value]*line{}
	}
	l.values[value.Kind()], w.lines = v, w.lines+1
	return v
}

// routineValues is how many failures, each as rare as a new one, make a new one no news.
const routineValues = 10

// allowedShare returns the most of an event's records that may have a value on a healthy
// day. The drift multiplies the odds, so that a common value can still be too common.
func allowedShare(stats template.ValueStats, kind finding.Kind) float64 {
	factor, stray := float64(drift), 0.01
	if kind == finding.PlainValue {
		factor = math.Sqrt(drift * plainDrift)
	} else if stats.Severity >= template.Failure {
		stray = strayErrorShare
	}
	share := finding.Chance(stats.Share, float64(max(stats.Records, 1)))
	if stats.Severity >= template.Failure {
		share = min(share, stats.Share+3.0/minPlain)
	}
	return factor*share/(1+(factor-1)*share) + stray
}
