package template

import (
	"math/bits"
	"slices"
	"strings"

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
// the word before it says that it is harmless; see [logtext.Use].

// A watch is what a place is known to hold, and so which values are reported.
// Models store these numbers.
type watch uint8

const (
	watchNothing watch = iota
	watchSign          // numbers from zero up
	watchZero
	watchFlag // 1 for success
	watchStatus
	watchCodes
	watchWords // a path or a quotation with one outcome word, or never a word of failure
)

const (
	maxPlaces = 64
	// maxSpellings is how many different codes are still a few.
	maxSpellings = 24
	// maxWordings is how many different quotations are not yet free text.
	maxWordings = 3
	// minRecords is how often a place must be seen for its values alone to show what it holds.
	minRecords = 20
	// maxKeyBytes is how much of a field's name is kept.
	maxKeyBytes = 40
)

// A place is what training saw in one place of an event's template.
type place struct {
	logtext.Place
	use   logtext.Use
	among uint8  // see [logtext.Figure]
	key   string // likewise

	records, negatives int
	asWord             int             // records in which it was read as a code
	claimed            int             // the event's records when it was last counted
	counts             []spellingCount // only of spellings that its use could make telling
	wordings           []uint64        // of a quotation, up to one more than maxWordings

	watch watch
	usual spelling // the most frequent
	id    uint16
}

type spellingCount struct {
	spelling spelling
	count    int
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
		p.counts, p.wordings = slices.Clone(p.counts), slices.Clone(p.wordings)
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

func (e *eventValues) find(at logtext.Place) *place {
	for i := range e.places {
		if e.places[i].Place == at {
			return &e.places[i]
		}
	}
	return nil
}

func (e *eventValues) placeOf(value Value) *place {
	for i := range e.places {
		if p := &e.places[i]; value != 0 && p.id == value.place() && p.watch != watchNothing {
			return p
		}
	}
	return nil
}

// add counts the values of a message.
func (e *eventValues) add(r *logtext.Reading, variable logtext.WordSet) {
	e.records++
	for _, f := range r.Figures(logtext.AllRuns) {
		at := inPattern(f.Place, variable)
		if e.find(at) == nil && len(e.places) < maxPlaces {
			e.places = append(e.places, place{Place: at, use: r.Use(f), among: f.Among, key: strings.Clone(printableKey(f.Key()))})
		}
		if p := e.claim(at); p != nil {
			p.add(r, f)
		}
	}
}

// claim returns a place the first time that the latest records ask for it, since
// several figures of a message may fall on one.
func (e *eventValues) claim(at logtext.Place) *place {
	p := e.find(at)
	if p == nil || p.claimed == e.records {
		return nil
	}
	p.claimed = e.records
	return p
}

// printableKey returns a field's name if it is short and plain.
func printableKey(key string) string {
	if len(key) > maxKeyBytes || strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return ""
	}
	return key
}

func (p *place) add(r *logtext.Reading, f logtext.Figure) {
	p.records++
	if f.IsWord {
		p.asWord++
	}
	switch {
	case p.use == logtext.Harmless:
	case p.IsText:
		gist := r.Gist(f)
		p.count(spellingOfGist(gist), 1)
		p.addWording(gist.Words)
	case f.IsNegative() && p.use != logtext.Code:
		p.negatives++
	default:
		text := r.Spelling(f)
		if s := spellingOf(text); s == zero || p.use == logtext.Code || p.use == logtext.Flag && s == one || logtext.IsHTTPStatus(text) {
			p.count(s, 1)
		}
	}
}

func spellingOfGist(g logtext.Gist) spelling {
	if g.Outcome == 0 {
		return zero
	}
	return spellingOfHash(g.Outcome)
}

func (p *place) count(s spelling, n int) {
	i := slices.IndexFunc(p.counts, func(c spellingCount) bool { return c.spelling == s })
	switch {
	case i >= 0:
		p.counts[i].count += n
	case len(p.counts) < maxSpellings || s == zero:
		p.counts = append(p.counts, spellingCount{s, n})
	}
}

func (p *place) addWording(hash uint64) {
	if p.use == logtext.Quotation && len(p.wordings) <= maxWordings && !slices.Contains(p.wordings, hash) {
		p.wordings = append(p.wordings, hash)
	}
}

// merge adds the values of a form, given its variable words.
func (e *eventValues) merge(form *eventValues, variable logtext.WordSet) {
	e.records += form.records
	for _, other := range form.places {
		at := inPattern(other.Place, variable)
		if e.find(at) == nil && len(e.places) < maxPlaces {
			e.places = append(e.places, place{Place: at, use: other.use, among: other.among, key: other.key})
		}
		p := e.claim(at)
		if p == nil {
			continue
		}
		p.records, p.asWord, p.negatives = p.records+other.records, p.asWord+other.asWord, p.negatives+other.negatives
		for _, c := range other.counts {
			p.count(c.spelling, c.count)
		}
		for _, hash := range other.wordings {
			p.addWording(hash)
		}
	}
}

// decide chooses what to watch, and forgets the values of the other places.
func (e *eventValues) decide() {
	e.places = slices.DeleteFunc(e.places, func(p place) bool { return p.use == logtext.Harmless || p.asWord == p.records })
	for i := range e.places {
		p := &e.places[i]
		p.watch = p.chooseWatch()
		if p.watch <= watchZero && !p.IsText {
			p.counts = slices.DeleteFunc(p.counts, func(c spellingCount) bool { return c.spelling != zero })
		}
	}
}

func (p *place) chooseWatch() watch {
	usual, counted, statuses := p.mostFrequent(), 0, 0
	for _, c := range p.counts {
		counted += c.count
		if logtext.IsHTTPStatus(c.spelling.String()) {
			statuses += c.count
		}
	}
	zeros := p.timesSeen(zero)
	mostly := func(count int) bool { return 10*count >= 9*p.records }
	switch {
	case p.IsText:
		if usual.spelling != zero && 2*usual.count > p.records || p.use == logtext.Quotation && len(p.wordings) <= maxWordings {
			return watchWords
		}
		return watchNothing
	case p.use == logtext.Code && counted == p.records && p.records >= 4*len(p.counts):
		return watchCodes
	case mostly(statuses) && p.holdsStatuses(usual.spelling):
		return watchStatus
	case p.use == logtext.Flag && usual.spelling == one && usual.count+zeros == p.records:
		return watchFlag
	case p.use == logtext.FailureCount && 2*zeros > p.records:
		return watchZero
	case p.records < minRecords:
		return watchNothing
	case mostly(zeros) && p.use > logtext.Unlabelled:
		return watchZero
	case p.use <= logtext.Unexplained && 20*p.negatives < p.records:
		return watchSign
	}
	return watchNothing
}

// holdsStatuses tells statuses from a setting or a size that happens to be 200.
func (p *place) holdsStatuses(usual spelling) bool {
	if !slices.Contains([]string{"200", "201", "202", "204", "206", "250", "301", "302", "303", "304"}, usual.String()) {
		return false
	}
	varied := len(p.counts) > 1 && slices.ContainsFunc(p.counts, func(c spellingCount) bool { return !strings.HasSuffix(c.spelling.String(), "0") })
	return p.use == logtext.Unlabelled || p.use == logtext.Unexplained || p.use == logtext.Code || p.use != logtext.Measure && varied
}

func (p *place) mostFrequent() (most spellingCount) {
	for _, c := range p.counts {
		if c.count > most.count {
			most = c
		}
	}
	return most
}

func (p *place) timesSeen(s spelling) int {
	for _, c := range p.counts {
		if c.spelling == s {
			return c.count
		}
	}
	return 0
}

// index works out what is not stored.
func (e *eventValues) index() {
	e.runs, e.hasSign = 0, false
	for i := range e.places {
		p := &e.places[i]
		position := uint64(p.Field)<<32 | uint64(p.Run)<<16 | uint64(p.Ordinal)<<1
		if p.IsText {
			position++
		}
		p.id, p.usual = uint16(logtext.Chain(0, position)), p.mostFrequent().spelling
		if slices.ContainsFunc(e.places[:i], func(other place) bool { return other.id == p.id }) {
			p.watch = watchNothing
		}
		e.hasSign = e.hasSign || p.watch == watchSign
		if p.watch > watchSign {
			e.runs.Add(int(p.Run &^ afterVariable))
		}
	}
}

// mostUnusual returns the least likely of a message's reported values, or zero.
func (e *eventValues) mostUnusual(r *logtext.Reading, variable logtext.WordSet) (most Value) {
	runs := e.runs
	if runs != 0 && variable != 0 || e.hasSign && r.HasNegative() {
		runs = logtext.AllRuns
	}
	if runs == 0 {
		return 0
	}
	least := 1.0
	for _, f := range r.Figures(runs) {
		p := e.find(inPattern(f.Place, variable))
		if p == nil || p.watch == watchNothing {
			continue
		}
		value := p.judge(r, f)
		if value == 0 {
			continue
		}
		if chance := chanceOf(p.countOf(value), p.records); chance < least {
			most, least = value, chance
		}
	}
	return most
}

// judge returns the value of a figure if it is one to report.
func (p *place) judge(r *logtext.Reading, f logtext.Figure) Value {
	if p.watch == watchWords {
		gist := r.Gist(f)
		s := spellingOfGist(gist)
		if s == p.usual || s == zero || p.usual == zero && !gist.Fails && p.timesSeen(s) == 0 {
			return 0
		}
		return newValue(p.id, otherWord, s)
	}
	if f.IsNegative() && p.use != logtext.Code {
		return newValue(p.id, negative, spellingOf(r.Spelling(f)))
	}
	// With more or fewer numbers around it, this may be another one.
	if p.watch == watchSign || p.watch != watchStatus && p.watch != watchCodes && f.Among != p.among {
		return 0
	}
	text := r.Spelling(f)
	s := spellingOf(text)
	switch {
	case s == p.usual:
	case p.watch == watchZero:
		return newValue(p.id, nonZero, s)
	case p.watch == watchCodes, p.timesSeen(s) > 0, s == zero && f.Among == p.among, p.watch == watchStatus && logtext.IsHTTPStatus(text) && text > "300":
		return newValue(p.id, otherCode, s)
	}
	return 0
}

// countOf returns how many training records had a value of this kind.
func (p *place) countOf(value Value) int {
	switch value.sort() {
	case nonZero:
		return p.records - p.timesSeen(zero) - p.negatives
	case negative:
		return p.negatives
	}
	return p.timesSeen(value.spelling())
}

// unusualCounts returns the count of each kind of value that training saw and that is reported.
func (p *place) unusualCounts() (counts []int) {
	switch p.watch {
	case watchNothing:
		return nil
	case watchSign:
	case watchZero:
		counts = append(counts, p.countOf(newValue(p.id, nonZero, 0)))
	default:
		for _, c := range p.counts {
			if c.spelling != p.usual && (!p.IsText || c.spelling != zero) {
				counts = append(counts, c.count)
			}
		}
	}
	return slices.DeleteFunc(append(counts, p.negatives), func(count int) bool { return count <= 0 })
}
