package activity

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Events is what training must know of a vocabulary.
type Events interface {
	Name(template.ID) string
	Severity(template.ID) template.Severity
}

// A trainer makes a profile of a learner's counts.
type trainer struct {
	*Learner
	events Events
	habits Habits
	// all is the plain records of all sources.
	all *series
}

// sourceCounts is a source's tally under the final events.
type sourceCounts struct {
	*sourceTally
	lines []*lineCounts // by event
	// plain is its plain records, and demand those that no timer writes.
	plain, demand *series
}

type lineCounts struct {
	lineTally
	*series
	severity template.Severity
	timer    bool
}

// Train returns the profile of what was counted, or nil if that is nothing. The function
// final gives the event of a draft, or false to leave its records out.
func (l *Learner) Train(events Events, final func(template.ID) (template.ID, bool)) *Profile {
	t := trainer{Learner: l, events: events, habits: Habits{}}
	var sources []*sourceCounts
	var plain [][]cell
	for _, name := range slices.Sorted(maps.Keys(l.sources)) {
		if s := t.gather(l.sources[name], final); len(s.lines) > 0 {
			sources = append(sources, s)
			plain = append(plain, s.cellsWhere(isPlain)...)
		}
	}
	if len(sources) == 0 {
		return nil
	}
	t.all = newSeries(plain...)
	profile := Profile{bin: time.Duration(l.bin), seconds: l.seconds, habits: t.habits}
	for _, s := range sources {
		profile.sources = append(profile.sources, t.source(s))
	}
	return newProfile(profile)
}

func isPlain(line *lineCounts) bool { return line.severity == template.Plain }

func (s *sourceCounts) cellsWhere(wanted func(*lineCounts) bool) (cells [][]cell) {
	for _, line := range s.lines {
		if wanted(line) {
			cells = append(cells, line.cells)
		}
	}
	return cells
}

// gather adds up the drafts that turned out to be one event.
func (t *trainer) gather(tally *sourceTally, final func(template.ID) (template.ID, bool)) *sourceCounts {
	byEvent := map[template.ID]*lineCounts{}
	for _, draft := range slices.Sorted(maps.Keys(tally.lines)) {
		event, ok := final(draft)
		if !ok {
			continue
		}
		if byEvent[event] == nil {
			byEvent[event] = &lineCounts{lineTally: lineTally{event: event}, severity: t.events.Severity(event)}
		}
		from, into := tally.lines[draft], byEvent[event]
		into.cells, into.followed = append(into.cells, from.cells...), into.followed+from.followed
		for _, c := range from.calls {
			into.noteCall(c.source, c.count)
		}
		if from.votes > into.votes {
			if companion, ok := final(from.companion); ok {
				into.companion, into.votes = companion, from.votes
			}
		}
	}
	s := &sourceCounts{sourceTally: tally}
	s.lines = slices.SortedFunc(maps.Values(byEvent), func(a, b *lineCounts) int { return cmp.Compare(a.event, b.event) })
	for _, line := range s.lines {
		line.cells = merged(line.cells)
		line.series = newSeries(line.cells)
		line.timer = line.isEven()
	}
	s.plain = newSeries(s.cellsWhere(isPlain)...)
	s.demand = newSeries(s.cellsWhere(func(line *lineCounts) bool { return isPlain(line) && !line.timer })...)
	return s
}

func (t *trainer) source(s *sourceCounts) *Source {
	source := &Source{Name: s.name, seconds: t.seconds, plain: s.plain.total(), rests: s.rests}
	source.instances = (s.instanceSlots + float64(len(s.instances))) / max(1, s.slots+min(1, float64(len(s.instances))))
	// What ends with training was a pause too. So was the time before a source that has
	// only just begun, since it may be a job that will soon end.
	source.rests.add(s.heard, t.flow.mark)
	if own := s.heard.clock - s.first.clock; own < (s.first.clock-t.start.clock)/2 {
		source.rests.add(t.start, s.first)
	} else {
		source.seconds -= s.since
	}
	oneOffs := map[int32]bool{}
	for _, counts := range s.lines {
		line := t.line(s, source, counts)
		source.lines = append(source.lines, line)
		if counts.severity >= template.Failure && line.occasions == 1 {
			oneOffs[int32(int64(counts.bins[0])*t.bin/int64(time.Minute))] = true
		}
	}
	source.oneOffs = float64(len(oneOffs))
	return source
}

func (t *trainer) line(s *sourceCounts, source *Source, counts *lineCounts) *Line {
	const (
		// An explanation needs so many records to give a rate.
		leastRecords = 30
		// A companion must lead by this part of the line's records, and a call follow as many.
		often = 0.1
	)
	line := &Line{event: counts.event, records: counts.total(), timer: counts.timer, occasions: len(counts.bins), inSequences: counts.followed > 0}
	by := [explanations]*series{bySource: s.plain, byDemand: s.demand, byAll: t.all}
	at, found := slices.BinarySearchFunc(s.lines, counts.companion, func(line *lineCounts, event template.ID) int { return cmp.Compare(line.event, event) })
	if found && float64(counts.votes) >= often*line.records && s.lines[at] != counts && isPlain(s.lines[at]) {
		line.companion, by[byCompanion] = counts.companion, s.lines[at].series
	}
	for k := range line.per {
		line.per[k] = unexplained
		if total := by[k].total(); total >= leastRecords || k == bySource && total > 0 {
			line.per[k] = line.records / total
		}
	}
	line.per[byClock] = line.records / max(source.seconds, minSeconds)
	for _, c := range counts.calls {
		if float64(c.count) >= often*float64(counts.followed) {
			line.calls = append(line.calls, c.source)
		}
	}
	line.surge = t.healthySurge(line, source, counts, &by)
	if line.mayFall(counts.severity) {
		line.short = t.healthyShortfall(line, counts, &by)
	}
	return line
}

// leastOccasions is in how many bins a line must have come to be missed.
const leastOccasions = 30

// mayFall reports whether the line is common enough to be missed. Nobody misses trouble.
func (line *Line) mayFall(severity template.Severity) bool {
	return severity == template.Plain && line.occasions >= leastOccasions
}
