package verdict

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Lacks returns which of the suspected ends a sequence does look to be without: one
// that healthy sequences never have, or at which a step is missing.
func (d *Detector) Lacks(steps []sequence.Step, suspected sequence.Cut) sequence.Cut {
	if d.shape == nil || len(steps) == 0 || suspected == (sequence.Cut{}) {
		return sequence.Cut{}
	}
	x := d.open(sequence.Sequence{Steps: steps})
	defer d.close(x)
	return d.shape.Lacks(&x.Case, suspected)
}

// Opens reports whether most healthy sequences that have an event begin with it.
func (d *Detector) Opens(e template.ID) bool {
	return d.shape != nil && d.model.Has(e) && d.model.Profile.Events[e].Opens()
}

// Leads reports whether healthy sequences have one event directly after another.
func (d *Detector) Leads(from, to template.ID) bool {
	p := d.model.Profile
	return d.shape != nil && d.model.Has(max(from, to)) && p.OftenLeads(&p.Events[from], grammar.Symbol(to))
}

// LongestWait is about the longest that a healthy sequence stays silent. It errs
// long, and is zero if training had no times.
func (d *Detector) LongestWait() time.Duration { return d.timing.LongestWait() }

// Reach returns how long a healthy sequence may have been silent before some steps,
// and may stay silent after them. Both err long, and are zero if training had no times.
func (d *Detector) Reach(steps []sequence.Step) (before, after time.Duration) {
	return d.timing.Reach(steps)
}

// UsualDelay returns the usual time from one event to the next, and what it
// normally stays under. It reports false if training did not show it.
func (d *Detector) UsualDelay(from, to template.ID) (median, limit time.Duration, ok bool) {
	return d.timing.UsualDelay(from, to)
}
