package template

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// formatVersion is the first byte of a stored vocabulary.
//
// A vocabulary holds hashes of words, so it means the same only while messages
// are read the same way. None of these may change without a new version and a
// reader for the old one: the layout below; the hashes; the lexicon, with
// words/outcomes.txt and the spellings of levels; how a message becomes a
// sentence, with its limits; and when a sentence fits a pattern.
// TestStoredVocabularyKeepsItsMeaning watches over this. Training (english.go,
// split.go, generalise.go) and the wording of names are free to improve.
//
// Numbers are unsigned varints, hashes are 8 bytes little-endian, and a string
// or a list starts with its length:
//
//	version, attribute, masks, names, then
//	with an attribute: one hash for each name
//	without: patterns, each an event, a level, word hashes, and one more slot
//	than words; a slot is the bytes takes, words, least and most
const formatVersion = 1

// MarshalBinary encodes the vocabulary. It holds names but no example.
func (v *Vocabulary) MarshalBinary() ([]byte, error) {
	data := appendString([]byte{formatVersion}, v.spec.Attribute)
	data = appendStrings(appendStrings(data, v.spec.Masks), v.names)
	if v.spec.Attribute != "" {
		hashes := make([]uint64, v.Len())
		for hash, id := range v.values {
			hashes[id] = hash
		}
		return appendHashes(data, hashes), nil
	}
	data = binary.AppendUvarint(data, uint64(len(v.index.patterns)))
	for _, p := range v.index.patterns {
		data = binary.AppendUvarint(data, uint64(p.event))
		data = appendHashes(append(data, byte(p.level), byte(len(p.words))), p.words)
		for _, s := range p.slots {
			data = append(data, byte(s.takes), s.words, s.least, s.most)
		}
	}
	return data, nil
}

func appendString(data []byte, s string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(s))), s...)
}

func appendStrings(data []byte, list []string) []byte {
	data = binary.AppendUvarint(data, uint64(len(list)))
	for _, s := range list {
		data = appendString(data, s)
	}
	return data
}

func appendHashes(data []byte, hashes []uint64) []byte {
	for _, hash := range hashes {
		data = binary.LittleEndian.AppendUint64(data, hash)
	}
	return data
}

// UnmarshalVocabulary decodes what [Vocabulary.MarshalBinary] wrote. It is safe
// on any bytes and keeps none of them.
func UnmarshalVocabulary(data []byte) (*Vocabulary, error) {
	if len(data) == 0 {
		return nil, errors.New("the vocabulary is empty")
	}
	if data[0] != formatVersion {
		return nil, fmt.Errorf("the vocabulary has format version %d, and this release reads version %d", data[0], formatVersion)
	}
	d := decoder{data: data[1:]}
	v, err := d.vocabulary()
	if err != nil {
		return nil, fmt.Errorf("the vocabulary is corrupt: %w", err)
	}
	return v, nil
}

// A decoder returns zeros after its first error.
type decoder struct {
	data []byte
	err  error
}

var errCutShort = errors.New("it is cut short")

func (d *decoder) vocabulary() (*Vocabulary, error) {
	spec := Spec{Attribute: d.string(), Masks: d.strings("masks", MaxMasks)}
	if d.err != nil {
		return nil, d.err
	}
	v, err := newVocabulary(spec)
	if err != nil {
		return nil, err
	}
	var patterns []pattern
	if v.spec.Attribute != "" {
		v.names = d.strings("events", MaxValues)
		for id, hash := range d.hashes(v.Len()) {
			v.values[hash] = ID(id)
		}
		if len(v.values) != v.Len() {
			d.fail(errors.New("two events have the same value"))
		}
	} else {
		v.names = d.strings("events", MaxTemplates)
		for n := d.number("number of patterns", MaxTemplates); n > 0 && d.err == nil; n-- {
			patterns = append(patterns, d.pattern(v.Len()))
		}
	}
	if len(d.data) > 0 {
		d.fail(fmt.Errorf("%d bytes follow its end", len(d.data)))
	}
	if d.err != nil {
		return nil, d.err
	}
	v.setPatterns(patterns)
	v.rateEvents()
	return v, nil
}

func (d *decoder) pattern(events int) pattern {
	p := pattern{event: ID(d.number("event", events-1)), level: Level(d.number("level", int(logtext.Fatal)))}
	p.words = d.hashes(d.number("number of words", maxWords))
	for range len(p.words) + 1 {
		p.slots = append(p.slots, slot{
			takes: takes(d.number("kind of slot", int(takesCodes|takesIDs|takesNames))),
			words: uint8(d.number("size of slot", maxWords)),
			least: uint8(d.number("size of slot", maxGapValues)),
			most:  uint8(d.number("size of slot", maxGapValues)),
		})
	}
	return p
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
	d.data = nil
}

func (d *decoder) number(what string, limit int) int {
	n, size := binary.Uvarint(d.data)
	switch {
	case size <= 0:
		d.fail(errCutShort)
	case limit < 0 || n > uint64(limit):
		d.fail(fmt.Errorf("the %s is %d, over the limit of %d", what, n, limit))
	default:
		d.data = d.data[size:]
		return int(n)
	}
	return 0
}

func (d *decoder) bytes(n int) []byte {
	if n > len(d.data) {
		d.fail(errCutShort)
		return nil
	}
	taken := d.data[:n]
	d.data = d.data[n:]
	return taken
}

func (d *decoder) string() string {
	const anyLength = 1<<31 - 1
	return string(d.bytes(d.number("length of a text", anyLength)))
}

func (d *decoder) strings(what string, limit int) (list []string) {
	for n := d.number("number of "+what, limit); n > 0 && d.err == nil; n-- {
		list = append(list, d.string())
	}
	return list
}

func (d *decoder) hashes(n int) (hashes []uint64) {
	for data := d.bytes(8 * n); len(data) > 0; data = data[8:] {
		hashes = append(hashes, binary.LittleEndian.Uint64(data))
	}
	return hashes
}
