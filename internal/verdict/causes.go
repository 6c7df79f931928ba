package verdict

import (
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// CommonCause returns the cause that a finding shares with those that differ only in
// the HTTP method. An access log has an event for each, and one outage hits them all.
func (d *Detector) CommonCause(s sequence.Sequence, f *finding.Finding) finding.Cause {
	step := &s.Steps[f.At]
	name, _ := s.NameOfUnseen(step.Event)
	if d.model.Has(step.Event) {
		name = d.model.Vocabulary.Name(step.Event)
	}
	common := finding.WithoutMethod(name)
	if common == name {
		return f.Cause
	}
	event := finding.CauseOfName(common)
	switch f.Kind {
	case finding.NewEvent, finding.RareEvent, finding.Surge:
		return event
	case finding.SlowStep:
		return finding.SlowStep.In(event)
	case finding.OddValue, finding.SlowValue, finding.PlainValue:
		return finding.CauseOfValue(event, step.Value)
	}
	return f.Cause
}
