package template

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Training counts what stands in each place of a template, and watches the
// places whose values look like outcomes:
//
//	Sent 200 in 73ms, 0 retries, port 8080      970 records
//	Sent 404 in 12ms, 0 retries, port 8080       30 records
//
// The first place holds statuses, so any other than 200 is reported: 404 as
// seen in 3% of the records, 500 as never seen. The place before "retries" was
// always zero, so any other count is reported. The port was constant too, but
// the word before it says that it is harmless; see [logtext.Use]. The
// second place is a duration, and is reported when it is far past its usual limit.
// Each field of a structured record is a place too.

const (
	// MaxPlaces is how many fields and values of its text are counted for one event.
	MaxPlaces = 128
	// maxMinerPlaces is how many a [Miner] counts for all events together.
	maxMinerPlaces = 100_000
	// maxSpellings is how many different codes or labels are still a few.
	maxSpellings = 24
	// maxWordings is how many different quotations are not yet free text.
	maxWordings = 3
	// storedWordings is how many a stored miner tells apart: too few to give a quotation away.
	storedWordings = 256
	// minRecords is how often a place must be seen for its values alone to show what it holds.
	minRecords = 20
)

// A place is what training saw in one place of an event's template.
type place struct {
	logtext.Place
	use   logtext.Use
	sense logtext.Sense
	among uint8  // see [logtext.Figure]
	key   string // see [logtext.Reading.Name]

	records, negatives, labels int
	// These count the observations that are marked isFailure.
	failedLabels, failedNumbers int
	readAsWord                  int             // records in which it was read as a code
	countedAt                   int             // the event's records when it was last counted
	counts                      []spellingCount // only of spellings that its use could make telling
	// isVaried tells that its labels are data: they were too many to count, or one was a person's name.
	isVaried bool
	wordings []uint64 // of a quotation, up to one more than maxWordings
	spread   spread
	recent   []kindShare // the shares of harmless values in live traffic; see [Vocabulary.WithRecentValues]
	// highestShares has the largest share of each kind of value in any one run.
	highestShares []kindShare

	watch watch
	derived
}

// derived is what is worked out from a place's counts, and not stored.
type derived struct {
	id    uint16
	usual spelling // the most frequent, or none if that is a failure which most records lack
	// Numbers from limit up are reported, and beyond of them were in training.
	limit                                          magnitude
	beyond                                         int
	reportsZero, reportsNegatives, reportsFailures bool
	usualText                                      string  // the usual code or word, if its text is kept
	timeUnit                                       float64 // of a duration, in seconds
	// isAssortment tells that its labels name one of several things, and no outcome.
	isAssortment bool
}

type spellingCount struct {
	spelling spelling
	count    int
	shown    string // of a label; see [logtext.Reader.Show]
}

// eventValues is what training saw of the values of an event or a form.
type eventValues struct {
	records int
	places  []place

	runs    logtext.WordSet // that have a place to look at in every message
	hasSign bool            // some place is only looked at if a number is negative
}

func (e *eventValues) clone() eventValues {
	clone := *e
	clone.places = slices.Clone(e.places)
	for i := range clone.places {
		p := &clone.places[i]
		p.counts, p.wordings, p.highestShares = slices.Clone(p.counts), slices.Clone(p.wordings), slices.Clone(p.highestShares)
		p.spread, p.recent = p.spread.clone(), slices.Clone(p.recent)
	}
	return clone
}

// afterVariable marks a run of values that precedes a variable word.
const afterVariable = 1 << 7

// inPattern turns a place in a sentence into one in its pattern, whose runs are counted in fixed words.
func inPattern(at logtext.Place, variable logtext.WordSet) logtext.Place {
	if at.Run == logtext.ContextRun {
		return at
	}
	run := at.Run - uint8(bits.OnesCount64(uint64(variable)&(1<<at.Run-1)))
	if variable.Has(int(at.Run)) {
		run |= afterVariable
	}
	at.Run = run
	return at
}

// indexOf returns the index of a place, or -1. It looks first after a given
// index, since messages have their figures in the same order.
func (e *eventValues) indexOf(at logtext.Place, after int) int {
	for i := after + 1; i < len(e.places); i++ {
		if e.places[i].Place == at {
			return i
		}
	}
	for i := range after + 1 {
		if e.places[i].Place == at {
			return i
		}
	}
	return -1
}

func (e *eventValues) placeOf(value Value) *place {
	for i := range e.places {
		if p := &e.places[i]; value != 0 && p.id == value.place() && p.watch != watchNothing {
			return p
		}
	}
	return nil
}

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

func (p *place) mostFrequent() (most spellingCount) {
	for _, c := range p.counts {
		if c.count > most.count {
			most = c
		}
	}
	return most
}

func (p *place) countOf(s spelling) spellingCount {
	for _, c := range p.counts {
		if c.spelling == s {
			return c
		}
	}
	return spellingCount{}
}

func (p *place) timesSeen(s spelling) int { return p.countOf(s).count }

// bytes returns about how much memory the values take.
func (e *eventValues) bytes() int {
	size := cap(e.places) * int(unsafe.Sizeof(place{}))
	for i := range e.places {
		p := &e.places[i]
		size += len(p.key) + cap(p.counts)*int(unsafe.Sizeof(spellingCount{})) + 8*(cap(p.wordings)+cap(p.spread.counts)+2*cap(p.highestShares))
		for _, c := range p.counts {
			size += len(c.shown)
		}
	}
	return size
}
