package verdict

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A stretch is this many consecutive sequences that could have had an event.
const stretchLength = 50

// measureBursts finds the share that each warning or error reaches in the worst
// tenth of training's stretches. Some come in phases on every healthy day, and the
// next phase is no incident. A single outage in training is too short to count.
func (d *Detector) measureBursts(run []Sample, order []int32, earlier []float64) {
	p, events := d.profile, len(d.severities)
	d.bursts = make([]float64, events)
	copy(d.bursts, earlier)
	contexts := make([]grammar.Symbol, events)
	for e := range contexts {
		contexts[e] = p.context(grammar.Symbol(e))
	}

	trials, hits := map[grammar.Symbol]int{}, map[grammar.Symbol][]int{} // hits are by stretch
	t := newTally(events)
	for _, i := range order {
		t.take(run[i].Events)
		for _, e := range t.distinct {
			if d.severities[e] == template.Plain || run[i].SetAside() {
				continue
			}
			stretch := trials[contexts[e]] / stretchLength
			hits[e] = append(hits[e], make([]int, stretch+1-len(hits[e]))...)
			hits[e][stretch]++
		}
		trials[edge]++
		for _, e := range t.distinct {
			trials[e]++
		}
	}
	for e, counts := range hits {
		stretches := trials[contexts[e]] / stretchLength
		if worst := stretches/10 + 1; stretches > 1 && worst < len(counts) {
			slices.Sort(counts)
			d.bursts[e] = max(d.bursts[e], min(1, float64(counts[len(counts)-1-worst])/stretchLength))
		}
	}
}
