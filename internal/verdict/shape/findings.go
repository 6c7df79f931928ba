package shape

import (
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// findViolations leaves order to Strange: concurrency and clocks change it harmlessly.
func (q *explainer) findViolations() {
	add := func(kind finding.Kind, v *profile.FirmViolation, cause finding.Cause, f finding.Finding) {
		f.Kind, f.Cause, f.Context, f.Detail.Variant = kind, finding.Cause(kind).And(cause), q.CauseOf(v.Event), uint8(v.Kind)
		f.Trials = float64(q.Profile.Of(v.Event).Sequences)
		f.Normal = min(1, (v.Exceptions+q.setAside[v.Rule])/f.Trials)
		// As with new events: all the healthy violations that are as firm could be this one.
		f.Chance = finding.Chance(f.Normal, f.Trials) + math.Pow(10, -q.scale.count.At(profile.Strength(v.Firmness)))
		q.Findings.List = append(q.Findings.List, f)
	}
	at := func(v *profile.FirmViolation) finding.Finding {
		return finding.Finding{At: int(q.Tally.Of[v.Event].Last), Detail: finding.Detail{Subject: uint32(profile.Edge)}}
	}
	if v := &q.Firmest[profile.TooMany]; v.Firmness > 0 {
		add(finding.ExtraStep, v, q.CauseOf(v.Event), at(v))
	}
	lacking, few, uneven, step := &q.Firmest[profile.Missing], &q.Firmest[profile.TooFew], &q.Firmest[profile.Unequal], &q.Firmest[profile.BadStep]
	switch {
	case lacking.Firmness > 0:
		for _, a := range q.findAbsences() {
			if !a.isReworded() && q.isNewKind() {
				break
			}
			add(finding.MissingStep, &a.violation, q.CauseOf(a.event), finding.Finding{At: max(a.gap-1, 0), Detail: finding.Detail{Subject: uint32(a.event), Position: a.gap}, Replaced: a.isReworded()})
			if a.isReworded() {
				q.Findings.List[len(q.Findings.List)-1].Chance = 1 // it is there, in other words
			}
		}
	case few.Firmness > 0:
		add(finding.MissingStep, few, q.CauseOf(few.Event), at(few))
	case uneven.Firmness > 0 && q.Firmest[profile.TooMany].Firmness == 0:
		add(finding.MissingStep, uneven, q.CauseOf(min(uneven.Event, uneven.Other))+q.CauseOf(max(uneven.Event, uneven.Other)), at(uneven))
	case step.Firmness > 0 && step.Other == profile.Edge:
		add(finding.MissingStep, step, q.CauseOf(step.Event).And(0), at(step))
	case q.Unknown > 0 && !q.isNewKind():
		q.findDisplaced()
	}
}

// findStrange adds the vague finding of a high score, given the findings about events.
func (q *explainer) findStrange(events []finding.Finding) {
	f := finding.Finding{Kind: finding.Strange, Normal: math.Pow(10, -evidence.StrangeScore), At: int(q.Tally.Of[q.Rarest].First)}
	if q.isOnlyNovel(events) {
		f.Kind = finding.Novel
	}
	f.Cause, f.Chance = finding.Cause(f.Kind), finding.Chance(f.Normal, q.Profile.Start.Seen)
	// Some kinds of request are strange more often than others, and more of them is no incident.
	if q.Profile.Knows(q.Rarest) {
		f.Chance = max(f.Chance, q.strangeShares[q.Rarest])
	}
	q.Findings.List = append(q.Findings.List, f)
}

// isOnlyNovel reports whether plain events account for a high score, given the
// findings about events. They upset no order among the known ones.
func (q *explainer) isOnlyNovel(events []finding.Finding) bool {
	// One example teaches a line, but not all the places that it has.
	plain := slices.ContainsFunc(q.Tally.Distinct, func(e grammar.Symbol) bool {
		return q.Profile.Knows(e) && q.Profile.Events[e].OnlyTaught && q.Severity(e) == template.Plain
	})
	for _, f := range events {
		if f.Severity == template.Plain || f.Reworded {
			plain = true
		} else if q.EventScore(q.Terminals[f.At]) >= evidence.StrangeScore {
			return false
		}
	}
	return plain && !slices.ContainsFunc(q.Violations, q.isSurelyMisordered)
}

// isSurelyMisordered leaves out the order between sources where some events are new. That
// order is put right by the usual successions, which new events break.
func (q *explainer) isSurelyMisordered(v profile.Violation) bool {
	if v.Kind < profile.Premature || v.Kind >= profile.BadStep || q.Unknown > 0 && q.Owners[v.Event] != q.Owners[v.Other] {
		return false
	}
	return profile.Strength(q.Profile.Firmness(&v))-q.scale.routine.order >= evidence.RoutineScore
}

// findDisplaced is for a step that no invariant requires, since some requests take another
// one there. It is still missing if new plain lines stand where one of those steps must
// come. That is held against the share of requests that normally go without it.
func (q *explainer) findDisplaced() {
	p := q.Profile
	for from := 0; from < len(q.Terminals); from++ {
		if p.Knows(q.Terminals[from]) {
			continue
		}
		before, to, isHarmless := q.eventAt(from-1), from, true
		for ; to < len(q.Terminals) && !p.Knows(q.Terminals[to]); to++ {
			isHarmless = isHarmless && q.Severity(q.Terminals[to]) == template.Plain
		}
		gap, after := from, q.eventAt(to)
		from = to
		if !isHarmless || before == profile.Edge || after == profile.Edge && q.Sequence.Cut.End || p.Of(before).LeadsTo(after) {
			continue
		}
		absent, share := p.Between(before, after)
		isReworded := func(e grammar.Symbol) bool { _, ok := q.FormerWording(e, before); return ok }
		if share == 0 || q.Tally.Of[absent].Count > 0 || slices.ContainsFunc(q.Terminals[gap:to], isReworded) {
			continue
		}
		f := finding.Finding{
			Kind: finding.MissingStep, Cause: finding.MissingStep.In(q.CauseOf(absent)), Context: q.CauseOf(before), At: gap - 1,
			Normal: 1 - share, Trials: float64(p.Of(before).Sequences), Detail: finding.Detail{Subject: uint32(absent), Position: gap},
		}
		f.Chance = finding.Chance(f.Normal, f.Trials)
		q.Findings.List = append(q.Findings.List, f)
		return
	}
}
