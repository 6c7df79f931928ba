package verdict

import (
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// scratch is the room for judging one sequence.
type scratch struct {
	examination
	terminals []grammar.Symbol
	unseen    map[template.ID]grammar.Symbol
	late      []lateStep
	shape     shape // one that is not remembered
}

func (d *Detector) borrow() *scratch {
	if x, ok := d.scratch.Get().(*scratch); ok {
		return x
	}
	return &scratch{examination: examination{tally: newTally(len(d.severities))}}
}

// encode turns steps into terminals, numbering the unseen events on from the
// known, and returns how many were unseen.
func (x *scratch) encode(steps []sequence.Step, known int) (unseen int) {
	if cap(x.terminals) < len(steps) {
		x.terminals = make([]grammar.Symbol, 2*len(steps))
	}
	symbols := x.terminals[:len(steps)]
	x.terminals = symbols
	for i := range steps {
		e := steps[i].Event
		if e < template.ID(known) {
			symbols[i] = grammar.Symbol(e)
			continue
		}
		if unseen == 0 {
			x.forgetUnseen()
		}
		unseen++
		symbol, ok := x.unseen[e]
		if !ok {
			symbol = grammar.Symbol(known + len(x.unseen))
			x.unseen[e] = symbol
		}
		symbols[i] = symbol
	}
	return unseen
}

func (x *scratch) forgetUnseen() {
	// Clearing costs as much as the map ever held.
	const largestKept = 1 << 10
	if x.unseen == nil || len(x.unseen) > largestKept {
		x.unseen = map[template.ID]grammar.Symbol{}
	}
	clear(x.unseen)
}
