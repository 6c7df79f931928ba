package profile

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Faults in the training data would teach the detector that faults are normal.
// Rarity alone does not tell a fault from a healthy path, so a sample is suspected
// only on one of three grounds: it violates a firm invariant with no excuse, it
// has a warning, or it has an error. The suspicion fades as the oddity becomes
// routine, by its share or by its spread (spread.go), and as all suspects on that ground
// become too many to be faults.
//
// Of 2,600 database sessions, say, 400 update an account and 5 of those deadlock.
// That is 1.2% of the chances, well under the 3% that make an error routine, so
// each of the five weighs 0.004. And 14 of the 200 that add a user meet a duplicate
// key: that is routine, and they weigh 0.96.
const (
	violating = iota
	warning
	failing
	numGrounds
)

// Screen weighs the samples of one run. Order has the sample of each sequence in turn.
func Screen(samples []Sample, order []int32, severities []template.Severity, owners []string, constants *Constants) {
	p := New(samples, len(severities), TotalMass(samples), constants)
	spreads := p.spreadsOf(samples, order)
	failures := make([]float64, len(severities))
	for e, severity := range severities {
		if severity > template.Plain && p.Knows(grammar.Symbol(e)) {
			failures[e] = p.suspectFailure(grammar.Symbol(e), severity) * spreads.events[e].suspicion(severity)
		}
	}

	suspicions := make([][numGrounds]float64, len(samples))
	var shares [numGrounds]float64
	t := NewTally(len(severities))
	var found []Violation
	for i, s := range samples {
		t.Take(s.Events)
		found, _ = p.check(s.Events, t, sequence.Cut{}, found[:0])
		if s.isOrderWithinClockError(found, owners) {
			found = slices.DeleteFunc(found, func(v Violation) bool { return v.Kind >= FirstOrderKind })
		}
		suspicions[i][violating] = p.suspectViolations(found, spreads.rules)
		shares[violating] += p.looseness(found) * float64(s.Count) / p.Start.Seen
		for _, e := range t.Distinct {
			ground := warning
			if severities[e] >= template.Failure {
				ground = failing
			}
			suspicions[i][ground] = max(suspicions[i][ground], failures[e])
		}
		for ground := warning; ground < numGrounds; ground++ {
			shares[ground] += suspicions[i][ground] * float64(s.Count) / p.Start.Seen
		}
	}
	for i := range samples {
		for ground, suspicion := range suspicions[i] {
			samples[i].Weight *= 1 - suspicion*calibration.Below(shares[ground], p.MostFaults)
		}
		samples[i].Weight = max(samples[i].Weight, MinWeight)
	}
}

// isOrderWithinClockError reports whether less than a millisecond decided a step that is out
// of place. The clocks of two programs differ by that much, even on one host. Equal times
// leave the order to the log, unless the steps have different sources.
func (s *Sample) isOrderWithinClockError(found []Violation, owners []string) bool {
	return slices.ContainsFunc(found, func(v Violation) bool {
		if v.Kind != BadStep || v.Event == Edge || v.Other == Edge {
			return false
		}
		least := sequence.NoTime + 1
		if int(max(v.Event, v.Other)) < len(owners) && owners[v.Event] != owners[v.Other] {
			least = sequence.NoTime
		}
		return slices.ContainsFunc(s.Delays, func(delays []sequence.Delay) bool {
			return least <= delays[v.At] && delays[v.At] < sequence.DelayOf(time.Millisecond)
		})
	})
}

// MinWeight keeps sums of weights from being zero.
const MinWeight = 1e-6

// suspectFailure judges an event that tells of trouble by the share of its chances
// that it takes. Each step in severity takes half a decade more to be routine.
func (p *Profile) suspectFailure(e grammar.Symbol, severity template.Severity) float64 {
	context := p.Of(p.Context(e))
	// A step that a sequence takes several times can fail at each, though not independently.
	chances := max(context.Seen*(1+math.Log2(max(1, context.records/context.Seen))), p.FirmShare*p.Start.Seen)
	return calibration.Below(p.Events[e].Seen/chances, p.RoutineShare*math.Pow(10, float64(severity-template.Warning)/2))
}

// suspectViolations judges by the firmest invariant that a sample is an exception
// to. Events that come in several orders may well come in one more, so order
// counts only where an event that has one successor takes another, and that
// overturns the order of a pair too.
func (p *Profile) suspectViolations(found []Violation, spreads map[Rule]spread) float64 {
	var count, pair, step float64
	for _, v := range found {
		h := p.Of(v.Event)
		suspicion := calibration.Below(v.rate(), p.RoutineShare) * (1 - calibration.Below(h.Seen, p.FirmShare*p.Start.Seen/2))
		suspicion *= spreads[v.Rule].suspicion(template.Warning)
		switch {
		case v.Kind < FirstOrderKind:
			// An excuse counts from its second use.
			count = max(count, suspicion*calibration.Below(v.Excused, 2))
		case v.Kind != BadStep:
			pair = max(pair, suspicion)
		case h.hasOneSuccessor(p.Tolerance()):
			step = max(step, suspicion)
		}
	}
	return max(count, min(pair, step))
}

// looseness is as suspectViolations, but counts weaker invariants too. Where many
// sequences violate those, one that violates a firm one is only the end of a long tail.
func (p *Profile) looseness(found []Violation) float64 {
	most := p.suspectViolations(found, nil)
	for _, v := range found {
		if v.Kind < FirstOrderKind {
			most = max(most, calibration.Below(v.rate(), 2*p.Tolerance())*calibration.Below(v.Excused, 2))
		}
	}
	return most
}

func (h *Invariants) hasOneSuccessor(tolerance float64) bool {
	var all, most float64
	for _, s := range h.Successors {
		all, most = all+s.mass, max(most, s.mass)
	}
	return all-most <= tolerance*all
}

// CountSetAside returns how many exceptions each invariant was spared by the weights.
// Faults that trickle in training will trickle on, and that is no incident.
func (p *Profile) CountSetAside(samples []Sample) map[Rule]float64 {
	spared, t := map[Rule]float64{}, NewTally(len(p.Events))
	var found []Violation
	for _, s := range samples {
		if s.Weight > 0.99 {
			continue
		}
		t.Take(s.Events)
		found, _ = p.check(s.Events, t, sequence.Cut{}, found[:0])
		for _, v := range found {
			spared[v.Rule] += float64(s.Count) - s.Mass()
		}
	}
	return spared
}
