package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// positions returns where the events that match occur.
func (q *explainer) positions(match func(grammar.Symbol) bool) []int {
	var found []int
	for at, e := range q.terminals {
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
	return []int{max(at-1, 0), min(at, len(q.terminals)-1)}
}

// intrudes reports whether the event at a position interrupts a normal step. What
// usually comes with such an event is then not missing: the event is out of place.
func (q *explainer) intrudes(at int) bool {
	before, after := edge, edge
	if at > 0 {
		before = q.terminals[at-1]
	}
	if at+1 < len(q.terminals) {
		after = q.terminals[at+1]
	}
	if before != edge && !q.profile.knows(before) {
		return false
	}
	return !q.profile.of(before).leadsTo(q.terminals[at]) && q.profile.of(before).leadsTo(after)
}

// locateMissing returns the first of the absent events that the wanted one goes
// missing with, and the position that it would have had.
func (q *explainer) locateMissing(wanted grammar.Symbol) (grammar.Symbol, int) {
	if !slices.Contains(q.findNearest(), wanted) {
		q.nearest = q.neighbourhood().nearest(q.terminals, q.tally, []grammar.Symbol{wanted})
	}
	required := map[grammar.Symbol]bool{wanted: true}
	for _, e := range q.tally.distinct {
		if !q.profile.knows(e) {
			continue
		}
		for _, partner := range q.profile.events[e].partners {
			if partner.holds&present != 0 && q.tally.of[partner.event].count == 0 && 2*partner.together >= q.firmest[missing].support {
				required[partner.event] = true
			}
		}
	}
	gap := slices.IndexFunc(q.nearest, func(e grammar.Symbol) bool { return required[e] && !slices.Contains(q.accounted, e) })
	if gap < 0 { // only suspected faults had it
		return wanted, len(q.terminals)
	}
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

func countOf(wanted grammar.Symbol, symbols []grammar.Symbol) int {
	count := 0
	for _, e := range symbols {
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

// isUsual reports whether the event at a position often follows the one before it.
func (q *explainer) isUsual(at int) bool {
	before := &q.profile.start
	if at > 0 {
		before = q.profile.of(q.terminals[at-1])
	}
	return q.profile.oftenLeads(before, q.terminals[at])
}

// combinationCulprits returns a position, and those after the seams.
func (q *explainer) combinationCulprits(at int) []int { return append(q.densestSeams(), at) }
