package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Arrange puts steps that are in time order into the order in which they are judged.
// It returns where each was, or nil if none has moved.
func (d *Detector) Arrange(steps []sequence.Step) (from []int) {
	if !d.mixesClocks {
		return nil
	}
	return sequence.CoarseLast(steps, func(e template.ID) bool { return e >= template.ID(len(d.coarse)) || d.coarse[e] })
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
