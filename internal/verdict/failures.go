package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// eventScores scores a sequence for having an event: by how many healthy sequences,
// had they been left out of training, had one as rare and at least as grave. So
// the many new INFO lines of a chatty program say nothing about a new FATAL one.
type eventScores struct {
	known  []float64 // by event
	unseen [template.Fatal + 1]float64
}

// newEventScores takes the severity of each event.
func newEventScores(p *profile, severities []template.Severity, windows bool) eventScores {
	scores := eventScores{known: make([]float64, len(severities))}
	n := p.start.seen
	mass := func(e int) float64 { return p.events[e].share * n }
	var rarestFirst []int
	for e := range severities {
		if p.knows(grammar.Symbol(e)) {
			rarestFirst = append(rarestFirst, e)
		}
	}
	slices.SortStableFunc(rarestFirst, func(a, b int) int { return cmp.Compare(mass(a), mass(b)) })

	for severity := range template.Fatal + 1 {
		// Where training had none, each step in severity makes a new event less expected.
		prior := math.Pow(p.RoutineShare, float64(severity))
		score := func(asRare float64) float64 { return max(0, math.Log10((n+1)/(asRare+prior))) }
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
		if windows && severity >= template.Failure {
			// A window holds many requests, so no window is set aside for one of them. The
			// one-off errors are taken for faults here instead, unless most windows have one.
			singles *= 1 - Below(singles/n, p.MostFaults/p.FirmShare)
		}
		scores.unseen[severity] = score(singles)
		for _, e := range rarestFirst {
			if severities[e] == severity {
				scores.known[e] = score(reach(mass(e)))
			}
		}
	}
	return scores
}
