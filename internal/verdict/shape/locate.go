package shape

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// around returns the positions on either side of the place before a position.
func (q *explainer) around(at int) []int {
	return []int{max(at-1, 0), min(at, len(q.Terminals)-1)}
}

// intrudes reports whether the event at a position interrupts a normal step. What
// usually comes with such an event is then not missing: the event is out of place.
func (q *explainer) intrudes(at int) bool {
	before, after := q.eventAt(at-1), q.eventAt(at+1)
	if before != profile.Edge && !q.Profile.Knows(before) {
		return false
	}
	return !q.Profile.Of(before).LeadsTo(q.Terminals[at]) && q.Profile.Of(before).LeadsTo(after)
}

// locateMissing returns the first of the absent events that the wanted one goes
// missing with, and the position that it would have had.
func (q *explainer) locateMissing(wanted grammar.Symbol) (grammar.Symbol, int) {
	if !slices.Contains(q.findNearest(), wanted) {
		q.nearest = q.Neighbours().NearestHaving(q.Terminals, q.Tally, []grammar.Symbol{wanted})
	}
	required := map[grammar.Symbol]bool{wanted: true}
	for _, e := range q.Tally.Distinct {
		if !q.Profile.Knows(e) {
			continue
		}
		for _, partner := range q.Profile.Events[e].Partners {
			if partner.Holds&profile.Present != 0 && q.Tally.Of[partner.Event].Count == 0 && 2*partner.Together >= q.Firmest[profile.Missing].Support {
				required[partner.Event] = true
			}
		}
	}
	gap := slices.IndexFunc(q.nearest, func(e grammar.Symbol) bool { return required[e] && !slices.Contains(q.accounted, e) })
	if gap < 0 { // only suspected faults had it
		return wanted, len(q.Terminals)
	}
	for i, anchor := range slices.Backward(q.nearest[:gap]) {
		if q.Tally.Of[anchor].Count == 0 {
			continue
		}
		// Where the anchor recurs, take the same occurrence of it as the nearest sequence does.
		occurrences := q.PositionsOf(anchor)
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
	for i := 1; i < len(q.Phrases); i++ {
		if q.Phrases[i].Join == grammar.Apart {
			seams = append(seams, int(q.Phrases[i-1].End))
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
	before := &q.Profile.Start
	if at > 0 {
		before = q.Profile.Of(q.Terminals[at-1])
	}
	return q.Profile.OftenLeads(before, q.Terminals[at])
}

// combinationCulprits returns a position, and those after the seams.
func (q *explainer) combinationCulprits(at int) []int { return append(q.densestSeams(), at) }
