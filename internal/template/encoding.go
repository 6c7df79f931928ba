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
	writeStrings(w, v.spec.IgnoreFields)
	writeStrings(w, v.spec.Identifiers)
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
	v, err := readVocabulary(wire.NewReader(data[1:]), data[0])
	if err != nil {
		return nil, fmt.Errorf("the vocabulary is corrupt: %w", err)
	}
	return v, nil
}

func readVocabulary(in *wire.Reader, version byte) (*Vocabulary, error) {
	spec, format1 := Spec{Attribute: in.String(), Masks: readStrings(in, MaxMasks)}, version == 1
	if version >= 3 {
		spec.IgnoreFields, spec.Identifiers = readStrings(in, MaxIgnoreFields), readStrings(in, math.MaxUint16)
	}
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
		v.readTemplates(in, version)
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

func (v *Vocabulary) readTemplates(in *wire.Reader, version byte) {
	var patterns []pattern
	for n := in.Int(MaxTemplates); n > 0 && in.Err() == nil; n-- {
		patterns = append(patterns, readPattern(in, v.Len(), version))
	}
	v.setPatterns(patterns)
	v.values = make([]eventValues, v.Len())
	for id, name := range v.names {
		if version == 1 {
			v.names[id] = v.reader.WithoutSecrets(name)
		} else {
			v.values[id] = readEventValues(in, version)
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
	w.Int(p.fieldWords)
}

func readPattern(in *wire.Reader, events int, version byte) pattern {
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
	if version >= 3 {
		p.fieldWords = in.Int(len(p.words))
	}
	return p
}
