package shape

import (
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

func (q *explainer) tellMissing(e grammar.Symbol, at int) evidence.Explanation {
	x := evidence.Explanation{Reason: fmt.Sprintf("%s is missing %s", q.Name(e), q.Place(at)), Cause: finding.Cause(finding.MissingStep).And(q.CauseOf(e)), Culprits: q.around(at)}
	if q.Tally.Of[e].Count > 0 {
		x.Reason = "a further " + x.Reason
	}
	if standIn := q.standIn(e, at, nil); standIn >= 0 {
		x.Reason += fmt.Sprintf("; new event %s is in its place", q.NameBeside(q.Terminals[standIn], e))
	} else if at < len(q.Terminals) && !q.Profile.Knows(q.Terminals[at]) {
		x.Reason += fmt.Sprintf("; new event %s comes next", q.NameNew(q.Terminals[at]))
	}
	return x
}

func (q *explainer) tellViolation(v profile.Violation) evidence.Explanation {
	if v.Kind == profile.BadStep {
		return q.tellBadStep(v.At)
	}
	own, other := q.Tally.Of[v.Event], q.Tally.Of[v.Other]
	x := evidence.Explanation{Cause: q.CauseOf(v.Event).And(q.CauseOf(v.Other)).And(finding.Cause(v.Kind))}
	switch v.Kind {
	case profile.Missing:
		if q.intrudes(int(own.First)) {
			return q.tellBadStep(int(own.First))
		}
		all := q.findAbsences()
		if last := all[len(all)-1]; !last.isReworded() {
			return q.tellMissing(last.event, last.gap)
		}
		return q.tellMissing(all[0].event, all[0].gap)
	case profile.TooMany:
		x.Reason = fmt.Sprintf("%s is repeated: it occurs %s, normally at most %s", q.Name(v.Event), evidence.Times(own.Count), evidence.Times(v.Bound))
		x.Culprits = q.PositionsOf(v.Event)[v.Bound:]
	case profile.TooFew:
		x.Reason = fmt.Sprintf("%s occurs only %s, normally at least %s", q.Name(v.Event), evidence.Times(own.Count), evidence.Times(v.Bound))
		x.Culprits = []int{int(own.Last)}
	case profile.Unequal:
		x.Reason = fmt.Sprintf("%s occurs %s but %s %s; normally they match", q.NameBeside(v.Event, v.Other), evidence.Times(own.Count), q.NameBeside(v.Other, v.Event), evidence.Times(other.Count))
		x.Culprits = []int{int(own.Last), int(other.Last)}
	case profile.Premature:
		x.Reason = fmt.Sprintf("%s is out of order: it comes before %s", q.NameBeside(v.Event, v.Other), q.NameBeside(v.Other, v.Event))
		x.Culprits = []int{int(own.First), int(other.Last)}
	default:
		x.Reason = fmt.Sprintf("%s is out of order: it comes after %s", q.NameBeside(v.Event, v.Other), q.NameBeside(v.Other, v.Event))
		x.Culprits = []int{int(own.Last), int(other.Last)}
	}
	return x
}

func (q *explainer) tellBadStep(at int) evidence.Explanation {
	if at == len(q.Terminals) {
		return evidence.Explanation{Reason: "the sequence ends early, " + q.Place(at), Cause: q.CauseOf(q.Terminals[at-1]).And(0), Culprits: []int{at - 1}}
	}
	return evidence.Explanation{Reason: fmt.Sprintf("%s is unexpected %s", q.Name(q.Terminals[at]), q.Place(at)), Cause: finding.Cause(finding.Strange).And(q.CauseOf(q.Terminals[at])), Culprits: []int{at}}
}

// tellNovelty speaks for a sequence that violates no firm invariant. A near miss is
// told by where it parts from the nearest normal sequence.
func (q *explainer) tellNovelty() evidence.Explanation {
	nearest := q.findNearest()
	prefix, suffix := profile.SharedEnds(q.Terminals, nearest)
	added, dropped := len(q.Terminals)-prefix-suffix, len(nearest)-prefix-suffix
	nearMiss := added == 0 || dropped == 0 || len(q.Terminals) == len(nearest) && 4*countDifferences(q.Terminals, nearest) <= len(q.Terminals)
	if seams := q.densestSeams(); !nearMiss && len(seams) > 0 {
		return evidence.Explanation{
			Reason: fmt.Sprintf("events come in an unusual order, most of all from %s %s", q.Name(q.Terminals[seams[0]]), q.Place(seams[0])),
			Cause:  finding.Cause(finding.Strange), Culprits: seams,
		}
	}
	switch {
	case added == 0 && dropped == 0:
		return q.TellEvent(q.Rarest)
	case prefix < len(q.Terminals) && q.isUsual(prefix):
		return evidence.Explanation{
			Reason: fmt.Sprintf("usual steps come in a rare combination, from %s %s", q.Name(q.Terminals[prefix]), q.Place(prefix)),
			Cause:  finding.Cause(finding.Strange), Culprits: q.combinationCulprits(prefix),
		}
	case added == 0:
		return q.tellMissing(nearest[prefix], prefix)
	case dropped == 0:
		return q.tellBadStep(prefix)
	}
	return evidence.Explanation{
		Reason: fmt.Sprintf("%s comes %s, where %s is normal", q.NameBeside(q.Terminals[prefix], nearest[prefix]), q.Place(prefix), q.NameBeside(nearest[prefix], q.Terminals[prefix])),
		Cause:  finding.Cause(finding.Strange).And(q.CauseOf(q.Terminals[prefix])), Culprits: []int{prefix, prefix + added - 1},
	}
}

// countDifferences compares two sequences of one length place by place.
func countDifferences(a, b []grammar.Symbol) int {
	count := 0
	for i := range a {
		if a[i] != b[i] {
			count++
		}
	}
	return count
}
