package profile

import "github.com/grammaranomaly/grammaranomaly/internal/grammar"

// A Tally says how often and where each event occurs in one sequence.
type Tally struct {
	Of       []Occurrence     // by event
	Distinct []grammar.Symbol // in order of first occurrence
}

// An Occurrence is an event's count, and its first and last position.
type Occurrence struct{ Count, First, Last int32 }

// NewTally returns a tally for events below a bound. It grows to fit others.
func NewTally(events int) *Tally { return &Tally{Of: make([]Occurrence, events)} }

// Take replaces the tally with that of a sequence.
func (t *Tally) Take(symbols []grammar.Symbol) {
	for _, e := range t.Distinct {
		t.Of[e].Count = 0
	}
	t.Distinct = t.Distinct[:0]
	for at, e := range symbols {
		if int(e) >= len(t.Of) {
			t.Of = append(t.Of, make([]Occurrence, int(e)+1-len(t.Of))...)
		}
		o := &t.Of[e]
		if o.Count == 0 {
			o.First = int32(at)
			t.Distinct = append(t.Distinct, e)
		}
		o.Count++
		o.Last = int32(at)
	}
}
