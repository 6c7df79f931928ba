// Package window judges the events of a window.
//
// A window is a slice of time, with many requests in it. It has no start or end,
// its order and times are those of unrelated requests, and its counts grow with
// the traffic. So only two things are asked of it: whether it has a new or rare
// event, and whether a warning or an error takes far more of its records than usual.
package window

import (
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
)

// Spec introduces the evidence.
var Spec = evidence.Spec{
	Name:  "window",
	Finds: []finding.Kind{finding.NewEvent, finding.Surge},
	New:   newEvidence,
}

// Evidence is that of a window's events. All of it follows from the samples.
type Evidence struct {
	evidence.Unstored
	rates  *rates
	scores evidence.EventScores
}

func newEvidence(m *evidence.Model) evidence.Evidence {
	// A window holds many requests, so no window is set aside for one of them. The
	// one-off errors are taken for faults here instead, unless most windows have one.
	healthy := func(severity template.Severity, share float64) float64 {
		if severity < template.Failure {
			return 1
		}
		return 1 - calibration.Below(share, m.Constants.MostFaults/m.Constants.FirmShare)
	}
	return &Evidence{rates: newRates(m.Samples, len(m.Causes)), scores: m.ScoreEvents(healthy)}
}

// Examine scores the oddest event.
func (v *Evidence) Examine(c *evidence.Case) (highest float64) {
	c.Count()
	load := Load(c)
	for _, e := range c.Tally.Distinct {
		score, surge := v.judge(c, e, load)
		highest = max(highest, score)
		if known := c.Profile.Knows(e); c.Findings != nil && (!known || surge > 1) {
			own, kind := c.Tally.Of[e], finding.NewEvent
			if known {
				kind = finding.Surge
			}
			c.AddEvent(finding.Finding{Kind: kind, Cause: c.CauseOf(e), Severity: c.Severity(e), At: int(own.First), Chance: Chance(c, surge, own.Count)})
		}
	}
	return highest
}

func (v *Evidence) judge(c *evidence.Case, e grammar.Symbol, load float64) (score, surge float64) {
	if !c.Profile.Knows(e) {
		surge = v.surge(c, e)
	} else if c.Severity(e) > template.Plain {
		// Records come in bursts, which chance does not allow for, but training shows.
		surge = v.surge(c, e) / (1 + v.rates.surges[e])
	}
	return max(v.scores.Of(c, e)-load, surgeScore(surge)), surge
}

func (v *Evidence) surge(c *evidence.Case, e grammar.Symbol) float64 {
	return v.rates.surge(e, c.Tally.Of[e].Count, len(c.Terminals))
}

// Explain tells the gravest of the events that would be detected.
func (v *Evidence) Explain(c *evidence.Case) evidence.Explanation {
	c.Count()
	gravest, best, load := c.Terminals[0], 0.0, Load(c)
	for _, e := range c.Tally.Distinct {
		score, _ := v.judge(c, e, load)
		if rank := min(score, evidence.Threshold) + float64(c.Severity(e))/10; rank > best {
			gravest, best = e, rank
		}
	}
	x := evidence.Explanation{Reason: v.tell(c, gravest), Cause: c.CauseOf(gravest), Culprits: c.PositionsOf(gravest), Rank: evidence.Unusual}
	if c.Severity(gravest) > template.Plain {
		x.Rank = evidence.Failure
	}
	return x
}

func (v *Evidence) tell(c *evidence.Case, e grammar.Symbol) string {
	switch {
	case !c.Profile.Knows(e):
		return "new event " + c.NameNew(e) + c.TimesHere(e)
	case v.surge(c, e) > 0:
		return fmt.Sprintf("%s is %d of %d records; normally 1 in %.0f", c.Name(e), c.Tally.Of[e].Count, len(c.Terminals), 1/v.rates.shares[e])
	}
	return c.TellEvent(e).Reason
}

// Describe speaks of an event that many windows have lately had.
func (v *Evidence) Describe(c *evidence.Case, f *finding.Finding) string {
	c.Count()
	if f.Kind == finding.NewEvent {
		return "new event " + c.NameNew(c.Terminals[f.At])
	}
	return v.tell(c, c.Terminals[f.At])
}
