package template

import (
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
	watchLabels
	watchDuration
	watchAmount   // a count or a size with a steady spread
	watchFailures // a field of which nothing else is known

	lastWatch = watchFailures
)

// decide chooses what to watch, and forgets the values of the other places.
func (e *eventValues) decide(readsFields bool) {
	e.places = slices.DeleteFunc(e.places, func(p place) bool {
		isField := readsFields && p.Run == logtext.ContextRun
		return p.use == logtext.Harmless && !isField || p.readAsWord == p.records
	})
	for i := range e.places {
		p := &e.places[i]
		p.spread.drifts, p.spread.run = p.spread.drifts || p.spread.run.drift(), extremes{}
		p.watch = p.chooseWatch()
		if p.watch <= watchSign && readsFields && p.Run == logtext.ContextRun && (p.use != logtext.Harmless || p.labels > 0) {
			p.watch = watchFailures
		}
		if (p.watch <= watchZero || p.watch >= watchDuration) && !p.IsText {
			// The few records of a short run must still count when more are taught.
			isYoung := readsFields && p.records < minRecords
			p.counts = slices.DeleteFunc(p.counts, func(c spellingCount) bool {
				return c.spelling != zero && !c.spelling.isLabel() && (!isYoung || c.spelling.status() == 0)
			})
		}
	}
}

func (p *place) chooseWatch() watch {
	usual, counted, statuses := p.mostFrequent(), 0, 0
	for _, c := range p.counts {
		counted += c.count
		if c.spelling.status().IsStandard() {
			statuses += c.count
		}
	}
	zeros := p.timesSeen(zero)
	mostly := func(count int) bool { return 10*count >= 9*p.records }
	repeats := p.records >= 4*len(p.counts)
	isTime := p.use == logtext.Duration || p.use == logtext.Timespan
	switch {
	case p.IsText:
		if usual.spelling != zero && 2*usual.count > p.records || p.use == logtext.Quotation && len(p.wordings) <= maxWordings {
			return watchWords
		}
		return watchNothing
	case 2*p.labels > p.records:
		if !p.isVaried && repeats && (p.sense != logtext.NoSense || p.records >= minRecords) {
			return watchLabels
		}
		return watchNothing
	case p.use == logtext.Harmless:
		return watchNothing
	case p.use == logtext.Code && counted == p.records && repeats:
		return watchCodes
	case mostly(statuses) && !isTime && (p.watch == watchStatus || p.holdsStatuses(usual.spelling)):
		return watchStatus
	case p.use == logtext.Flag && usual.spelling == one && usual.count+zeros == p.records:
		return watchFlag
	case p.use == logtext.FailureCount && 2*zeros > p.records:
		return watchZero
	case p.records < minRecords:
		return watchNothing
	case p.holdsDurations():
		return watchDuration
	case mostly(zeros) && p.use > logtext.Unlabelled && !isTime && p.spread.unit == logtext.NoUnit:
		return watchZero
	case p.isSteady() && !isTime && p.use != logtext.Unlabelled:
		return watchAmount
	case (p.use <= logtext.Unexplained || p.use > logtext.Quotation) && p.isSeldomNegative():
		return watchSign
	}
	return watchNothing
}

func (p *place) isSeldomNegative() bool { return 20*p.negatives < p.records }

func (p *place) isSteady() bool { return !p.spread.drifts && p.spread.total() >= minRecords }

// holdsDurations goes by the name or the unit, and else by fractions with a long tail.
func (p *place) holdsDurations() bool {
	s := &p.spread
	switch p.use {
	case logtext.Duration:
		return p.isSteady()
	case logtext.Timespan:
		return p.isSteady() && (len(s.counts) > 1 || s.zeros > 0) // one that never varied is a setting
	case logtext.Unlabelled, logtext.Unexplained:
		return p.isSteady() && 2*s.fractions > s.total() && s.hasLongTail()
	}
	return false
}

// holdsStatuses tells statuses from a setting or a size that happens to be 200.
func (p *place) holdsStatuses(usual spelling) bool {
	if !usual.status().IsEveryday() {
		return false
	}
	varied := len(p.counts) > 1 && slices.ContainsFunc(p.counts, func(c spellingCount) bool { return c.spelling.status()%10 != 0 })
	return p.use == logtext.Unlabelled || p.use == logtext.Unexplained || p.use == logtext.Code || p.use != logtext.Measure && varied
}

func placeID(at logtext.Place) uint16 {
	position := uint64(at.Field)<<32 | uint64(at.Run)<<16 | uint64(at.Ordinal)<<1
	if at.IsText {
		position++
	}
	return uint16(logtext.Chain(0, position))
}

// derive works out what is not stored.
func (e *eventValues) derive() {
	e.runs, e.hasSign = 0, false
	for i := range e.places {
		p := &e.places[i]
		p.derive(e.records)
		if slices.ContainsFunc(e.places[:i], func(other place) bool { return other.id == p.id }) {
			p.watch = watchNothing
		}
		e.hasSign = e.hasSign || p.watch == watchSign
		if p.watch > watchSign {
			e.runs.Add(int(p.Run &^ afterVariable))
		}
	}
}

