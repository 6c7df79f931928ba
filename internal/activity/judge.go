package activity

import (
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// judge takes a record of a line, and adds a finding if it is odd.
func (w *Watcher) judge(s *source, l *line, r *Record) {
	l.waiting += float64(r.Count)
	// Most records are of plain lines that go on as ever. A look each second is enough for those.
	if since := s.time - l.last; l.level == 0 && l.usual != nil && l.Severity == template.Plain && 0 <= since && since < int64(time.Second) {
		return
	}
	next := step{time: s.time, records: l.waiting, worth: l.worth, bins: float64(max(0, s.time-l.last)) / float64(w.Profile.bin)}
	had := w.had(s, l)
	for k := range had {
		if next.expected[k] = unexplained; l.most[k] >= 0 {
			next.expected[k] = l.most[k] * (had[k] - l.had[k])
		}
	}
	if next.trials = had[byCompanion] - l.had[byCompanion]; l.companion == nil {
		next.trials = had[bySource] - l.had[bySource]
	}
	if l.IncidentKind() != finding.Change {
		elapsed := had[byClock] - l.had[byClock]
		next.expected[byClock] = elapsed * l.calm.limit(l.most[byClock], l.waiting, elapsed, l.level == 0)
	}
	isHabit := w.Profile.IsHabit(l.Cause, s.time) || l.IncidentKind() == finding.Slow && w.Profile.IsHabit(finding.AnySlowness, s.time)
	if next.weight, next.earlier = l.weigh(s, r), l.waiting-float64(r.Count); isHabit {
		next.weight, next.earlier = 0, 0
	}
	l.trend.restAfter(l.last, s.time)
	l.last, l.had, l.waiting = s.time, had, 0

	ceiling := l.threshold
	if l.IncidentKind() == finding.Slow && !l.trend.raised && (l.level == 0 || s.time-l.trend.runs[0].began < int64(shortestSlowness)) {
		ceiling /= 2
	}
	best := l.trend.add(&next, ceiling)
	l.level = l.trend.level(best.evidence, l.threshold)
	level := l.level
	if l.isNews && !isHabit {
		level = max(level, w.news(s, l, r))
	}
	if level == 0 || isHabit {
		return
	}
	w.findings = append(w.findings, Finding{
		Finding: l.Finding, Level: level, ID: l.id, Source: s.name, Name: l.name, Reason: l.surgeReason(), Gap: s.usualRest(),
		Time: s.time, Began: best.began, Records: int(best.records), Share: l.shareOf(best, s),
	})
}

// shortestSlowness is how long records must go on being slow. One pause of a process
// holds up all that is under way, and lets it go at once.
const shortestSlowness = 2 * time.Second

func (l *line) shareOf(r *run, s *source) float64 {
	if r.trials == 0 {
		// A run that has only just begun is a share of all that came before it.
		trials := s.had[bySource]
		if l.companion != nil {
			trials = l.companion.records
		}
		return r.records / (r.records + trials)
	}
	if l.companion == nil && l.Severity > template.Plain {
		return r.records / (r.records + r.trials)
	}
	return min(1, r.records/(r.trials+1))
}

// weigh returns what a record is worth as evidence.
func (l *line) weigh(s *source, r *Record) float64 {
	records := float64(r.Count)
	weight := records
	if second := s.time / int64(time.Second); second != l.second {
		l.second, l.inSecond, l.occasions = second, 0, l.occasions+1
	}
	if l.isNew {
		// Training has not shown how the line bunches, and one failure may log it several times.
		weight = math.Sqrt(l.inSecond+records) - math.Sqrt(l.inSecond)
	}
	l.inSecond += records
	if r.KeyHash != l.key || r.KeyHash == 0 || l.inSecond == records {
		l.key, l.underKey = r.KeyHash, 0
	}
	if l.underKey++; l.IncidentKind() != finding.Change {
		weight /= l.underKey * l.underKey // one request that tries again and again is still one failure
	}
	if l.Severity <= template.Warning && l.isOncePerInstance(s, r) {
		return max(0, weight-1)
	}
	return weight
}

// isOncePerInstance reports whether a line that seldom comes is its instance's first in
// an hour. Every pod says some things as it starts, and many pods are no surge.
func (l *line) isOncePerInstance(s *source, r *Record) bool {
	const seldom = 1.0 / 60
	if l.most[byClock] > seldom {
		return false
	}
	if l.instances == nil || len(l.instances) >= maxInstances {
		l.instances = map[uint32]int64{}
	}
	last, known := l.instances[r.Labels.instanceID()]
	l.instances[r.Labels.instanceID()] = s.time
	return !known || s.time-last > int64(time.Hour)
}

// calmRate is how often a line has lately come while all was well. A timer keeps its
// pace at night, so the clock cannot explain a line that fell with the traffic.
type calmRate struct{ records, seconds float64 }

// limit returns the records a second that the clock can explain, at most the trained ones.
func (c *calmRate) limit(trained, records, elapsed float64, isCalm bool) float64 {
	const memory, prior = 2 * 3600, 10
	lately := (drift*c.records + prior) / (c.seconds + prior/trained)
	if isCalm {
		fade := memory / (memory + elapsed)
		c.records, c.seconds = (c.records+records)*fade, (c.seconds+elapsed)*fade
	}
	return min(trained, lately)
}
