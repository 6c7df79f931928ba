package failure

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A stretch is this many consecutive sequences that could have had an event.
const stretchLength = 50

// Train finds the share that each warning or error reaches in the worst
// tenth of training's stretches. Some come in phases on every healthy day, and the
// next phase is no incident. A single outage in training is too short to count.
func (v *Evidence) Train(training *evidence.Training) error {
	p, events, run := v.model.Profile, len(v.model.Causes), training.Run
	v.inherit(training)
	contexts := make([]grammar.Symbol, events)
	for e := range contexts {
		contexts[e] = p.Context(grammar.Symbol(e))
	}

	trials, hits := map[grammar.Symbol]int{}, map[grammar.Symbol][]int{} // hits are by stretch
	t := profile.NewTally(events)
	for _, i := range training.Order {
		t.Take(run[i].Events)
		for _, e := range t.Distinct {
			if v.model.Severities[e] == template.Plain || run[i].SetAside() {
				continue
			}
			stretch := trials[contexts[e]] / stretchLength
			hits[e] = append(hits[e], make([]int, stretch+1-len(hits[e]))...)
			hits[e][stretch]++
		}
		trials[profile.Edge]++
		for _, e := range t.Distinct {
			trials[e]++
		}
	}
	for e, counts := range hits {
		stretches := trials[contexts[e]] / stretchLength
		if worst := stretches/10 + 1; stretches > 1 && worst < len(counts) {
			slices.Sort(counts)
			v.bursts[e] = max(v.bursts[e], min(1, float64(counts[len(counts)-1-worst])/stretchLength))
		}
	}
	return nil
}

// inherit keeps the bursts of earlier runs, whose order is no longer known.
func (v *Evidence) inherit(training *evidence.Training) {
	v.bursts = make([]float64, len(v.model.Causes))
	earlier, ok := training.Earlier.(*Evidence)
	if !ok {
		return
	}
	for e, burst := range earlier.bursts {
		id := template.ID(e)
		if training.Refreshed != nil {
			id = training.Refreshed[e]
		}
		if id.Known() {
			v.bursts[id] = burst
		}
	}
}

// Write stores the bursts.
func (v *Evidence) Write(w *wire.Writer) {
	for _, burst := range v.bursts {
		w.Share(burst)
	}
}

// Read reads what Write wrote.
func (v *Evidence) Read(r *wire.Reader) {
	v.bursts = make([]float64, len(v.model.Causes))
	for e := range v.bursts {
		v.bursts[e] = r.Share()
	}
}