func (p *place) derive(eventRecords int) {
	usual := p.mostFrequent()
	p.derived = derived{id: placeID(p.Place), usual: usual.spelling, reportsNegatives: p.watch != watchLabels && (p.watch < watchLabels || p.isSeldomNegative())}
	if (usual.spelling.tone() == logtext.FailureTone || usual.spelling.status().IsFailure()) && p.Run == logtext.ContextRun && 2*p.records <= eventRecords {
		p.usual = 0
	}
	switch p.watch {
	case watchDuration:
		p.timeUnit = p.spread.timeUnit(p.key)
		p.limit = magnitudeOf(p.spread.slowFrom(p.timeUnit))
	case watchAmount:
		p.limit = magnitudeOf(p.spread.tooLargeFrom())
		p.reportsZero = 3*p.spread.zeros < p.spread.total() && p.use != logtext.FailureCount && (p.spread.fractions == 0 || p.spread.unit == logtext.Bytes)
	case watchZero, watchFlag, watchStatus, watchCodes:
		p.usualText = p.usual.String()
	case watchLabels:
		if p.usual != 0 && !strings.ContainsAny(usual.shown, " <") {
			p.usualText = usual.shown
		}
		hasTone := slices.ContainsFunc(p.counts, func(c spellingCount) bool { return c.spelling.tone() != logtext.NoTone })
		p.isAssortment = p.sense == logtext.NoSense && !hasTone && 10*usual.count < 9*p.records
	case watchFailures:
		p.reportsNegatives = p.use <= logtext.Unexplained && p.use != logtext.Harmless && p.records >= minRecords && p.isSeldomNegative()
	}
	if p.limit > 0 {
		p.beyond = p.spread.from(p.limit.number())
	}
	// Among many labels under a name that says nothing, a word of failure is just another.
	p.reportsFailures = p.watch != watchLabels && p.watch != watchCodes && (p.sense != logtext.NoSense || !p.isVaried) && 2*p.failures() <= eventRecords
}

// failures counts the failures that the place reports as one kind of value.
func (p *place) failures() int {
	if p.watch == watchFailures && p.use != logtext.Harmless {
		return p.failedLabels + p.failedNumbers
	}
	return p.failedLabels
}

// judge returns the value of an observation if it is one to report.
func (p *place) judge(o observation) Value {
	s := o.spelling
	switch {
	case !o.is(isPresent) || p.watch == watchNothing:
	case p.watch == watchWords:
		if s != p.usual && s != zero && (p.usual != zero || o.is(isFailure) || p.timesSeen(s) > 0) {
			return newValue(p.id, otherWord, s)
		}
	case o.is(isLabel) && (p.watch == watchLabels || p.watch == watchCodes):
		if s != p.usual {
			return newValue(p.id, otherWord, s)
		}
	case o.is(isLabel), o.is(isFailure) && p.watch == watchFailures && p.use != logtext.Harmless:
		if o.is(isFailure) && p.reportsFailures && (p.sense != logtext.NoSense || !o.is(isPhrase)) {
			return newValue(p.id, failure, s)
		}
	case o.is(isNegative):
		if p.reportsNegatives {
			return newValue(p.id, negative, s)
		}
	default:
		return p.judgeNumber(o)
	}
	return 0
}

func (p *place) judgeNumber(o observation) Value {
	// With more or fewer numbers around it, this may be another one.
	s, inPlace := o.spelling, o.among == p.among
	var isOther bool
	switch p.watch {
	case watchDuration, watchAmount:
		if inPlace && o.magnitude >= p.limit {
			return newValue(p.id, p.sortBeyondLimit(), spelling(o.magnitude))
		}
		isOther = inPlace && s == zero && p.reportsZero
	case watchZero:
		if inPlace && s != zero {
			return newValue(p.id, nonZero, s)
		}
	case watchCodes, watchLabels:
		isOther = s != p.usual && s != 0 && p.use == logtext.Code
	case watchFlag:
		isOther = inPlace && s == zero
	case watchStatus:
		status := s.status()
		isNew := status > 300 && (inPlace || status.IsStandard() || status.IsFailure()) || s == zero && inPlace
		isOther = s != p.usual && (p.timesSeen(s) > 0 || isNew)
	}
	if isOther {
		return newValue(p.id, otherCode, s)
	}
	return 0
}

func (p *place) sortBeyondLimit() valueSort {
	if p.watch == watchDuration {
		return slow
	}
	return tooLarge
}

// timesOf returns how many training records had a value of this kind.
func (p *place) timesOf(value Value) int {
	switch value.sort() {
	case nonZero:
		return p.records - p.timesSeen(zero) - p.negatives - p.labels
	case negative:
		return p.negatives
	case slow, tooLarge:
		return p.beyond
	case failure:
		return p.failures()
	}
	return p.timesSeen(value.spelling())
}

// unusualKinds returns the kinds of value, without their place, that training saw and that
// are reported. It leaves out numbers beyond a limit, which are weighed by their size.
func (p *place) unusualKinds() (kinds []Value) {
	switch p.watch {
	case watchNothing:
		return nil
	case watchSign, watchDuration, watchFailures:
	case watchZero:
		kinds = append(kinds, newValue(0, nonZero, 0))
	case watchAmount:
		if p.reportsZero {
			kinds = append(kinds, newValue(0, otherCode, zero))
		}
	default:
		for _, c := range p.counts {
			sort := otherCode
			if p.IsText || c.spelling.isLabel() {
				sort = otherWord
			}
			if c.spelling != p.usual && (!p.IsText || c.spelling != zero) {
				kinds = append(kinds, newValue(0, sort, c.spelling))
			}
		}
	}
	if p.reportsNegatives {
		kinds = append(kinds, newValue(0, negative, 0))
	}
	if p.reportsFailures {
		kinds = append(kinds, newValue(0, failure, 0))
	}
	return slices.DeleteFunc(kinds, func(kind Value) bool { return p.timesOf(kind) <= 0 })
}
