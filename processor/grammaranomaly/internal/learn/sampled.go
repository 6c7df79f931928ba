package learn

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

const (
	// maxWindowSteps is how much of a window's order is kept. Of the rest, each event is kept once.
	maxWindowSteps = 512
	// A new line may belong to a window's failures if it has at most so many records for each of theirs.
	linesPerFailure = 4
)

// sampled is a sequence that is kept for the next refresh.
type sampled struct {
	model.Observed
	lot float64
	at  time.Time
	// causes are those of the findings that could yet turn out to be part of a fault.
	causes []finding.Cause
	// companions are a window's new plain events that could belong to its failures.
	companions []companion
}

type companion struct {
	event template.ID
	cause finding.Cause
}

func newSampled(p *model.Partition, s sequence.Sequence, findings []finding.Finding, suspect bool) *sampled {
	kept := &sampled{Observed: model.Observed{Vocabulary: p.Vocabulary, Suspect: suspect}, at: time.Now()}
	if p.Window > 0 {
		kept.takeWindow(s.Steps, findings)
		return kept
	}
	kept.Events, kept.Delays = s.Events(), s.Delays()
	for at, step := range s.Steps {
		kept.noteValue(at, step.Value)
	}
	for i := range findings {
		if findings[i].Learning() != finding.Learn {
			kept.causes = append(kept.causes, findings[i].Cause)
		}
	}
	return kept
}

func (kept *sampled) noteValue(at int, value template.Value) {
	if value != 0 {
		kept.Values = append(append(kept.Values, make([]template.Value, at-len(kept.Values))...), value)
	}
}

func (kept *sampled) takeWindow(steps []sequence.Step, findings []finding.Finding) {
	records, oddValues := map[template.ID]int{}, map[template.ID]int{}
	for at, step := range steps {
		if at < maxWindowSteps || records[step.Event] == 0 {
			kept.noteValue(len(kept.Events), step.Value)
			kept.Events = append(kept.Events, step.Event)
		}
		records[step.Event]++
		if step.Value != 0 {
			oddValues[step.Event]++
		}
	}
	failures := 0
	for _, f := range findings {
		switch e := steps[f.At].Event; {
		case f.Kind == finding.OddValue:
			failures += oddValues[e]
		case f.Learning() == finding.NeverLearn:
			failures += records[e]
		}
	}
	for _, f := range findings {
		if e := steps[f.At].Event; f.Kind == finding.NewEvent && f.Learning() == finding.Learn && records[e] <= linesPerFailure*failures {
			kept.companions = append(kept.companions, companion{e, f.Cause})
		}
	}
}

// cleared returns what may be learned of the sequence, now that some causes are known
// to be trouble. If it is recent, an incident may not have had the time to open, so
// its findings must not bring new lines into the model.
func (kept *sampled) cleared(isTrouble func(finding.Cause) bool, isRecent bool) model.Observed {
	o := kept.Observed
	hasNewLine := slices.ContainsFunc(o.Events, func(e template.ID) bool { return !e.Known() })
	o.Suspect = o.Suspect || slices.ContainsFunc(kept.causes, isTrouble) || isRecent && hasNewLine && len(kept.causes) > 0
	for _, c := range kept.companions {
		if isRecent || isTrouble(c.cause) {
			o.Events = slices.DeleteFunc(slices.Clone(o.Events), func(e template.ID) bool { return e == c.event })
			o.Values = nil
		}
	}
	return o
}
