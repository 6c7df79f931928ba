package evidence

import (
	"cmp"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// EventScores scores a sequence for having an event: by how many healthy sequences,
// had they been left out of training, had one as rare and at least as grave. So
// the many new INFO lines of a chatty program say nothing about a new FATAL one.
type EventScores struct {
	known  []float64 // by event
	unseen [template.Fatal + 1]float64
}

// ScoreEvents scores the model's events. Given the share of sequences with a one-off event
// of some severity or above, healthy says how far those are to be taken as healthy.
func (m *Model) ScoreEvents(healthy func(severity template.Severity, share float64) float64) EventScores {
	p, severities := m.Profile, m.Severities
	scores := EventScores{known: make([]float64, len(severities))}
	n := p.Start.Seen
	mass := func(e int) float64 { return p.Events[e].Share * n }
	var rarestFirst []int
	for e := range severities {
		if p.Knows(grammar.Symbol(e)) {
			rarestFirst = append(rarestFirst, e)
		}
	}
	slices.SortStableFunc(rarestFirst, func(a, b int) int { return cmp.Compare(mass(a), mass(b)) })

	for severity := range template.Fatal + 1 {
		// Where training had none, each step in severity makes a new event less expected.
		prior := math.Pow(p.RoutineShare, float64(severity))
		score := func(asRare float64) float64 { return max(0, calibration.Decades(n, asRare, prior)) }
		asRare, next := 0.0, 0
		reach := func(own float64) float64 {
			const rounding = 1e-6
			for ; next < len(rarestFirst) && mass(rarestFirst[next]) <= own+1+rounding; next++ {
				if e := rarestFirst[next]; severities[e] >= severity {
					asRare += mass(e)
				}
			}
			return asRare
		}

		singles := reach(0)
		scores.unseen[severity] = score(singles * healthy(severity, singles/n))
		for _, e := range rarestFirst {
			if severities[e] == severity {
				scores.known[e] = score(reach(mass(e)))
			}
		}
	}
	return scores
}

// Of returns the score of one of a case's events.
func (s *EventScores) Of(c *Case, e grammar.Symbol) float64 {
	if c.Profile.Knows(e) {
		return s.known[e]
	}
	return s.unseen[c.Severity(e)]
}
