package template

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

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
