package template

import (
	"math"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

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
	case mostly(statuses) && (p.watch == watchStatus || p.holdsStatuses(usual.spelling)):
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
	least := math.Inf(1)
	for _, f := range r.Figures(runs) {
		p := e.find(inPattern(f.Place, variable))
		if p == nil || p.watch == watchNothing {
			continue
		}
		value := p.judge(r, f)
		if value == 0 {
			continue
		}
		if chance := chanceOf(e.countOf(p, value), p.records); chance < least {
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

// timesOf returns how many training records had a value of this kind.
func (p *place) timesOf(value Value) int {
	switch value.sort() {
	case nonZero:
		return p.records - p.timesSeen(zero) - p.negatives
	case negative:
		return p.negatives
	}
	return p.timesSeen(value.spelling())
}

// unusualKinds returns the kinds of value, without their place, that training saw and that are reported.
func (p *place) unusualKinds() (kinds []Value) {
	switch p.watch {
	case watchNothing:
		return nil
	case watchSign:
	case watchZero:
		kinds = append(kinds, newValue(0, nonZero, 0))
	default:
		sort, usual := otherCode, p.mostFrequent().spelling
		if p.IsText {
			sort = otherWord
		}
		for _, c := range p.counts {
			if c.spelling != usual && (!p.IsText || c.spelling != zero) {
				kinds = append(kinds, newValue(0, sort, c.spelling))
			}
		}
	}
	return slices.DeleteFunc(append(kinds, newValue(0, negative, 0)), func(kind Value) bool { return p.timesOf(kind) <= 0 })
}
