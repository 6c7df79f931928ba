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
