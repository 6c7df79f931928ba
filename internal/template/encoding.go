package template

import (
	"errors"
	"fmt"
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// formatVersion is the first byte of a stored vocabulary, whose layout is in
// docs/internals/templates.md.
//
// A vocabulary holds hashes of words, so it means the same only while messages
// are read the same way. It stores its word lists and switches, so those may
// grow. The hashes, the limits of a sentence and when one fits a pattern may not
// change without a new switch; TestStoredVocabularyKeepsItsMeaning watches over
// this. Training and the wording of names are free to improve.
const formatVersion = 3

// MarshalBinary encodes the vocabulary. It holds names but no example.
func (v *Vocabulary) MarshalBinary() ([]byte, error) {
	w := &wire.Writer{Data: []byte{formatVersion}}
	w.String(v.spec.Attribute)
	writeStrings(w, v.spec.Masks)
	writeStrings(w, v.names)
	for _, severity := range v.severities {
		w.Int(int(severity))
	}
	if v.spec.Attribute != "" {
		hashes := make([]uint64, v.Len())
		for hash, id := range v.attributes {
			hashes[id] = hash
		}
		for _, hash := range hashes {
			w.Uint64(hash)
		}
		return w.Data, nil
	}
	v.reader.EncodeRules(w)
	w.Int(len(v.index.patterns))
	for i := range v.index.patterns {
		v.index.patterns[i].write(w)
	}
	for i := range v.values {
		v.values[i].write(w)
	}
	return w.Data, nil
}

// UnmarshalVocabulary decodes what [Vocabulary.MarshalBinary] wrote, in this
// release or an earlier one. It is safe on any bytes and keeps none of them.
func UnmarshalVocabulary(data []byte) (*Vocabulary, error) {
	if len(data) == 0 {
		return nil, errors.New("the vocabulary is empty")
	}
	if data[0] < 1 || data[0] > formatVersion {
		return nil, fmt.Errorf("the vocabulary has format version %d, and this release reads versions 1 to %d", data[0], formatVersion)
	}
	v, err := readVocabulary(wire.NewReader(data[1:]), data[0] == 1)
	if err != nil {
		return nil, fmt.Errorf("the vocabulary is corrupt: %w", err)
	}
	return v, nil
}

func readVocabulary(in *wire.Reader, format1 bool) (*Vocabulary, error) {
	spec := Spec{Attribute: in.String(), Masks: readStrings(in, MaxMasks)}
	maxEvents := MaxTemplates
	if spec.Attribute != "" {
		maxEvents = MaxValues
	}
	names := readStrings(in, maxEvents)
	severities := make([]Severity, len(names))
	for i := 0; i < len(names) && !format1; i++ {
		severities[i] = Severity(in.Int(int(Fatal)))
	}
	reader, err := readReader(in, spec, format1)
	if err != nil {
		return nil, err
	}
	v := newVocabulary(spec, reader)
	v.names, v.severities = names, severities
	if spec.Attribute != "" {
		v.readAttributes(in)
	} else {
		v.readTemplates(in, format1)
	}
	if err := in.Close(); err != nil {
		return nil, err
	}
	if format1 {
		v.rateByNames()
	}
	v.prepare()
	return v, nil
}

func readReader(in *wire.Reader, spec Spec, format1 bool) (logtext.Reader, error) {
	switch {
	case in.Err() != nil:
		return logtext.Reader{}, in.Err()
	case spec.Attribute != "":
		return logtext.NewReader(spec.Masks) // it only rates unseen values
	case format1:
		return logtext.NewFormat1Reader(spec.Masks)
	}
	return logtext.DecodeReader(in, spec.Masks)
}

func (v *Vocabulary) readAttributes(in *wire.Reader) {
	for id := range v.names {
		v.attributes[in.Uint64()] = ID(id)
	}
	if len(v.attributes) != v.Len() {
		in.Fail(errors.New("two events have the same value"))
	}
}

func (v *Vocabulary) readTemplates(in *wire.Reader, format1 bool) {
	var patterns []pattern
	for n := in.Int(MaxTemplates); n > 0 && in.Err() == nil; n-- {
		patterns = append(patterns, readPattern(in, v.Len()))
	}
	v.setPatterns(patterns)
	v.values = make([]eventValues, v.Len())
	for id, name := range v.names {
		if format1 {
			v.names[id] = v.reader.WithoutSecrets(name)
		} else {
			v.values[id] = readEventValues(in)
		}
	}
}

func writeStrings(w *wire.Writer, list []string) {
	w.Int(len(list))
	for _, s := range list {
		w.String(s)
	}
}

func readStrings(in *wire.Reader, limit int) (list []string) {
	for n := in.Int(limit); n > 0 && in.Err() == nil; n-- {
		list = append(list, in.String())
	}
	return list
}

func writeInts(w *wire.Writer, numbers ...int) {
	for _, n := range numbers {
		w.Int(n)
	}
}

func readByte(in *wire.Reader, limit int) uint8 { return uint8(in.Int(limit)) }

func (p *pattern) write(w *wire.Writer) {
	writeInts(w, int(p.event), int(p.level), len(p.words))
	for _, hash := range p.words {
		w.Uint64(hash)
	}
	for _, h := range p.placeholders {
		writeInts(w, int(h.takes), int(h.words), int(h.least), int(h.most))
	}
}

func readPattern(in *wire.Reader, events int) pattern {
	p := pattern{event: ID(in.Int(events - 1)), level: logtext.Level(in.Int(int(logtext.Fatal)))}
	for range in.Int(logtext.MaxWords) {
		p.words = append(p.words, in.Uint64())
	}
	for range len(p.words) + 1 {
		p.placeholders = append(p.placeholders, placeholder{
			takes: takes(in.Int(int(takesCodes | takesIDs | takesNames))),
			words: readByte(in, logtext.MaxWords),
			least: readByte(in, logtext.MaxRunValues),
			most:  readByte(in, logtext.MaxRunValues),
		})
	}
	return p
}

func (e *eventValues) write(w *wire.Writer) {
	writeInts(w, e.records, len(e.places))
	for _, p := range e.places {
		w.Uint64(uint64(p.Field)<<32 | uint64(p.Run)<<16 | uint64(p.Ordinal)<<8 | uint64(p.among))
		w.Bool(p.IsText)
		w.String(p.key)
		writeInts(w, int(p.use), int(p.watch), p.records, p.negatives, len(p.wordings), len(p.counts))
		for _, c := range p.counts {
			w.Uint64(uint64(c.spelling))
			w.Int(c.count)
		}
		w.Int(len(p.peaks))
		for _, peak := range p.peaks {
			w.Uint64(uint64(peak.kind))
			w.Float(peak.share)
		}
	}
}

func readEventValues(in *wire.Reader) eventValues {
	e := eventValues{records: in.Int(math.MaxInt >> 8)}
	for n := in.Int(maxPlaces); n > 0 && in.Err() == nil; n-- {
		at := in.Uint64()
		p := place{
			Place: logtext.Place{Field: uint32(at >> 32), Run: uint8(at >> 16), Ordinal: uint8(at >> 8), IsText: in.Bool()},
			among: uint8(at), key: in.String(),
			use: logtext.Use(in.Int(int(logtext.Quotation))), watch: watch(in.Int(int(watchWords))), records: in.Int(e.records),
		}
		p.negatives = in.Int(p.records)
		// Only their number is stored, since a hash would give a short quotation away.
		for i := range in.Int(maxWordings + 1) {
			p.wordings = append(p.wordings, uint64(i))
		}
		left := p.records - p.negatives
		for range in.Int(maxSpellings + 1) {
			c := spellingCount{spelling(in.Uint64() % (1 << spellingBits)), in.Int(left)}
			p.counts, left = append(p.counts, c), left-c.count
		}
		for range in.Int(maxPeaks) {
			p.peaks = append(p.peaks, peak{Value(in.Uint64()), min(max(in.Float(), 0), 1)})
		}
		if p.records == 0 {
			in.Fail(errors.New("a place of a value has no records"))
		}
		e.places = append(e.places, p)
	}
	return e
}
