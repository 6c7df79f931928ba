package verdict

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

// neighbours finds a normal sequence that is like a given one.
type neighbours struct {
	samples []Sample  // commonest first
	with    [][]int32 // by event, the first samples that have it
}

func newNeighbours(samples []Sample, events int) *neighbours {
	n := &neighbours{samples: slices.Clone(samples), with: make([][]int32, events)}
	slices.SortStableFunc(n.samples, func(a, b Sample) int { return cmp.Compare(b.mass(), a.mass()) })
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

// nearest searches the sequences that have any of the given events, or else
// takes the commonest. It leaves the tally of the sequence as it found it.
func (n *neighbours) nearest(symbols []grammar.Symbol, t *tally, having []grammar.Symbol) []grammar.Symbol {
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
func distance(tallied, other []grammar.Symbol, t *tally) float64 {
	shared := 0
	for _, e := range other {
		t.of[e].count--
		if t.of[e].count >= 0 {
			shared++
		}
	}
	for _, e := range other {
		t.of[e].count++
	}
	prefix, suffix := sharedEnds(tallied, other)
	return float64(len(tallied)+len(other)-2*shared) + 1/float64(2+prefix+suffix)
}

// sharedEnds returns the lengths of the common prefix and of the common suffix of the rest.
func sharedEnds[T comparable](a, b []T) (prefix, suffix int) {
	shorter := min(len(a), len(b))
	for prefix < shorter && a[prefix] == b[prefix] {
		prefix++
	}
	for prefix+suffix < shorter && a[len(a)-1-suffix] == b[len(b)-1-suffix] {
		suffix++
	}
	return prefix, suffix
}
