package verdict

import (
	"errors"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// Invariants and paces are not stored: Read learns them again from the samples. The
// stored calibration fits only the evidence that it was made from, so a change to
// how evidence is found needs a new version of the model file, and older files are
// calibrated anew as they are read.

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
		writeSample(w, &s)
	}
	w.Float(d.unseenRate)
	for _, t := range append(d.calibration.tails(), &d.lateness) {
		w.Float(t.unit)
		w.Int(len(t.values))
		for i, value := range t.values {
			w.Float(value)
			w.Float(t.decades[i])
		}
	}
	for e, owner := range d.owners {
		w.Bytes([]byte(owner))
		writeShare(w, d.strangeShares[e])
		writeShare(w, d.bursts[e])
		w.Bool(d.coarse[e])
	}
	d.upkeep.write(w)
}

// Read reads a detector from a model file of some version. Of the options it takes
// Vocabulary and Windows.
func Read(r *wire.Reader, version int, options Options) (*Detector, error) {
	d := newDetector(options)
	events := len(d.severities)
	rules := grammar.Rules{Bodies: make([][]grammar.Symbol, r.Len())}
	for i := range rules.Bodies {
		rules.Bodies[i] = readSymbols(r, events, len(rules.Bodies))
	}
	rules.Start = readSymbols(r, events, len(rules.Bodies))
	d.symbols = readSymbols(r, events, len(rules.Bodies))
	d.samples = make([]Sample, len(d.symbols))
	for i := range d.samples {
		d.samples[i] = readSample(r, version)
	}
	d.unseenRate = r.Float()
	d.calibration = &calibration{Constants: &d.constants}
	for _, t := range d.calibration.tails() {
		*t = readTail(r)
	}
	d.owners, d.strangeShares, d.bursts = make([]string, events), make([]float64, events), make([]float64, events)
	coarse := make([]bool, events)
	if version > 1 {
		d.lateness = readTail(r)
		for e := range events {
			d.owners[e], d.strangeShares[e], d.bursts[e] = string(r.Bytes()), readShare(r), readShare(r)
			coarse[e] = r.Bool()
		}
		d.upkeep = readUpkeep(r)
	}
	if err := r.Err(); err != nil {
		return nil, err
	}
	var err error
	d.grammar, err = grammar.FromRules(rules)
	if err != nil {
		return nil, err
	}
	if err := d.checkSamples(); err != nil {
		return nil, err
	}
	markPicked(d.samples)
	d.setCoarse(coarse)
	d.calibration.findRoutine()
	d.derive()
	if version == 1 {
		_, _, err = d.calibrate(func() error { return nil })
	}
	return d, err
}

func (d *Detector) checkSamples() error {
	if !slices.ContainsFunc(d.samples, func(s Sample) bool { return !s.SetAside() }) {
		return errors.New("its training sequences are missing")
	}
	total := 0
	for i, s := range d.samples {
		length := len(d.grammar.Expand(d.symbols[i]))
		total += length
		if s.Count == 0 || s.Weight < minWeight || total > grammar.MaxEvents || slices.ContainsFunc(s.Delays, func(delays []sequence.Delay) bool { return len(delays) != length }) {
			return errors.New("a training sequence is damaged")
		}
	}
	return nil
}

func writeSample(w *wire.Writer, s *Sample) {
	w.Int(min(s.Count, maxStoredCount))
	w.Int(s.Run)
	writeShare(w, s.Weight)
	w.Int(len(s.Delays))
	for _, delays := range s.Delays {
		w.Bytes(delays)
	}
}

func readSample(r *wire.Reader, version int) Sample {
	s := Sample{Count: r.Int(maxStoredCount), Run: r.Int(maxStoredCount), Weight: 1}
	if version == 1 {
		if setAside := r.Bool(); setAside {
			s.Weight = minWeight
		}
		return s
	}
	s.Weight = readShare(r)
	for range r.Len() {
		s.Delays = append(s.Delays, slices.Clone(r.Bytes()))
	}
	return s
}

// Most shares are 0 or 1, and then take one byte.
func writeShare(w *wire.Writer, share float64) {
	if share == 0 || share == 1 {
		w.Int(int(share))
		return
	}
	w.Int(2)
	w.Float(share)
}

func readShare(r *wire.Reader) float64 {
	share := float64(r.Int(2))
	if share == 2 {
		share = r.Float()
	}
	if share < 0 || share > 1 {
		r.Fail(errors.New("a share is not between 0 and 1"))
	}
	return share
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
