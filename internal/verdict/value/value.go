// Package value asks whether a step has a value that tells an unusual outcome.
//
// The vocabulary has learned what each place of a template holds, and gives each
// step its most unusual value. As with events, a value is scored by how many healthy
// sequences had one that was as unusual. Where none had, it counts as a new warning does.
package value

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
)

// These introduce the evidence.
var (
	InRequests = spec(inRequests{})
	InWindows  = spec(inWindows{})
)

func spec(s setting) evidence.Spec {
	return evidence.Spec{
		Name:  "value",
		Finds: []finding.Kind{finding.OddValue, finding.SlowValue, finding.PlainValue},
		New:   func(*evidence.Model) evidence.Evidence { return &Evidence{setting: s} },
	}
}

// Evidence is that of values. What it knows of them is in the vocabulary.
type Evidence struct {
	evidence.Unstored
	setting setting
}

func isOdd(c *evidence.Case, step *sequence.Step) bool { return step.Value != 0 && c.Has(step.Event) }

// Examine scores the oddest value.
func (v *Evidence) Examine(c *evidence.Case) float64 {
	score, at := oddest(c)
	if at < 0 {
		return 0
	}
	if c.Findings != nil {
		v.find(c)
	}
	return max(0, score-v.setting.allowance(c))
}

// oddest returns the position -1 if all values are usual.
func oddest(c *evidence.Case) (score float64, position int) {
	position = -1
	for at := range c.Sequence.Steps {
		step := &c.Sequence.Steps[at]
		if !isOdd(c, step) {
			continue
		}
		asRare := c.Vocabulary.ValueStats(step.Event, step.Value).AsRare
		if own := calibration.Decades(c.Profile.Start.Seen, asRare, c.Constants.RoutineShare); position < 0 || own > score {
			score, position = own, at
		}
	}
	return score, position
}

// find adds each kind of value once.
func (v *Evidence) find(c *evidence.Case) {
	weighed := make([]finding.Cause, 0, evidence.MaxFindings)
	for at := range c.Sequence.Steps {
		step := &c.Sequence.Steps[at]
		if !isOdd(c, step) {
			continue
		}
		cause := finding.CauseOfValue(c.Causes[step.Event], step.Value)
		if slices.Contains(weighed, cause) {
			continue
		}
		if len(weighed) == cap(weighed) {
			break
		}
		weighed = append(weighed, cause)
		stats := c.Vocabulary.ValueStats(step.Event, step.Value)
		if f, ok := v.setting.weigh(c, step, stats); ok {
			f.Kind, f.Severity, f.Cause, f.At = finding.KindOfValue(stats), stats.Severity, cause, at
			f.Delay, f.Limit = stats.Took, stats.Limit
			c.Findings.List = append(c.Findings.List, f)
		}
	}
}

// Explain tells the oddest value.
func (v *Evidence) Explain(c *evidence.Case) evidence.Explanation {
	_, at := oddest(c)
	if at < 0 {
		return evidence.Explanation{}
	}
	steps := c.Sequence.Steps
	step := &steps[at]
	x := evidence.Explanation{Reason: tell(c, step), Cause: finding.CauseOfValue(c.Causes[step.Event], step.Value), Rank: evidence.OddValue}
	if c.Vocabulary.ValueStats(step.Event, step.Value).Severity == template.Plain {
		x.Rank = evidence.Unusual // a late step says better where the time went
	}
	for other := range steps {
		if steps[other].Event == step.Event && steps[other].Value.Kind() == step.Value.Kind() {
			x.Culprits = append(x.Culprits, other)
		}
	}
	return x
}

// Describe tells the value of a finding.
func (v *Evidence) Describe(c *evidence.Case, f *finding.Finding) string {
	return tell(c, &c.Sequence.Steps[f.At])
}

func tell(c *evidence.Case, step *sequence.Step) string {
	return finding.TellValue(c.Vocabulary, step.Event, step.Value)
}
