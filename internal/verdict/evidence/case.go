package evidence

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// A Case is one sequence before the evidence. Its memory is reused. What is worked out
// about it is worked out once, and only if some evidence asks.
type Case struct {
	*Model
	Sequence sequence.Sequence
	// Findings is nil if none are wanted. It has those of the evidence that ran before,
	// and Score is the highest of their scores.
	Findings *finding.Findings
	Score    float64
	// Phrases is how the grammar reads the sequence. It is nil where that is not at hand.
	Phrases []grammar.Phrase

	// Count sets these. Terminals has the events, with the unseen ones numbered on from
	// the known, and Unseen counts the steps that have those.
	Terminals []grammar.Symbol
	Unseen    int
	profile.Examination

	counted, checked bool
	numbers          map[template.ID]grammar.Symbol // of unseen events
}

// Open makes the case that of another sequence.
func (c *Case) Open(m *Model, s sequence.Sequence) {
	c.Model, c.Sequence, c.Findings, c.Score, c.Phrases, c.counted, c.checked = m, s, nil, 0, nil, false, false
}

// Count must come before any use of terminals, which includes the methods that take one.
func (c *Case) Count() {
	if !c.counted {
		c.counted, c.Unseen = true, c.encode(c.Sequence.Steps, len(c.Causes))
		c.Examination.Count(c.Profile, c.Terminals)
	}
}

// Check counts, and finds the violations.
func (c *Case) Check() {
	c.Count()
	if !c.checked {
		c.checked = true
		c.Examination.Check(c.Profile, c.Terminals, c.Sequence.Cut)
	}
}

// encode turns steps into terminals, numbering the unseen events on from the
// known, and returns how many were unseen.
func (c *Case) encode(steps []sequence.Step, known int) (unseen int) {
	if cap(c.Terminals) < len(steps) {
		c.Terminals = make([]grammar.Symbol, 2*len(steps))
	}
	symbols := c.Terminals[:len(steps)]
	c.Terminals = symbols
	for i := range steps {
		e := steps[i].Event
		if e < template.ID(known) {
			symbols[i] = grammar.Symbol(e)
			continue
		}
		if unseen == 0 {
			c.forgetUnseen()
		}
		unseen++
		symbol, ok := c.numbers[e]
		if !ok {
			symbol = grammar.Symbol(known + len(c.numbers))
			c.numbers[e] = symbol
		}
		symbols[i] = symbol
	}
	return unseen
}

func (c *Case) forgetUnseen() {
	// Clearing costs as much as the map ever held.
	const largestKept = 1 << 10
	if c.numbers == nil || len(c.numbers) > largestKept {
		c.numbers = map[template.ID]grammar.Symbol{}
	}
	clear(c.numbers)
}

// Severity returns how much trouble an event tells of.
func (c *Case) Severity(e grammar.Symbol) template.Severity {
	if int(e) < len(c.Severities) {
		return c.Severities[e]
	}
	return c.Vocabulary.Severity(c.Sequence.Steps[c.Tally.Of[e].First].Event)
}

// EventScore scores the sequence for having an event.
func (c *Case) EventScore(e grammar.Symbol) float64 { return c.EventScores.Of(c, e) }

// CauseOf returns the cause of an event, or zero for the edge.
func (c *Case) CauseOf(e grammar.Symbol) finding.Cause {
	if e == profile.Edge {
		return 0
	}
	if int(e) < len(c.Causes) {
		return c.Causes[e]
	}
	id := c.Sequence.Steps[c.Tally.Of[e].First].Event
	if name, ok := c.Sequence.NameOfUnseen(id); ok {
		return finding.CauseOfName(name)
	}
	return finding.Cause(id)
}

// Positions returns where the events that match occur.
func (c *Case) Positions(match func(grammar.Symbol) bool) []int {
	var found []int
	for at, e := range c.Terminals {
		if match(e) {
			found = append(found, at)
		}
	}
	return found
}

// PositionsOf returns where an event occurs.
func (c *Case) PositionsOf(wanted grammar.Symbol) []int {
	return c.Positions(func(e grammar.Symbol) bool { return e == wanted })
}

// Nearest returns the nearest normal sequence.
func (c *Case) Nearest() []grammar.Symbol {
	return c.Neighbours().Nearest(c.Profile, c.Terminals, c.Tally)
}

// AddEvent adds a finding about an event. It keeps the gravest where there is no room for all.
func (c *Case) AddEvent(f finding.Finding) {
	if event := c.Sequence.Steps[f.At].Event; f.Kind == finding.NewEvent && !c.Has(event) {
		_, named := c.Sequence.NameOfUnseen(event)
		f.Nameless = !named
	}
	list := c.Findings.List
	if len(list) < MaxFindings {
		c.Findings.List = append(c.Findings.List, f)
	} else if at := slices.IndexFunc(list, func(kept finding.Finding) bool { return kept.Severity < f.Severity }); at >= 0 {
		list[at] = f
	}
}

// IDs returns the events of known terminals.
func IDs(terminals []grammar.Symbol) []template.ID {
	ids := make([]template.ID, len(terminals))
	for at, e := range terminals {
		ids[at] = template.ID(e)
	}
	return ids
}
