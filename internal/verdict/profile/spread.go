package profile

import (
	"math/bits"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A spread is the set of the equal parts of a training run in which something occurs.
// However rare something is, it is the system's nature if it comes back all through
// training. An outage is as many sequences in a few parts, and a stray fault is in few too.
type spread uint32

const (
	numParts = 32
	// routineParts is the spread from which a warning or a violation is more likely routine than not.
	// Two dozen that are scattered by chance reach 17 parts, and a quarter of training is 8.
	routineParts = 14
)

// spreads has the spread of each event, and of the violations of each invariant.
type spreads struct {
	events []spread
	rules  map[Rule]spread
}

// spreadsOf takes the sample of each sequence in turn.
func (p *Profile) spreadsOf(samples []Sample, order []int32) spreads {
	bySample := make([]spread, len(samples))
	for at, i := range order {
		bySample[i] |= 1 << (at * numParts / len(order))
	}
	all := spreads{make([]spread, len(p.Events)), map[Rule]spread{}}
	var x Examination
	for i, s := range samples {
		x.Count(p, s.Events)
		x.Check(p, s.Events, sequence.Cut{})
		for _, e := range x.Tally.Distinct {
			all.events[e] |= bySample[i]
		}
		// A short cut still begins and ends as others do. What breaks off is no path of its own.
		if slices.ContainsFunc(x.Violations, func(v Violation) bool { return v.Kind == BadStep && (v.Event == Edge || v.Other == Edge) }) {
			continue
		}
		for _, v := range x.Violations {
			all.rules[v.Rule] |= bySample[i]
		}
	}
	return all
}

// suspicion is what is left of the suspicion against something with the spread. Each
// step in severity takes as many parts again to be routine, so a fatal event never is.
func (s spread) suspicion(severity template.Severity) float64 {
	return calibration.Below(float64(bits.OnesCount32(uint32(s))), routineParts*float64(severity))
}
