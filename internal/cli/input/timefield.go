package input

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// timeFields says where the entries of a file have their time.
type timeFields struct {
	// names are tried in order for each entry.
	names []string
	// date names the field that completes a time of day.
	date string
	// lenient is set for a field that was found by its values, in which a value
	// that is no time is no error.
	lenient bool
	// needed and found are set once a record has been delivered, and one with a time too.
	needed, found bool
}

// timeText returns the first of the named fields, and its value as a time's text.
func (s *structured) timeText(all fields, names ...string) (name, text string) {
	found := s.first(all, names...)
	if date, ok, _ := found.members().find("$date"); ok { // MongoDB's
		found.value = date.value
	}
	text = strings.TrimSpace(found.text())
	if found.encoded && text != "" && found.value[0] != '"' {
		text = found.value // as a float, the number would lose its last digits
	}
	if text == "" || text == "-" {
		return found.name, ""
	}
	if s.times.date != "" {
		date, _, _ := all.find(s.times.date)
		text = strings.TrimSpace(date.text() + " " + text)
	}
	return found.name, text
}

// setTime takes the time from its field, else from the header of the message.
func (s *structured) setTime(e entry) {
	name, text := s.timeText(e.fields, s.times.names...)
	s.sawTime = s.sawTime || name != ""
	if s.record.Key == "" && !s.Keyless || s.EveryLine {
		return
	}
	if text == "" {
		s.setHeaderTime(s.record.Line)
	} else if err := s.setFieldTime(name, text); s.record.Key != "" { // a stray record without a key refuses no file
		s.fail(err)
	}
	s.times.needed, s.times.found = true, s.times.found || s.record.Time != 0 || s.record.Order != 0
}

func (s *structured) setFieldTime(name, text string) error {
	at, ok := s.clock.parse(text)
	switch {
	case !ok && !s.times.lenient:
		return fmt.Errorf("%s in the field %s is not a time; write it like 2006-01-02T15:04:05Z, or name another field with --time-field",
			quote(text), quote(name))
	case !ok || at.nanos == 0:
		return nil
	case at.measures:
		s.record.Time = at.nanos
	case at.counter:
		s.record.Order = at.nanos
	default:
		s.record.Order = s.clock.coarse.Place(at.nanos)
	}
	return s.clock.checkComparable(at, text)
}

// A trial is what some fields would give as the times of the sample.
type trial struct {
	names []string
	// first is the first value that is there, from the field firstName at firstLine.
	first, firstName string
	firstLine        int
	firstIsTime      bool
	// Of the entries, these many have a value, a time, and a time with seconds.
	entries, present, times, precise int
	later, earlier                   int // than the one before
	dateless                         bool
	clock                            clock
}

func (s *structured) try(names ...string) trial {
	t := trial{names: names, clock: s.clock}
	t.clock.layouts = slices.Clone(s.clock.layouts)
	var last int64
	for _, e := range s.sample {
		if e.plain {
			continue
		}
		t.entries++
		name, text := s.timeText(e.fields, names...)
		if text == "" {
			continue
		}
		at, ok := t.clock.parse(text)
		t.present++
		if t.present == 1 {
			t.first, t.firstName, t.firstLine, t.firstIsTime = text, name, e.line, ok && !at.counter
			t.dateless = !at.counter && logrecord.PrecisionOf(at.nanos) == logrecord.NoDate
		}
		if !t.firstIsTime {
			break // or each value of each field would be tried in every spelling
		}
		if ok && !at.counter {
			t.count(at, last)
			last = at.nanos
		}
	}
	return t
}

func (t *trial) count(at stamp, last int64) {
	t.times++
	if at.measures {
		t.precise++
	}
	switch {
	case last == 0:
	case at.nanos > last:
		t.later++
	case at.nanos < last:
		t.earlier++
	}
}

