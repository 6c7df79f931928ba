package verdict

import (
	"errors"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// Invariants are not stored: Read learns them again from the samples. The stored
// calibration fits only the evidence that it was made from, so a change to how
// evidence is found needs a new version of the model file.

const maxStoredCount = math.MaxInt32

// Write appends the detector to a model file's payload.
func (d *Detector) Write(w *wire.Writer) {
	rules := d.grammar.Rules()
	w.Int(len(rules.Bodies))
	for _, body := range rules.Bodies {
		writeSymbols(w, body)
	}
	writeSymbols(w, rules.Start)
	writeSymbols(w, d.symbols)
	for _, s := range d.samples {
		w.Int(min(s.Count, maxStoredCount))
		w.Int(s.Run)
		w.Bool(s.SetAside)
	}
	w.Float(d.unseenRate)
	for _, t := range d.calibration.tails() {
		w.Float(t.unit)
		w.Int(len(t.values))
		for i, value := range t.values {
			w.Float(value)
			w.Float(t.decades[i])
		}
	}
}

// Read reads a detector for a number of known events.
func Read(r *wire.Reader, events int) (*Detector, error) {
	rules := grammar.Rules{Bodies: make([][]grammar.Symbol, r.Len())}
	for i := range rules.Bodies {
		rules.Bodies[i] = readSymbols(r, events, len(rules.Bodies))
	}
	rules.Start = readSymbols(r, events, len(rules.Bodies))
	d := &Detector{symbols: readSymbols(r, events, len(rules.Bodies)), calibration: &calibration{}}
	d.samples = make([]Sample, len(d.symbols))
	for i := range d.samples {
		d.samples[i] = Sample{Count: r.Int(maxStoredCount), Run: r.Int(maxStoredCount), SetAside: r.Bool()}
	}
	d.unseenRate = r.Float()
	for _, t := range d.calibration.tails() {
		*t = readTail(r)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	if len(normalOnes(d.samples)) == 0 || slices.ContainsFunc(d.samples, func(s Sample) bool { return s.Count == 0 }) {
		return nil, errors.New("its training sequences are missing")
	}
	var err error
	if d.grammar, err = grammar.FromRules(rules); err != nil {
		return nil, err
	}
	markPicked(d.samples)
	d.calibration.findRoutine()
	d.derive(events)
	return d, nil
}

func (c *calibration) tails() []*tail {
	return []*tail{&c.novelty, &c.rarity, &c.count, &c.order, &c.suspicion}
}

// A symbol is stored as twice its number, plus one for a rule.
func writeSymbols(w *wire.Writer, symbols []grammar.Symbol) {
	w.Int(len(symbols))
	for _, s := range symbols {
		if s.IsRule() {
			w.Int(2*s.Rule() + 1)
		} else {
			w.Int(2 * int(s))
		}
	}
}

func readSymbols(r *wire.Reader, events, rules int) []grammar.Symbol {
	symbols := make([]grammar.Symbol, r.Len())
	for i := range symbols {
		code := r.Int(math.MaxInt32)
		number, limit := code/2, events
		symbols[i] = grammar.Symbol(number)
		if code%2 == 1 {
			symbols[i], limit = grammar.MaxTerminals+symbols[i], rules
		}
		if number >= limit {
			r.Fail(errors.New("it uses an event or a rule that it does not define"))
		}
	}
	return symbols
}

func readTail(r *wire.Reader) tail {
	t := tail{unit: r.Float()}
	for range r.Len() {
		t.values, t.decades = append(t.values, r.Float()), append(t.decades, r.Float())
	}
	if t.unit < minNoveltyUnit || len(t.values) == 0 || t.decades[0] != 0 || !slices.IsSorted(t.values) || !slices.IsSorted(t.decades) {
		r.Fail(errors.New("its calibration is out of order"))
	}
	return t
}
