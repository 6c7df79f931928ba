package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// Faults in the training data would teach the detector that faults are normal.
// Two kinds of sequence are suspected. A deviant is made of common events but
// breaks a firm invariant, as does a request cut off by the end of a file. A
// stranger has a rare event. Without labels a stranger looks just like a rare
// healthy path, so strangers are set aside only when there are about as many
// suspects as a polluted log has. Past maxSuspectShare, variety is taken to be
// the system's nature.
const (
	rareShare       = 0.005 // an event or a step in at most this share of sequences is rare
	firmShare       = 0.1   // an invariant that this share of sequences supports is firm
	minSuspectShare = 0.006
	maxSuspectShare = 0.02
)

// screen sets aside the suspected faults among one run's samples, and returns
// how many sequences they are.
func screen(samples []Sample, events int) int {
	total := totalCount(samples)
	isStranger, takesRareStep := findRare(samples, events, int(rareShare*float64(total)))
	isDeviant := findDeviants(samples, events, isStranger, takesRareStep)
	share := func(marked []bool) float64 {
		count := 0
		for i, s := range samples {
			if marked[i] {
				count += s.Count
			}
		}
		return float64(count) / float64(total)
	}
	deviants := share(isDeviant)
	suspects := deviants + share(isStranger)
	for i := range samples {
		samples[i].SetAside = isDeviant[i] && deviants <= maxSuspectShare ||
			isStranger[i] && minSuspectShare <= suspects && suspects <= maxSuspectShare
	}
	return total - totalCount(normalOnes(samples))
}

// findDeviants marks the samples that take a rare step and break a firm invariant of
// those that take none. Of the invariants of order only a fixed next step counts,
// since events that come in several orders may well come in one more.
func findDeviants(samples []Sample, events int, isStranger, takesRareStep []bool) []bool {
	isDeviant := make([]bool, len(samples))
	var plain []Sample
	for i, s := range samples {
		if !takesRareStep[i] {
			plain = append(plain, s)
		}
	}
	if len(plain) == 0 || len(plain) == len(samples) {
		return isDeviant
	}
	p := newProfile(plain, events, totalCount(plain))
	firm := firmShare * float64(totalCount(samples))
	t := newTally(events)
	var found violations
	for i, s := range samples {
		if isStranger[i] || !takesRareStep[i] {
			continue
		}
		t.take(s.Events)
		p.check(s.Events, t, Cut{}, &found)
		isDeviant[i] = slices.ContainsFunc(found[:firstOrderKind], func(b violation) bool {
			return b.support >= firm && p.events[b.event].seen >= firm
		})
		for at, e := range s.Events {
			h, next := &p.events[e], stepAt(s.Events, at+1).to
			if h.seen >= firm && len(h.successors) == 1 && h.successor(next) == nil && found[premature].support+found[unfollowed].support >= firm {
				isDeviant[i] = true
			}
		}
	}
	return isDeviant
}

// findRare reports for each sample whether it has an event, and a step, that at
// most limit sequences have.
func findRare(samples []Sample, events, limit int) (hasRareEvent, takesRareStep []bool) {
	type usage struct{ sequences, lastSample int }
	use := func(u usage, sample int) usage {
		if u.sequences == 0 || u.lastSample != sample {
			u = usage{u.sequences + samples[sample].Count, sample}
		}
		return u
	}
	eventUse := make([]usage, events)
	for i, s := range samples {
		for _, e := range s.Events {
			eventUse[e] = use(eventUse[e], i)
		}
	}
	hasRareEvent = make([]bool, len(samples))
	takesRareStep = make([]bool, len(samples))
	stepUse := map[step]usage{}
	for i, s := range samples {
		for _, e := range s.Events {
			hasRareEvent[i] = hasRareEvent[i] || eventUse[e].sequences <= limit
		}
		// Leaving these out keeps the steps few when events are many.
		if hasRareEvent[i] {
			continue
		}
		for at := range len(s.Events) + 1 {
			if step := stepAt(s.Events, at); stepUse[step].sequences <= limit {
				stepUse[step] = use(stepUse[step], i)
			}
		}
	}
	for i, s := range samples {
		takesRareStep[i] = hasRareEvent[i]
		for at := 0; at <= len(s.Events) && !takesRareStep[i]; at++ {
			takesRareStep[i] = stepUse[stepAt(s.Events, at)].sequences <= limit
		}
	}
	return hasRareEvent, takesRareStep
}

type step struct{ from, to grammar.Symbol }

// stepAt returns the step that leads to a position, which may be the end.
func stepAt(sequence []grammar.Symbol, at int) step {
	s := step{edge, edge}
	if at > 0 {
		s.from = sequence[at-1]
	}
	if at < len(sequence) {
		s.to = sequence[at]
	}
	return s
}
