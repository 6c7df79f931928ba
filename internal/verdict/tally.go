package verdict

import "github.com/grammaranomaly/grammaranomaly/internal/grammar"

// A tally says how often and where each event occurs in one sequence.
type tally struct {
	of       []occurrence     // by event
	distinct []grammar.Symbol // in order of first occurrence
}

type occurrence struct{ count, first, last int32 }

// newTally returns a tally for events below a bound. It grows to fit others.
func newTally(events int) *tally { return &tally{of: make([]occurrence, events)} }

// take replaces the tally with that of a sequence.
func (t *tally) take(symbols []grammar.Symbol) {
	for _, e := range t.distinct {
		t.of[e].count = 0
	}
	t.distinct = t.distinct[:0]
	for at, e := range symbols {
		if int(e) >= len(t.of) {
			t.of = append(t.of, make([]occurrence, int(e)+1-len(t.of))...)
		}
		o := &t.of[e]
		if o.count == 0 {
			o.first = int32(at)
			t.distinct = append(t.distinct, e)
		}
		o.count++
		o.last = int32(at)
	}
}
