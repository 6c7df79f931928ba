package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/failure"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/shape"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/timing"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/value"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/window"
)

// A method is the evidence that one sort of sequence is judged by, in the order in which it runs.
type method struct {
	// byEvents reads nothing of a sequence but its events and its cut, so its answers
	// are remembered. bySteps also reads values, times or sources.
	byEvents, bySteps []evidence.Spec
	// screens is set if training sets suspected faults aside.
	screens bool
}

var (
	forRequests = method{
		byEvents: []evidence.Spec{failure.Spec, shape.Spec},
		bySteps:  []evidence.Spec{timing.Spec, value.InRequests},
		screens:  true,
	}
	forWindows = method{
		byEvents: []evidence.Spec{window.Spec},
		bySteps:  []evidence.Spec{value.InWindows},
	}
)

// A member is one kind of evidence in a detector.
type member struct {
	evidence.Spec
	evidence.Evidence
}

// assemble makes the evidence, once the samples are weighed.
func (d *Detector) assemble() {
	d.model.Derive()
	d.noteSources()
	if len(d.model.Samples) == 0 {
		return // nothing is known to be normal, so nothing is strange
	}
	for _, spec := range slices.Concat(d.method.byEvents, d.method.bySteps) {
		d.members = append(d.members, member{spec, spec.New(&d.model)})
	}
	d.byEvents, d.bySteps = d.members[:len(d.method.byEvents)], d.members[len(d.method.byEvents):]
	d.shape, _ = d.named(shape.Spec.Name).(*shape.Evidence)
	d.timing, _ = d.named(timing.Spec.Name).(*timing.Evidence)
}

// named returns nil if there is no such evidence, or no detector.
func (d *Detector) named(name string) evidence.Evidence {
	if d != nil {
		for _, m := range d.members {
			if m.Name == name {
				return m.Evidence
			}
		}
	}
	return nil
}

// finderOf returns nil for a vague finding about events, which is no one kind's.
func (d *Detector) finderOf(f *finding.Finding) evidence.Evidence {
	for _, m := range d.members {
		if slices.Contains(m.Finds, f.Kind) {
			return m.Evidence
		}
	}
	return nil
}
