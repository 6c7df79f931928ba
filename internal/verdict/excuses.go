package verdict

import (
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// An excuse is an event that the exceptions to an invariant have, and few other
// sequences do. They are then no lapses but a path of their own, and the
// invariant holds for the rest: a block is stored three times, unless it is
// "asked to replicate".
type excuse struct {
	event grammar.Symbol
	mass  float64 // of the exceptions that it accounts for
}

// An excuse's sequences violate the invariant at least this often.
const minExcusedShare = 0.5

func (p *profile) learnExcuses(samples []Sample, t *tally) {
	type candidate struct {
		rule
		excuse grammar.Symbol
	}
	masses := map[candidate]float64{}
	var candidates []candidate // in a fixed order, so that ties fall alike in every run
	var found []violation
	for i := range samples {
		s := &samples[i]
		if s.SetAside() {
			continue
		}
		t.take(s.Events)
		found, _ = p.check(s.Events, t, sequence.Cut{}, found[:0])
		for _, v := range found {
			if v.kind >= firstOrderKind {
				continue
			}
			for _, e := range t.distinct {
				if seen := p.events[e].seen; seen <= 1 || minExcusedShare*seen > v.exceptions {
					continue
				}
				c := candidate{v.rule, e}
				if masses[c] == 0 {
					candidates = append(candidates, c)
				}
				masses[c] += s.mass()
			}
		}
	}
	p.excuses = map[rule]excuse{}
	for _, c := range candidates {
		if mass := masses[c]; mass >= minExcusedShare*p.events[c.excuse].seen && mass > p.excuses[c.rule].mass {
			p.excuses[c.rule] = excuse{c.excuse, mass}
		}
	}
}

// applyExcuses marks the violations that a tallied sequence has an excuse for.
// The others are judged by the exceptions that had none either.
func (p *profile) applyExcuses(found []violation, t *tally) {
	for i := range found {
		v := &found[i]
		if v.exceptions == 0 || v.kind >= firstOrderKind {
			continue
		}
		switch x, ok := p.excuses[v.rule]; {
		case !ok:
		case t.of[x.event].count > 0:
			v.excused = x.mass
		default:
			v.exceptions = max(0, v.exceptions-x.mass)
		}
	}
}
