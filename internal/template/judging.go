package template

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Values are the unusual values of one message, the most unusual first. The rest are zero.
type Values [4]Value

// judging is the work of finding the unusual values of one message.
type judging struct {
	*Vocabulary
	reading *logtext.Reading
	found   Values
	// plan is what the memo needs in order to judge other messages of this outline.
	plan plan
}

// readAfresh reads the whole text, and judges its figures.
func (j *judging) readAfresh() ID {
	r := j.reading
	id, variable := j.match(r)
	if !id.Known() {
		return id
	}
	e := &j.values[id]
	runs := e.runs
	if runs&^(1<<logtext.ContextRun) != 0 && variable != 0 || e.hasSign && r.HasNegative() {
		runs = logtext.AllRuns
	}
	if r.ReadsFields() {
		runs.Add(logtext.ContextRun)
	}
	if runs != 0 {
		j.judgeFigures(e, r.Figures(runs), variable)
	}
	return id
}

// finish judges the attributes, of which the memo knows nothing, and ends the reading.
func (j *judging) finish(id ID) ID {
	switch r := j.reading; {
	case !r.HasAttributes():
	case id.Known():
		j.judgeFigures(&j.values[id], r.AttributeFigures(), 0)
	case id&toldBit == 0:
		id, _ = withOutcome(id, r, r.AttributeFigures())
	}
	j.reading.Release()
	return id
}

func (j *judging) judgeFigures(e *eventValues, figures []logtext.Figure, variable logtext.WordSet) {
	last := -1
	for k := range figures {
		f := &figures[k]
		i := e.indexOf(inPattern(f.Place, variable), last)
		if i < 0 {
			j.judgeNewField(e, f)
			continue
		}
		last = i
		p := &e.places[i]
		if p.watch == watchNothing || p.watch == watchFailures && !p.reportsFailures && !p.reportsNegatives {
			continue
		}
		text, offset := j.reading.Text(*f)
		value := j.judge(e, p, text, f.Among)
		switch {
		case value == 0 && (offset == logtext.NoDigits || p.ignoresDigitsOf(text)):
		case offset == logtext.NoDigits:
			j.plan.add(j.reading.Offset(*f), len(text), i, f.Among == p.among)
		default:
			j.plan.add(offset, len(text), i, f.Among == p.among)
		}
	}
}

// ignoresDigitsOf reports whether a text that has no unusual value could have none with other digits either.
func (p *place) ignoresDigitsOf(text string) bool {
	switch p.watch {
	case watchSign:
		return text[0] != '-'
	case watchFailures:
		return text[0] != '-' && p.sense == logtext.NoSense && '0' <= text[0] && text[0] <= '9'
	}
	return false
}

func (j *judging) judge(e *eventValues, p *place, text string, among uint8) Value {
	if p.isPlainlyUsual(text) {
		return 0
	}
	o, _ := p.observe(j.reading, text, among)
	value := p.judge(o)
	if value == 0 {
		return 0
	}
	if o.is(isLabel) && p.timesSeen(o.spelling) == 0 && !isRecalled(value) {
		rememberNewLabel(newLabel{value: value, shown: j.reader.Show(text, p.key, p.sense)})
	}
	j.found.add(e, value)
	return value
}

// isPlainlyUsual spares most figures the work of being observed.
func (p *place) isPlainlyUsual(text string) bool {
	if p.limit == 0 {
		return text == p.usualText
	}
	number := logtext.Amount(text)
	return number > 0 && magnitudeOf(number) < p.limit
}

// judgeNewField reports a failure in a field that the event never had. Any other value there says nothing.
func (j *judging) judgeNewField(e *eventValues, f *logtext.Figure) {
	r := j.reading
	if f.Run != logtext.ContextRun || !r.ReadsFields() {
		return
	}
	text, _ := r.Text(*f)
	if f.Sense != logtext.NoSense {
		r.Examine(*f)
	} else if '0' <= text[0] && text[0] <= '9' {
		return
	}
	p := place{Place: f.Place, use: logtext.Unexplained, sense: f.Sense, watch: watchFailures, derived: derived{id: placeID(f.Place), reportsFailures: true}}
	o, _ := p.observe(r, text, 0)
	value := p.judge(o)
	if value == 0 {
		return
	}
	j.plan.isVoid = true
	if !isRecalled(value) {
		w := newLabel{value: value}
		if w.key, _ = r.Name(*f); o.is(isLabel) {
			w.shown = j.reader.Show(text, w.key, f.Sense)
		}
		rememberNewLabel(w)
	}
	j.found.add(e, value)
}

// add puts a value in its place in the order, unless it is there or the others are more unusual.
func (values *Values) add(e *eventValues, value Value) {
	if values[0] == 0 {
		values[0] = value
		return
	}
	if slices.Contains(values[:], value) {
		return
	}
	rank := e.rankOf(value)
	for i, other := range values {
		if other != 0 {
			if otherRank := e.rankOf(other); otherRank < rank || otherRank == rank && other < value {
				continue
			}
		}
		copy(values[i+1:], values[i:])
		values[i] = value
		return
	}
}

// rankOf is a value's chance, which counts for less if it tells of a failure.
func (e *eventValues) rankOf(value Value) float64 {
	const failureWeight = 10
	p := e.placeOf(value)
	if p == nil {
		return chanceOf(0, e.records) / failureWeight
	}
	count := e.countOf(p, value)
	switch chance := chanceOf(count, p.records); {
	case p.tellsOfFailure(value, count):
		return chance / failureWeight
	case p.isAssortment:
		return 1 + chance
	default:
		return chance
	}
}
