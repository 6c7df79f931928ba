package profile

import (
	"cmp"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
)

// The search looks at the commonest sequences with each of the rarest few
// events, so its cost does not grow with the training data.
const (
	sequencesPerEvent = 128
	eventsSearched    = 3
)

// Neighbours finds a normal sequence that is like a given one.
type Neighbours struct {
	samples []Sample  // commonest first
	with    [][]int32 // by event, the first samples that have it
}

// NewNeighbours indexes the healthy samples.
func NewNeighbours(samples []Sample, events int) *Neighbours {
	n := &Neighbours{samples: slices.Clone(samples), with: make([][]int32, events)}
	slices.SortStableFunc(n.samples, func(a, b Sample) int { return cmp.Compare(b.Mass(), a.Mass()) })
	for i, s := range n.samples {
		if s.SetAside() {
			continue
		}
		for _, e := range s.Events {
			if list := n.with[e]; len(list) == 0 || len(list) < sequencesPerEvent && list[len(list)-1] != int32(i) {
				n.with[e] = append(list, int32(i))
			}
		}
	}
	return n
}

// NearestHaving searches the sequences that have any of the given events, or else
// takes the commonest. It leaves the tally of the sequence as it found it.
func (n *Neighbours) NearestHaving(symbols []grammar.Symbol, t *Tally, having []grammar.Symbol) []grammar.Symbol {
	var candidates []int32
	for _, e := range having {
		candidates = append(candidates, n.with[e]...)
	}
	slices.Sort(candidates)
	best, least := n.samples[0].Events, math.Inf(1)
	for _, i := range slices.Compact(candidates) {
		other := n.samples[i].Events
		if math.Abs(float64(len(other)-len(symbols))) >= least {
			continue
		}
		if d := distance(symbols, other, t); d < least {
			best, least = other, d
		}
	}
	return best
}

// distance counts the events that one sequence has and the other lacks. Its
// fraction favours sequences that start and end alike.
func distance(tallied, other []grammar.Symbol, t *Tally) float64 {
	shared := 0
	for _, e := range other {
		t.Of[e].Count--
		if t.Of[e].Count >= 0 {
			shared++
		}
	}
	for _, e := range other {
		t.Of[e].Count++
	}
	prefix, suffix := SharedEnds(tallied, other)
	return float64(len(tallied)+len(other)-2*shared) + 1/float64(2+prefix+suffix)
}

// SharedEnds returns the lengths of the common prefix and of the common suffix of the rest.
func SharedEnds[T comparable](a, b []T) (prefix, suffix int) {
	shorter := min(len(a), len(b))
	for prefix < shorter && a[prefix] == b[prefix] {
		prefix++
	}
	for prefix+suffix < shorter && a[len(a)-1-suffix] == b[len(b)-1-suffix] {
		suffix++
	}
	return prefix, suffix
}

// Nearest searches among the sequences that share one of the rarest known events.
func (n *Neighbours) Nearest(p *Profile, symbols []grammar.Symbol, t *Tally) []grammar.Symbol {
	known := slices.DeleteFunc(slices.Clone(t.Distinct), func(e grammar.Symbol) bool { return !p.Knows(e) || len(n.with[e]) == 0 })
	slices.SortStableFunc(known, func(a, b grammar.Symbol) int { return cmp.Compare(p.Events[a].Seen, p.Events[b].Seen) })
	return n.NearestHaving(symbols, t, known[:min(len(known), eventsSearched)])
}
