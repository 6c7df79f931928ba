package profile

import (
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// An excuse is an event that the exceptions to an invariant have, and few other
// sequences do. They are then no faults but a path of their own, and the
// invariant holds for the rest: a block is stored three times, unless it is
// "asked to replicate".
type excuse struct {
	event grammar.Symbol
	mass  float64 // of the exceptions that it accounts for
}

// An excuse's sequences violate the invariant at least this often.
const minExcusedShare = 0.5

func (p *Profile) learnExcuses(samples []Sample, t *Tally) {
	type candidate struct {
		Rule
		excuse grammar.Symbol
	}
	masses := map[candidate]float64{}
	var candidates []candidate // in a fixed order, so that ties fall alike in every run
	var found []Violation
	for i := range samples {
		s := &samples[i]
		if s.SetAside() {
			continue
		}
		t.Take(s.Events)
		found, _ = p.check(s.Events, t, sequence.Cut{}, found[:0])
		for _, v := range found {
			if v.Kind >= FirstOrderKind {
				continue
			}
			for _, e := range t.Distinct {
				if seen := p.Events[e].Seen; seen <= 1 || minExcusedShare*seen > v.Exceptions {
					continue
				}
				c := candidate{v.Rule, e}
				if masses[c] == 0 {
					candidates = append(candidates, c)
				}
				masses[c] += s.Mass()
			}
		}
	}
	p.excuses = map[Rule]excuse{}
	for _, c := range candidates {
		if mass := masses[c]; mass >= minExcusedShare*p.Events[c.excuse].Seen && mass > p.excuses[c.Rule].mass {
			p.excuses[c.Rule] = excuse{c.excuse, mass}
		}
	}
}

// applyExcuses marks the violations that a tallied sequence has an excuse for.
// The others are judged by the exceptions that had none either.
func (p *Profile) applyExcuses(found []Violation, t *Tally) {
	for i := range found {
		v := &found[i]
		if v.Exceptions == 0 || v.Kind >= FirstOrderKind {
			continue
		}
		switch x, ok := p.excuses[v.Rule]; {
		case !ok:
		case t.Of[x.event].Count > 0:
			v.Excused = x.mass
		default:
			v.Exceptions = max(0, v.Exceptions-x.mass)
		}
	}
}
