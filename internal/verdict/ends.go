package verdict

import (
	"iter"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Lacks returns which of the suspected ends a sequence does look to be without: one
// that healthy sequences never have, or at which a step is missing.
func (d *Detector) Lacks(steps []sequence.Step, suspected sequence.Cut) sequence.Cut {
	if d.windows || len(steps) == 0 || suspected == (sequence.Cut{}) {
		return sequence.Cut{}
	}
	x := d.borrow()
	defer d.scratch.Put(x)
	x.encode(steps, len(d.severities))
	p := d.profile
	begins := func(e grammar.Symbol) bool { return p.start.leadsTo(e) }
	ends := func(e grammar.Symbol) bool { return p.knows(e) && p.events[e].leadsTo(edge) }
	lacks := sequence.Cut{Start: !begins(x.terminals[0]), End: !ends(x.terminals[len(steps)-1])}

	x.examine(p, x.terminals, nil, sequence.Cut{})
	q := explainer{Detector: d, examination: &x.examination, profile: p, terminals: x.terminals}
	for _, v := range x.violations {
		switch {
		case v.excused > 0:
		case v.kind == tooFew || v.kind == unequal:
			short := v.event
			if x.tally.of[v.other].count < x.tally.of[short].count {
				short = v.other
			}
			if x.tally.of[short].count < p.events[short].most[0].count {
				lacks.Start, lacks.End = lacks.Start || begins(short), lacks.End || ends(short)
			}
		case v == x.firmest[missing].violation && v.kind == missing:
			absent, gap := q.locateMissing(v.other)
			lacks.Start = lacks.Start || gap == 0 || begins(absent)
			lacks.End = lacks.End || gap == len(steps) || ends(absent)
		}
	}
	return sequence.Cut{Start: lacks.Start && suspected.Start, End: lacks.End && suspected.End}
}

// Opens reports whether most healthy sequences that have an event begin with it.
func (d *Detector) Opens(e template.ID) bool {
	return !d.windows && e < template.ID(len(d.severities)) && d.profile.events[e].opens()
}

// Leads reports whether healthy sequences have one event directly after another.
func (d *Detector) Leads(from, to template.ID) bool {
	if d.windows || max(from, to) >= template.ID(len(d.severities)) {
		return false
	}
	return d.profile.oftenLeads(&d.profile.events[from], grammar.Symbol(to))
}

// LongestWait is about the longest that a healthy sequence stays silent. It errs
// long, and is zero if training had no times.
func (d *Detector) LongestWait() time.Duration {
	if d.timing == nil {
		return 0
	}
	return d.timing.slowFrom(pace{limit: d.timing.longest})
}

// Reach returns how long a healthy sequence may have been silent before some steps,
// and may stay silent after them. Both err long, and are zero if training had no times.
func (d *Detector) Reach(steps []sequence.Step) (before, after time.Duration) {
	if d.timing == nil {
		return 0, 0
	}
	// Where nothing is known of the outermost step, the next one speaks for it.
	reach := func(inwards iter.Seq2[int, sequence.Step], outwards func(grammar.Symbol) transition) time.Duration {
		for _, step := range inwards {
			if step.Event >= template.ID(len(d.severities)) {
				continue
			}
			if p := d.timing.paces[outwards(grammar.Symbol(step.Event))]; p.delays > 0 {
				return d.timing.slowFrom(pace{limit: p.longest})
			}
		}
		return d.LongestWait()
	}
	return reach(slices.All(steps), func(e grammar.Symbol) transition { return transition{edge, e} }),
		reach(slices.Backward(steps), func(e grammar.Symbol) transition { return transition{e, edge} })
}
