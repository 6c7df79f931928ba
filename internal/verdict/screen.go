package verdict

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Faults in the training data would teach the detector that faults are normal.
// Rarity alone does not tell a fault from a healthy path, so a sample is suspected
// only on one of three grounds: it violates a firm invariant with no excuse, it
// has a warning, or it has an error. The suspicion fades as the oddity becomes
// routine, and as all suspects on that ground become too many to be faults.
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

// screen weighs the samples of one run.
func screen(samples []Sample, severities []template.Severity, owners []string, constants *Constants) {
	p := newProfile(samples, len(severities), totalMass(samples), constants)
	failures := make([]float64, len(severities))
	for e, severity := range severities {
		if severity > template.Plain && p.knows(grammar.Symbol(e)) {
			failures[e] = p.suspectFailure(grammar.Symbol(e), severity)
		}
	}

	suspicions := make([][numGrounds]float64, len(samples))
	var shares [numGrounds]float64
	t := newTally(len(severities))
	var found []violation
	for i, s := range samples {
		t.take(s.Events)
		found, _ = p.check(s.Events, t, sequence.Cut{}, found[:0])
		if s.isMisorderedByAHair(found, owners) {
			found = slices.DeleteFunc(found, func(v violation) bool { return v.kind >= firstOrderKind })
		}
		suspicions[i][violating] = p.suspectViolations(found)
		shares[violating] += p.looseness(found) * float64(s.Count) / p.start.seen
		for _, e := range t.distinct {
			ground := warning
			if severities[e] >= template.Failure {
				ground = failing
			}
			suspicions[i][ground] = max(suspicions[i][ground], failures[e])
		}
		for ground := warning; ground < numGrounds; ground++ {
			shares[ground] += suspicions[i][ground] * float64(s.Count) / p.start.seen
		}
	}
	for i := range samples {
		for ground, suspicion := range suspicions[i] {
			samples[i].Weight *= 1 - suspicion*Below(shares[ground], p.MostFaults)
		}
		samples[i].Weight = max(samples[i].Weight, minWeight)
	}
}

// isMisorderedByAHair reports whether less than a millisecond decided a step that is out
// of place. The clocks of two programs differ by that much, even on one host. Equal times
// leave the order to the log, unless the steps have different sources.
func (s *Sample) isMisorderedByAHair(found []violation, owners []string) bool {
	return slices.ContainsFunc(found, func(v violation) bool {
		if v.kind != badStep || v.event == edge || v.other == edge {
			return false
		}
		least := sequence.NoTime + 1
		if int(max(v.event, v.other)) < len(owners) && owners[v.event] != owners[v.other] {
			least = sequence.NoTime
		}
		return slices.ContainsFunc(s.Delays, func(delays []sequence.Delay) bool {
			return least <= delays[v.at] && delays[v.at] < sequence.DelayOf(time.Millisecond)
		})
	})
}

// minWeight keeps sums of weights from being zero.
const minWeight = 1e-6

// suspectFailure judges an event that tells of trouble by the share of its chances
// that it takes. Each step in severity takes half a decade more to be routine.
func (p *profile) suspectFailure(e grammar.Symbol, severity template.Severity) float64 {
	context := p.of(p.context(e))
	// A step that a sequence takes several times can fail at each, though not independently.
	chances := max(context.seen*(1+math.Log2(max(1, context.records/context.seen))), p.FirmShare*p.start.seen)
	return Below(p.events[e].seen/chances, p.RoutineShare*math.Pow(10, float64(severity-template.Warning)/2))
}

// suspectViolations judges by the firmest invariant that a sample is an exception
// to. Events that come in several orders may well come in one more, so order
// counts only where an event that has one successor takes another, and that
// overturns the order of a pair too.
func (p *profile) suspectViolations(found []violation) float64 {
	var count, pair, step float64
	for _, v := range found {
		h := p.of(v.event)
		suspicion := Below(v.rate(), p.RoutineShare) * (1 - Below(h.seen, p.FirmShare*p.start.seen/2))
		switch {
		case v.kind < firstOrderKind:
			// An excuse counts from its second use.
			count = max(count, suspicion*Below(v.excused, 2))
		case v.kind != badStep:
			pair = max(pair, suspicion)
		case h.hasOneSuccessor(p.tolerance()):
			step = max(step, suspicion)
		}
	}
	return max(count, min(pair, step))
}

// looseness is as suspectViolations, but counts weaker invariants too. Where many
// sequences violate those, one that violates a firm one is only the end of a long tail.
func (p *profile) looseness(found []violation) float64 {
	most := p.suspectViolations(found)
	for _, v := range found {
		if v.kind < firstOrderKind {
			most = max(most, Below(v.rate(), 2*p.tolerance())*Below(v.excused, 2))
		}
	}
	return most
}

func (h *invariants) hasOneSuccessor(tolerance float64) bool {
	var all, most float64
	for _, s := range h.successors {
		all, most = all+s.mass, max(most, s.mass)
	}
	return all-most <= tolerance*all
}

// countLapses returns how many exceptions each invariant was spared by the weights.
// Faults that trickle in training will trickle on, and that is no incident.
func (p *profile) countLapses(samples []Sample) map[rule]float64 {
	lapses, t := map[rule]float64{}, newTally(len(p.events))
	var found []violation
	for _, s := range samples {
		if s.Weight > 0.99 {
			continue
		}
		t.take(s.Events)
		found, _ = p.check(s.Events, t, sequence.Cut{}, found[:0])
		for _, v := range found {
			lapses[v.rule] += float64(s.Count) - s.mass()
		}
	}
	return lapses
}
