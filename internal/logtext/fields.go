package logtext

import (
	"iter"
	"math"
	"strconv"
	"strings"
	"unsafe"
)

// Fields are the named values that a record has outside its text: attributes, or
// the other columns of a table. They are packed into one string, so a [Message]
// can be compared, copied and stored like text. A [FieldWriter] makes them.
//
// Each field is a byte for the length of its name, two for that of its value, and then both.
type Fields string

const (
	// MaxFields is how many fields of a record are read.
	MaxFields = 128
	// MaxFieldNameBytes is the longest name of a field that is read.
	MaxFieldNameBytes = 255
	// maxFieldBytes is how much of a value of one line is kept. A stack trace may have maxTextBytes.
	maxFieldBytes = 512

	fieldHeadBytes  = 3
	fieldBlockBytes = 8 << 10
)

// All yields each name and value. It stops at bytes that no writer made.
func (f Fields) All() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for rest := string(f); len(rest) >= fieldHeadBytes; {
			nameEnd := fieldHeadBytes + int(rest[0])
			end := nameEnd + int(rest[1]) + int(rest[2])<<8
			if end > len(rest) || !yield(rest[fieldHeadBytes:nameEnd], rest[nameEnd:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

// A FieldWriter packs the fields of one record after another. Records share blocks of
// memory that are never written again, so their Fields stay valid and cost no allocation
// of their own. The zero value is ready to use.
type FieldWriter struct {
	block        []byte
	start, count int // of the current record
}

// Add adds a field, unless it is empty or past a limit. Numbers and booleans are spelled
// as in JSON, and the name of a nested member is its path with dots.
func (w *FieldWriter) Add(name, value string) {
	if value == "" || name == "" || len(name) > MaxFieldNameBytes || w.count == MaxFields {
		return
	}
	if len(value) > maxFieldBytes {
		value = shortenedValue(value)
	}
	if size := fieldHeadBytes + len(name) + len(value); size > cap(w.block)-len(w.block) {
		current := w.block[w.start:]
		w.block, w.start = append(make([]byte, 0, max(fieldBlockBytes, 2*(len(current)+size))), current...), 0
	}
	w.block = append(append(append(w.block, byte(len(name)), byte(len(value)), byte(len(value)>>8)), name...), value...)
	w.count++
}

func shortenedValue(value string) string {
	if strings.IndexByte(value[:min(len(value), maxTextBytes)], '\n') < 0 {
		return value[:maxFieldBytes]
	}
	return value[:min(len(value), maxTextBytes)]
}

// AddInt adds a whole number.
func (w *FieldWriter) AddInt(name string, value int64) {
	var room [24]byte
	w.addBytes(name, strconv.AppendInt(room[:0], value, 10))
}

// AddFloat adds a number, to nine decimals at most.
func (w *FieldWriter) AddFloat(name string, value float64) {
	const scale, largest = 1e9, 1e9
	var room [32]byte
	switch size := math.Abs(value); {
	case value == math.Trunc(value) && size < 1<<63:
		w.AddInt(name, int64(value))
	case value > 0 && value < largest: // several times as fast as AppendFloat
		scaled := int64(value*scale + 0.5)
		text := strconv.AppendInt(room[:0], scaled/scale, 10)
		point := len(text)
		text = strconv.AppendInt(text, scale+scaled%scale, 10)
		text[point] = '.'
		for len(text) > point+2 && text[len(text)-1] == '0' {
			text = text[:len(text)-1]
		}
		w.addBytes(name, text)
	case size < 1<<63:
		w.addBytes(name, strconv.AppendFloat(room[:0], value, 'f', 3, 64))
	}
}

func (w *FieldWriter) addBytes(name string, value []byte) {
	w.Add(name, unsafe.String(unsafe.SliceData(value), len(value)))
}

// Take returns the fields that were added since it was last called.
func (w *FieldWriter) Take() Fields {
	packed := w.block[w.start:]
	w.start, w.count = len(w.block), 0
	if len(packed) == 0 {
		return ""
	}
	return Fields(unsafe.String(&packed[0], len(packed)))
}
