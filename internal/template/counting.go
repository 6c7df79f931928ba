package template

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A counting is the work of adding messages to the values of their events.
type counting struct {
	reader            logtext.Reader
	places, maxPlaces int // of all events and forms
	// snapshot gets the observations if keepsSnapshot is set.
	snapshot      []byte
	snapshotStart int // of its observations
	keepsSnapshot bool
}

// add counts the values of a message.
func (c *counting) add(e *eventValues, r *logtext.Reading, variable logtext.WordSet) {
	e.records++
	c.addFigures(e, r, r.Figures(logtext.AllRuns), variable)
	c.addFigures(e, r, r.AttributeFigures(), 0)
}

func (c *counting) addFigures(e *eventValues, r *logtext.Reading, figures []logtext.Figure, variable logtext.WordSet) {
	last := -1
	for _, f := range figures {
		at := inPattern(f.Place, variable)
		i := e.indexOf(at, last)
		if i < 0 {
			if len(e.places) == MaxPlaces || c.places >= c.maxPlaces {
				continue
			}
			key, ok := r.Name(f)
			if !ok {
				continue
			}
			i, c.places = len(e.places), c.places+1
			e.places = append(e.places, place{Place: at, use: r.Use(f), sense: r.SenseOf(f), among: f.Among, key: key})
		}
		if last = i; e.countOnce(i) {
			c.addFigure(&e.places[i], r, f)
		}
	}
}

// countOnce reports whether the latest records ask for a place for the first time, since
// several figures of a message may fall on one.
func (e *eventValues) countOnce(i int) bool {
	first := e.places[i].countedAt != e.records
	e.places[i].countedAt = e.records
	return first
}

func (c *counting) addFigure(p *place, r *logtext.Reading, f logtext.Figure) {
	if p.use == logtext.Harmless && (p.Run != logtext.ContextRun || !r.ReadsFields()) {
		p.records++
		return
	}
	text, _ := r.Text(f)
	o, datum := p.observe(r, text, f.Among)
	if !o.is(isPresent) {
		return
	}
	p.records++
	if f.IsWord {
		p.readAsWord++
	}
	switch {
	case p.IsText:
		p.count(spellingCount{spelling: o.spelling, count: 1})
		p.addWording(datum.Hash)
	case o.is(isLabel):
		c.addLabel(p, o, text)
	case p.use == logtext.Harmless:
		return
	case o.is(isNegative):
		p.negatives, o.spelling = p.negatives+1, 0
	default:
		if s := o.spelling; s == zero || s != 0 && p.use == logtext.Code || p.use == logtext.Flag && s == one || s.status().IsStandard() || s.status() > 300 && 2*p.mostFrequent().count >= p.records-1 {
			p.count(spellingCount{spelling: s, count: 1})
		} else {
			o.spelling = 0
		}
		if o.is(isFailure) {
			p.failedNumbers++
		}
		if o.is(isNumber) && r.ReadsFields() && p.mayHoldAmounts() {
			p.spread.add(datum)
		}
	}
	if c.keepsSnapshot {
		c.snapshot = appendObservation(c.snapshot, p.Place, o)
	}
}

func (p *place) mayHoldAmounts() bool {
	switch p.use {
	case logtext.Duration, logtext.Timespan, logtext.Size, logtext.FailureCount, logtext.Unlabelled:
		return true
	}
	return p.key != "" && (p.use == logtext.Unexplained || p.use == logtext.Quantity || p.use == logtext.Flag)
}

func (c *counting) addLabel(p *place, o observation, text string) {
	p.labels++
	if o.is(isFailure) {
		p.failedLabels++
	}
	label := spellingCount{spelling: o.spelling, count: 1}
	if !p.isVaried && p.timesSeen(o.spelling) == 0 {
		label.shown = c.reader.Show(text, p.key, p.sense)
		p.isVaried = p.sense == logtext.NoSense && o.spelling.tone() == logtext.NoTone && logtext.IsPersonalName(text)
	}
	p.count(label)
	p.forgetLabels()
}

// forgetLabels drops the labels of a place once they are plainly data.
func (p *place) forgetLabels() {
	if p.isVaried {
		p.counts = slices.DeleteFunc(p.counts, func(c spellingCount) bool { return c.spelling.isLabel() })
	}
}

func (p *place) count(added spellingCount) {
	i := slices.IndexFunc(p.counts, func(c spellingCount) bool { return c.spelling == added.spelling })
	switch {
	case i >= 0:
		p.counts[i].count += added.count
	case added.spelling.isLabel() && (p.isVaried || len(p.counts) >= maxSpellings):
		p.isVaried = true
	case len(p.counts) < maxSpellings || added.spelling == zero:
		p.counts = append(p.counts, added)
	}
}

func (p *place) addWording(hash uint64) {
	if p.use == logtext.Quotation && len(p.wordings) <= maxWordings && !slices.Contains(p.wordings, hash) && !slices.Contains(p.wordings, hash%storedWordings) {
		p.wordings = append(p.wordings, hash)
	}
}

// merge adds the values of a form, given its variable words.
func (e *eventValues) merge(form *eventValues, variable logtext.WordSet) {
	e.records += form.records
	for j := range form.places {
		other := &form.places[j]
		at := inPattern(other.Place, variable)
		i := e.indexOf(at, -1)
		if i < 0 && len(e.places) < MaxPlaces {
			i, e.places = len(e.places), append(e.places, place{Place: at, use: other.use, sense: other.sense, among: other.among, key: other.key})
		}
		if i >= 0 && e.countOnce(i) {
			e.places[i].merge(other)
		}
	}
}

func (p *place) merge(other *place) {
	p.records, p.readAsWord, p.negatives, p.labels = p.records+other.records, p.readAsWord+other.readAsWord, p.negatives+other.negatives, p.labels+other.labels
	p.failedLabels, p.failedNumbers = p.failedLabels+other.failedLabels, p.failedNumbers+other.failedNumbers
	p.isVaried = p.isVaried || other.isVaried
	if p.key != other.key && p.Run != logtext.ContextRun {
		p.key = ""
	}
	for _, c := range other.counts {
		p.count(c)
	}
	p.forgetLabels()
	for _, hash := range other.wordings {
		p.addWording(hash)
	}
	p.spread.merge(&other.spread, 1)
}
