package grammar

import (
	"errors"
	"fmt"
)

// ErrTooLarge reports sequences that together pass MaxEvents.
var ErrTooLarge = fmt.Errorf("the distinct sequences have more than %d events in all", MaxEvents)

// Train compresses sequences of terminals, in order. It also returns the one
// symbol that stands for each sequence.
func Train(sequences [][]Symbol) (*Grammar, []Symbol, error) {
	total := 0
	for _, sequence := range sequences {
		if len(sequence) == 0 {
			return nil, nil, errors.New("a sequence is empty")
		}
		total += len(sequence)
	}
	if total > MaxEvents {
		return nil, nil, ErrTooLarge
	}

	empty := &Grammar{}
	empty.rules.reset(0)
	t := transform{text: make([]Symbol, 0, total)}
	t.reset(empty, 0)
	var start []Symbol
	symbols := make([]Symbol, len(sequences))
	for i, sequence := range sequences {
		symbols[i] = t.learn(sequence)
		if t.tail != none {
			start = append(start, symbols[i])
		}
	}
	g, err := FromRules(Rules{Start: start, Bodies: bodiesOf(t.gaps, t.numRules)})
	return g, symbols, err
}

// learn reads a sequence into the grammar and returns its symbol.
func (t *transform) learn(sequence []Symbol) Symbol {
	start := len(t.text)
	t.text = append(t.text, sequence...)
	t.growing = false
	phrase, length := t.match(start)
	t.begin(phrase, start)
	for at := start + length; at < len(t.text); at += length {
		phrase, length = t.match(at)
		t.push(phrase, at)
	}
	if t.growing {
		t.settle(len(t.text))
	}
	if t.tail == none {
		return t.last
	}
	t.rules.insert(t.text, 0, t.own, span{int32(start), int32(len(t.text))})
	return t.own
}
