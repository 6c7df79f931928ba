package verdict

import (
	"errors"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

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
	for _, s := range d.model.Samples {
		writeSample(w, &s)
	}
	for e, owner := range d.model.Owners {
		w.String(owner)
		w.Bool(d.coarse[e])
	}
	w.Int(len(d.members))
	for _, m := range d.members {
		var section wire.Writer
		m.Write(&section)
		w.String(m.Name)
		w.Bytes(section.Data)
	}
}

// Read reads a detector from a model file of some version. Of the options it takes
// Vocabulary and Windows.
func Read(r *wire.Reader, version int, options Options) (d *Detector, err error) {
	d = newDetector(options)
	d.countsAsStamped = version < 3
	events := len(d.model.Causes)
	rules := grammar.Rules{Bodies: make([][]grammar.Symbol, r.Len())}
	for i := range rules.Bodies {
		rules.Bodies[i] = readSymbols(r, events, len(rules.Bodies))
	}
	rules.Start = readSymbols(r, events, len(rules.Bodies))
	d.symbols = readSymbols(r, events, len(rules.Bodies))
	d.model.Samples = make([]Sample, len(d.symbols))
	for i := range d.model.Samples {
		d.model.Samples[i] = readSample(r, version)
	}
	d.model.Owners, d.coarse = make([]string, events), make([]bool, events)
	stored := d.readSections(r, version)
	if err := r.Err(); err != nil {
		return nil, err
	}
	if d.grammar, err = grammar.FromRules(rules); err != nil {
		return nil, err
	}
	if err := d.checkSamples(); err != nil {
		return nil, err
	}
	profile.MarkPicked(d.model.Samples)
	d.setCoarse(d.coarse)
	d.expandSamples()
	d.assemble()
	if err := d.restore(stored); err != nil {
		return nil, err
	}
	return d, nil
}

// sections has what each kind of evidence stored, by its name.
type sections map[string][]byte

func (d *Detector) readSections(r *wire.Reader, version int) sections {
	if version < 3 {
		return d.readEarlyFormat(r, version)
	}
	for e := range d.coarse {
		d.model.Owners[e], d.coarse[e] = r.String(), r.Bool()
	}
	stored := sections{}
	for range r.Len() {
		name := r.String()
		stored[name] = r.Bytes()
	}
	return stored
}

// restore has each kind of evidence read its section, or train if the file has none.
func (d *Detector) restore(stored sections) error {
	training := evidence.Training{Advance: func() error { return nil }}
	for _, m := range d.members {
		var err error
		if section, ok := stored[m.Name]; ok {
			r := wire.NewReader(section)
			m.Read(r)
			err = r.Close()
		} else {
			err = d.train(m, &training)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *Detector) checkSamples() error {
	if len(d.model.Samples) > 0 && !slices.ContainsFunc(d.model.Samples, func(s Sample) bool { return !s.SetAside() }) {
		return errors.New("its training sequences are missing")
	}
	total := 0
	for i, s := range d.model.Samples {
		length := len(d.grammar.Expand(d.symbols[i]))
		total += length
		if s.Count == 0 || s.Weight < profile.MinWeight || total > grammar.MaxEvents || slices.ContainsFunc(s.Delays, func(delays []sequence.Delay) bool { return len(delays) != length }) {
			return errors.New("a training sequence is damaged")
		}
	}
	return nil
}

func writeSample(w *wire.Writer, s *Sample) {
	w.Int(min(s.Count, maxStoredCount))
	w.Int(s.Run)
	w.Share(s.Weight)
	w.Int(len(s.Delays))
	for _, delays := range s.Delays {
		w.Bytes(delays)
	}
}

func readSample(r *wire.Reader, version int) Sample {
	s := Sample{Count: r.Int(maxStoredCount), Run: r.Int(maxStoredCount), Weight: 1}
	if version == 1 {
		if setAside := r.Bool(); setAside {
			s.Weight = profile.MinWeight
		}
		return s
	}
	s.Weight = r.Share()
	for range r.Len() {
		s.Delays = append(s.Delays, slices.Clone(r.Bytes()))
	}
	return s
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
