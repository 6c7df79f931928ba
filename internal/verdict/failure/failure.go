// Package failure asks whether a request has an event that tells of trouble, and that
// healthy requests seldom have. It also finds the plain events that are new or rare.
package failure

import (
	"fmt"
	"math"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// Spec introduces the evidence.
var Spec = evidence.Spec{
	Name:  "failure",
	Finds: []finding.Kind{finding.NewEvent, finding.RareEvent},
	New:   func(m *evidence.Model) evidence.Evidence { return &Evidence{model: m} },
}

// Evidence is that of failures.
type Evidence struct {
	model  *evidence.Model
	bursts []float64 // by event; see Train
}

// Examine scores the gravest event.
func (v *Evidence) Examine(c *evidence.Case) float64 {
	c.Count()
	if c.Findings != nil {
		v.findEvents(c)
	}
	_, score := gravest(c)
	return score
}

func gravest(c *evidence.Case) (event grammar.Symbol, score float64) {
	for _, e := range c.Tally.Distinct {
		if c.Severity(e) == template.Plain {
			continue
		}
		if own := c.EventScore(e); own > score {
			event, score = e, own
		}
	}
	return event, score
}

func (v *Evidence) findEvents(c *evidence.Case) {
	p := c.Profile
	// Where healthy sequences often have a rare event, more of one is just another mix of them.
	isRare := func(e grammar.Symbol) bool {
		return c.EventScore(e) >= evidence.RoutineScore && p.Events[e].Share*p.Start.Seen < p.RoutineShare/2*p.Of(p.Context(e)).Seen
	}
	// The rare events of a rare kind of request are just that request.
	rareKind := p.Knows(c.Terminals[0]) && isRare(c.Terminals[0])
	lastKnown := profile.Edge
	for _, e := range c.Tally.Distinct {
		f := finding.Finding{Kind: finding.NewEvent, Severity: c.Severity(e), At: int(c.Tally.Of[e].First)}
		context, like, sequences := lastKnown, e, 0.0
		if p.Knows(e) {
			lastKnown = e
			c.Findings.Contexts = append(c.Findings.Contexts, c.Causes[e])
			if f.Severity == template.Plain && (rareKind || !isRare(e)) {
				continue
			}
			f.Kind, like = finding.RareEvent, e
		} else if f.Severity > template.Plain {
			// A warning in new words may come as often as it did in the old ones.
			like, f.Reworded = c.FormerWording(e, lastKnown)
		}
		if f.Kind == finding.RareEvent || f.Reworded {
			context = p.ContextAmong(like, c.Tally)
			sequences = max(float64(p.Events[like].Sequences), p.Events[like].Share*p.Start.Seen)
		}
		f.Cause, f.Context, f.Trials = c.CauseOf(e), c.CauseOf(context), float64(p.Of(context).Sequences)
		f.Normal = min(1, sequences/f.Trials)
		f.Chance = finding.Chance(f.Normal, f.Trials)
		if f.Kind == finding.RareEvent || f.Reworded {
			f.Chance = max(f.Chance, v.bursts[like])
		} else {
			// All the new events that healthy sequences have could be this one.
			f.Chance += math.Pow(10, -c.EventScore(e))
		}
		c.AddEvent(f)
	}
}

// Explain tells the gravest event.
func (v *Evidence) Explain(c *evidence.Case) evidence.Explanation {
	c.Count()
	e, score := gravest(c)
	if score == 0 {
		return evidence.Explanation{}
	}
	x := c.TellEvent(withWords(c, e))
	x.Rank = evidence.Failure
	return x
}

// withWords returns, for a bare "ERROR", a failure that says what went wrong, if there is one.
func withWords(c *evidence.Case, failure grammar.Symbol) grammar.Symbol {
	isBare := func(e grammar.Symbol) bool { return strings.HasSuffix(c.Text(e), logtext.NoWords) }
	if !isBare(failure) {
		return failure
	}
	for _, e := range c.Tally.Distinct {
		if c.Severity(e) > template.Plain && c.EventScore(e) >= evidence.Threshold && !isBare(e) {
			return e
		}
	}
	return failure
}

// Describe speaks of an event that many sequences have lately had.
func (v *Evidence) Describe(c *evidence.Case, f *finding.Finding) string {
	c.Count()
	e := c.Terminals[f.At]
	if f.Kind == finding.NewEvent {
		return "new event " + c.NameNew(e)
	}
	if context := c.Profile.ContextAmong(e, c.Tally); context != profile.Edge {
		return fmt.Sprintf("%s follows %s far more often than normal", c.Name(e), c.Name(context))
	}
	return c.Name(e) + " comes far more often than normal"
}
