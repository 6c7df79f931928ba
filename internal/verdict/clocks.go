package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// Arrange moves the coarse ones of steps that are in time order to the end.
// It returns where each was, or nil if none has moved.
func (d *Detector) Arrange(steps []sequence.Step) (from []int) {
	if !d.mixesClocks {
		return nil
	}
	return sequence.CoarseLast(steps, func(e template.ID) bool { return e >= template.ID(len(d.coarse)) || d.coarse[e] })
}

// Knows reports whether a training sequence had an event.
func (d *Detector) Knows(e template.ID) bool {
	return d.shape != nil && d.model.Has(e) && d.model.Profile.Knows(grammar.Symbol(e))
}

// Follows reports whether it is usual for one known event, or sequence.Edge, to come directly after another.
func (d *Detector) Follows(before, after template.ID) bool {
	symbol := func(e template.ID) grammar.Symbol { return grammar.Symbol(min(e, template.ID(profile.Edge))) }
	return d.model.Profile.IsUsualStep(symbol(before), symbol(after))
}

// Coarse returns, by event, whether it only has whole seconds while others have
// fractions. The caller must not change it.
func (d *Detector) Coarse() []bool { return d.coarse }

// MixesClocks reports whether any event is coarse.
func (d *Detector) MixesClocks() bool { return d.mixesClocks }

func (d *Detector) setCoarse(coarse []bool) {
	d.coarse = append(slices.Clone(coarse), make([]bool, len(d.model.Causes)-len(coarse))...)
	d.mixesClocks = slices.Contains(coarse, true)
}