// isSorted is true if the times run forwards or backwards, with few exceptions.
func (t trial) isSorted() bool {
	return max(t.later, t.earlier) > 4*min(t.later, t.earlier)
}

// chooseTime settles from the sample which field holds the time, and how its
// dates are spelled. A field that the user names, or a usual one with precise
// times, is taken at its word.
func (s *structured) chooseTime() {
	if s.EveryLine || len(s.sample) == 0 {
		return
	}
	defer func() { s.failure = nil }() // an ambiguity is reported where a record needs the field
	usual := s.try(s.times.names...)
	named := s.Named.TimeField != "" || usual.present > 0 && logrecord.SameName(usual.firstName, s.Trained.TimeField)
	chosen := usual
	if !named && usual.precise == 0 {
		chosen = s.findTimeByValues(usual)
	}
	if chosen.dateless {
		chosen = s.addDate(chosen)
	}
	if !named && chosen.present > 0 && !chosen.firstIsTime && !s.clock.started {
		s.times.names, s.times.found = nil, true
		s.warn("%s:%d: %s in the field %s is not a date and time, so records keep their file order; name the time with --time-field",
			s.lines.name, chosen.firstLine, quote(chosen.first), quote(chosen.firstName))
		return
	}
	// Dates later in the sample may have shown whether the day comes first.
	if chosen.clock.dayFirst != chosen.clock.monthFirst {
		s.clock.settle(chosen.clock.dayFirst)
	}
}

var (
	timeName = regexp.MustCompile(`(?i)time|date|stamp|zeit|datum|fecha|hora|heure|when|logged|occurred|时间|日時`)
	// otherTime matches the times of the pipeline, and those that are only spoken of.
	otherTime = regexp.MustCompile(`(?i)ingest|index|receiv|observ|collect|process|expir|due|until|deadline|birth|updat|modif|schedul`)
)

// findTimeByValues looks for a field in which nearly every entry has a time.
// Its times must be in order or its name must tell, since a customer's date of
// joining would shuffle the records.
func (s *structured) findTimeByValues(usual trial) trial {
	rank := func(t trial) (rank int) {
		name := t.names[0]
		for _, good := range []bool{t.precise > 0, !otherTime.MatchString(name), t.isSorted(), timeName.MatchString(name), !t.dateless} {
			rank *= 2
			if good {
				rank++
			}
		}
		return rank
	}
	var trials []trial
	for _, name := range s.sampleNames() {
		t := s.try(name)
		tells := timeName.MatchString(name) && !otherTime.MatchString(name)
		// A time of day alone may be a duration.
		fits := t.isSorted() || tells && !t.dateless
		if fits && 10*t.times >= 9*t.entries && !endsWithID(name) && (t.precise > 0 || !usual.firstIsTime) {
			trials = append(trials, t)
		}
	}
	if len(trials) == 0 {
		return usual
	}
	best := slices.MaxFunc(trials, func(a, b trial) int { return cmp.Or(rank(a)-rank(b), a.later+a.earlier-b.later-b.earlier) })
	s.times.names, s.times.lenient = best.names, true
	if !best.isSorted() && best.later+best.earlier > 0 {
		s.warn("%s: records are put in order by the field %s; if that is not their time, name it with --time-field", s.lines.name, quote(best.names[0]))
	}
	return best
}

// sampleNames lists the fields of the first few entries, at any depth.
func (s *structured) sampleNames() (names []string) {
	const entries = 5
	for _, e := range s.sample[:min(len(s.sample), entries)] {
		for _, name := range e.fields.flattened().names() {
			if len(names) < maxSurveyFields && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// addDate completes a time of day with a date from another field, if there is one.
func (s *structured) addDate(timeOfDay trial) trial {
	for _, name := range s.sampleNames() {
		s.times.date = name
		if t := s.try(timeOfDay.names...); timeName.MatchString(name) && t.times == timeOfDay.times && !t.dateless {
			return t
		}
	}
	s.times.date = ""
	return timeOfDay
}
