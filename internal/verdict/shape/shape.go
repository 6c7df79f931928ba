// Package shape asks how badly the grammar compresses a request, how rare its rarest
// event is, and which invariants it violates.
package shape

import (
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// Spec introduces the evidence. It reads the findings about events, so it must run after them.
var Spec = evidence.Spec{
	Name:  "shape",
	Finds: []finding.Kind{finding.MissingStep, finding.ExtraStep},
	New: func(m *evidence.Model) evidence.Evidence {
		return &Evidence{model: m, setAside: m.Profile.CountSetAside(m.Samples), strangeShares: make([]float64, len(m.Causes))}
	},
}

// Evidence is that of shapes.
type Evidence struct {
	model *evidence.Model
	// setAside counts the exceptions to each invariant that the profile took for faults.
	setAside   map[profile.Rule]float64
	scale      *scale
	unseenRate float64
	// strangeShares is, by event, the share of held-out sequences with it as their
	// rarest that were strange.
	strangeShares []float64
}

// An explainer looks into one checked case.
type explainer struct {
	*Evidence
	*evidence.Case
	nearest []grammar.Symbol // nil until needed
	// accounted has the absent events that new ones stand for, while absences are sought.
	accounted []grammar.Symbol
}

func (v *Evidence) explainer(c *evidence.Case) explainer {
	c.Check()
	return explainer{Evidence: v, Case: c}
}

func (q *explainer) findNearest() []grammar.Symbol {
	if q.nearest == nil {
		q.nearest = q.Nearest()
	}
	return q.nearest
}

// UnseenRate returns the share of held-out sequences that had an unseen event.
func (v *Evidence) UnseenRate() float64 { return v.unseenRate }

// Examine scores the shape.
func (v *Evidence) Examine(c *evidence.Case) float64 {
	q := v.explainer(c)
	score := v.scale.score(measure(&c.Examination, c.Constants, len(c.Terminals), c.Phrases, c.Sequence.Cut))
	if c.Findings != nil {
		events := len(c.Findings.List)
		q.findViolations()
		if max(score, c.Score) >= evidence.StrangeScore {
			q.findStrange(c.Findings.List[:events])
		}
	}
	return score
}

// Describe tells a violation.
func (v *Evidence) Describe(c *evidence.Case, f *finding.Finding) string {
	q := v.explainer(c)
	if absent := grammar.Symbol(f.Detail.Subject); absent != profile.Edge {
		return q.tellMissing(absent, f.Detail.Position).Reason
	}
	return q.tellViolation(c.Firmest[f.Detail.Variant].Violation).Reason
}

// Blame votes for the source that should have written a missing step, if that is known.
func (v *Evidence) Blame(s sequence.Sequence, f *finding.Finding, blames []finding.Blame) []finding.Blame {
	if absent := grammar.Symbol(f.Detail.Subject); absent != profile.Edge && v.model.Owners[absent] != "" {
		return finding.Vote(blames, v.model.Owners[absent], 1)
	}
	return finding.Vote(blames, s.SourceName(f.At), 1)
}
