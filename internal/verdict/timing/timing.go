// Package timing asks whether a step came late after the one before it.
//
// A step's lateness is how many times it exceeds its usual limit, in decades, over
// how widely its normal delays are spread. Both get some slack for the clock. If
// "card charged" comes 15 ms after "contacting gateway", and under 40 ms nearly
// always, then 3 s is 1.7 decades over, the spread is 0.2, and the lateness is
// 1.7 / (0.3 + 0.2) = 3.4. A step that waits on a person has a spread of 2 or so,
// and is hardly ever late.
package timing

import (
	"fmt"
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
)

// Spec introduces the evidence.
var Spec = evidence.Spec{
	Name:  "timing",
	Finds: []finding.Kind{finding.SlowStep, finding.SlowSource, finding.Late},
	New: func(m *evidence.Model) evidence.Evidence {
		return &Evidence{model: m, table: newTable(m.Samples, len(m.Causes), m.Constants, func(int) bool { return true })}
	},
}

// Evidence is that of times. A nil one knows no waits.
type Evidence struct {
	model    *evidence.Model
	table    *table // nil if training had no times
	lateness calibration.Tail
}

// Examine scores the latest step.
func (v *Evidence) Examine(c *evidence.Case) float64 {
	if v.table == nil || c.Sequence.Cut.Middle {
		return 0
	}
	var room [maxStepFindings]lateStep
	s := c.Sequence
	slow, latest := v.table.lateSteps(s.Steps, room[:0])
	if c.Findings != nil {
		c.Findings.List = v.findLate(s, &latest, v.findSlowSteps(s, slow, c.Findings.List))
		v.findSlowSources(s, slow, c.Findings)
	}
	if latest.lateness == 0 {
		return 0
	}
	// However regular training was, a step counts only as far as it is slow.
	slowness := 1 - calibration.Below(latest.excess, math.Log10(slowFactor))
	return slowness * max(0, v.lateness.At(latest.lateness)-timeHandicap)
}

// Explain tells the latest step.
func (v *Evidence) Explain(c *evidence.Case) evidence.Explanation {
	if v.table == nil || c.Sequence.Cut.Middle {
		return evidence.Explanation{}
	}
	_, latest := v.table.lateSteps(c.Sequence.Steps, nil)
	if latest.lateness == 0 {
		return evidence.Explanation{}
	}
	return v.tellSlow(c.Sequence, &latest)
}

// Describe tells the step of a finding.
func (v *Evidence) Describe(c *evidence.Case, f *finding.Finding) string {
	return v.tellSlow(c.Sequence, &lateStep{from: f.Detail.Position, to: f.At, delay: f.Delay, pace: pace{limit: f.Limit}}).Reason
}

func (v *Evidence) tellSlow(s sequence.Sequence, step *lateStep) evidence.Explanation {
	from, to := &s.Steps[step.from], &s.Steps[step.to]
	late, before := v.model.Vocabulary.Name(to.Event), v.model.Vocabulary.Name(from.Event)
	return evidence.Explanation{
		Reason: fmt.Sprintf("%s came %s after %s; normally under %s", finding.Quote(late, before), spell(time.Duration(to.Time-from.Time)),
			finding.Quote(before, late), spell(step.pace.limit+v.table.tick)),
		Cause: v.slowCause(s, step), Culprits: []int{step.to}, Rank: evidence.Slow,
	}
}

// spell writes a duration to two figures.
func spell(d time.Duration) string {
	value, unit := d.Seconds(), "s"
	switch {
	case d < time.Second:
		value, unit = 1000*value, "ms"
	case d >= 2*time.Hour:
		value, unit = d.Hours(), "h"
	case d >= 2*time.Minute:
		value, unit = d.Minutes(), "min"
	}
	if value < 10 && unit != "ms" {
		return fmt.Sprintf("%.1f %s", value, unit)
	}
	figure := math.Pow(10, max(0, math.Floor(math.Log10(value))-1))
	return fmt.Sprintf("%.0f %s", max(1, math.Round(value/figure)*figure), unit)
}
