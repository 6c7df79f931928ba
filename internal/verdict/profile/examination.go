package profile

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// An Examination is how one sequence compares with a profile. Its memory is reused.
type Examination struct {
	// Count sets these.
	Tally   *Tally
	Unknown int            // steps whose event no training sequence has
	Rarest  grammar.Symbol // an unknown event if there is one
	Rarity  float64        // of that event

	// Check sets these.
	Violations []Violation
	Firmest    [NumViolationKinds]FirmViolation
	Taught     bool // the sequence takes a turn that only picked samples took
}

// Count tallies a sequence, and finds its rarest event.
func (x *Examination) Count(p *Profile, symbols []grammar.Symbol) {
	if x.Tally == nil {
		x.Tally = NewTally(len(p.Events))
	}
	x.Tally.Take(symbols)
	x.Unknown, x.Rarity = 0, math.Inf(-1)
	for _, event := range x.Tally.Distinct {
		own := p.unknownRarity
		if p.Knows(event) {
			own = p.Events[event].Rarity
		} else {
			x.Unknown += int(x.Tally.Of[event].Count)
		}
		if own > x.Rarity {
			x.Rarity, x.Rarest = own, event
		}
	}
}

// Check finds the violations of the sequence that was counted.
func (x *Examination) Check(p *Profile, symbols []grammar.Symbol, cut sequence.Cut) {
	x.Violations, x.Taught = p.check(symbols, x.Tally, cut, x.Violations[:0])
	x.Firmest = [NumViolationKinds]FirmViolation{}
	for i := range x.Violations {
		v := &x.Violations[i]
		if firmness := p.Firmness(v); v.Excused == 0 && firmness > x.Firmest[v.Kind].Firmness {
			x.Firmest[v.Kind] = FirmViolation{*v, firmness}
		}
	}
}

// A FirmViolation is a violation with its firmness.
type FirmViolation struct {
	Violation
	Firmness float64 // zero if there is none
}

// Strongest returns the strength of the firmest of some violations.
func Strongest(some []FirmViolation) float64 {
	var firmness float64
	for i := range some {
		firmness = max(firmness, some[i].Firmness)
	}
	return Strength(firmness)
}
