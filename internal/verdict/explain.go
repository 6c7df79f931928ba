package verdict

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// An explainer finds the one thing most worth saying about a sequence.
type explainer struct {
	*examination
	profile    *profile
	neighbours *neighbours
	routine    evidence
	names      Names

	sequence []grammar.Symbol
	phrases  []grammar.Phrase // nil where the grammar is not at hand
	nearest  []grammar.Symbol
}

// One fault breaks several invariants: a skipped step also makes a step that was
// never taken. These decades favour the kinds that name the fault itself.
var directness = [numViolationKinds]float64{missing: 1, tooMany: 1, tooFew: 0.9, unequal: 0.8, premature: 0.6, unfollowed: 0.4}

// An invariant must be this many decades beyond routine to be given as the reason.
const minReasonStrength = 0.5

func (q *explainer) explain(cut Cut) Explanation {
	found := q.examine(q.profile, q.sequence, q.phrases, cut)
	q.nearest = q.neighbours.nearest(q.sequence, q.tally, q.rarestKnown())

	var x Explanation
	b, weight := q.weightiestViolation()
	switch {
	case q.unknown > 0:
		x.Reason, x.Culprits = q.tellUnknown()
	case found.rarity-q.routine.rarity > max(weight, minReasonStrength):
		x.Reason, x.Culprits = q.tellRare()
	case weight > 0:
		x.Reason, x.Culprits = q.tellViolation(b)
	default:
		x.Reason, x.Culprits = q.tellNovelty()
	}
	slices.Sort(x.Culprits)
	x.Culprits = slices.Compact(x.Culprits)
	x.Nearest = make([]template.ID, len(q.nearest))
	for i, e := range q.nearest {
		x.Nearest[i] = template.ID(e)
	}
	return x
}

func (q *explainer) rarestKnown() []grammar.Symbol {
	known := slices.DeleteFunc(slices.Clone(q.tally.distinct), func(e grammar.Symbol) bool { return !q.profile.knows(e) })
	slices.SortStableFunc(known, func(a, b grammar.Symbol) int {
		return cmp.Compare(q.profile.events[a].seen, q.profile.events[b].seen)
	})
	return known[:min(len(known), eventsSearched)]
}

func (q *explainer) weightiestViolation() (best violation, weight float64) {
	for kind, b := range q.violations {
		routine := q.routine.count
		if violationKind(kind) >= firstOrderKind {
			routine = q.routine.order
		}
		if excess := q.profile.strength(b.support) - routine; excess >= minReasonStrength && excess+directness[kind] > weight {
			best, weight = b, excess+directness[kind]
		}
	}
	return best, weight
}

// positions returns where the events that match occur.
func (q *explainer) positions(match func(grammar.Symbol) bool) []int {
	var found []int
	for at, e := range q.sequence {
		if match(e) {
			found = append(found, at)
		}
	}
	return found
}

func (q *explainer) positionsOf(wanted grammar.Symbol) []int {
	return q.positions(func(e grammar.Symbol) bool { return e == wanted })
}

// around returns the positions on either side of the place before a position.
func (q *explainer) around(at int) []int {
	return []int{max(at-1, 0), min(at, len(q.sequence)-1)}
}

// intrudes reports whether the event at a position interrupts a normal step. What
// usually comes with such an event is then not missing: the event is out of place.
func (q *explainer) intrudes(at int) bool {
	before := &q.profile.start
	if at > 0 {
		before = &q.profile.events[q.sequence[at-1]]
	}
	return before.successor(q.sequence[at]) == nil && before.successor(stepAt(q.sequence, at+1).to) != nil
}

// locateMissing returns the first of the absent events that the wanted one goes
// missing with, and the position that it would have had.
func (q *explainer) locateMissing(wanted grammar.Symbol) (grammar.Symbol, int) {
	if !slices.Contains(q.nearest, wanted) {
		q.nearest = q.neighbours.nearest(q.sequence, q.tally, []grammar.Symbol{wanted})
	}
	required := map[grammar.Symbol]bool{wanted: true}
	for _, e := range q.tally.distinct {
		for _, partner := range q.profile.events[e].partners {
			if partner.holds&present != 0 && q.tally.of[partner.event].count == 0 && 2*partner.together >= q.violations[missing].support {
				required[partner.event] = true
			}
		}
	}
	gap := slices.IndexFunc(q.nearest, func(e grammar.Symbol) bool { return required[e] })
	for i, anchor := range slices.Backward(q.nearest[:gap]) {
		if q.tally.of[anchor].count == 0 {
			continue
		}
		// Where the anchor recurs, take the same occurrence of it as the nearest sequence does.
		occurrences := q.positionsOf(anchor)
		nth := len(occurrences) - 1
		if slices.Contains(q.nearest[gap:], anchor) {
			nth = min(nth, countOf(anchor, q.nearest[:i]))
		}
		return q.nearest[gap], occurrences[nth] + 1
	}
	return q.nearest[gap], 0
}

func countOf(wanted grammar.Symbol, sequence []grammar.Symbol) int {
	count := 0
	for _, e := range sequence {
		if e == wanted {
			count++
		}
	}
	return count
}

// densestSeams returns the positions after the few seams that lie closest together.
func (q *explainer) densestSeams() []int {
	const few = 8
	var seams []int
	for i := 1; i < len(q.phrases); i++ {
		if q.phrases[i].Join == grammar.Apart {
			seams = append(seams, int(q.phrases[i-1].End))
		}
	}
	best := seams[:min(len(seams), few)]
	for i := 1; i+few <= len(seams); i++ {
		if seams[i+few-1]-seams[i] < best[few-1]-best[0] {
			best = seams[i : i+few]
		}
	}
	return best
}
