package protolog

import (
	"encoding/binary"
	"math/bits"
)

// Protobuf's wire types.
const (
	varint   = 0
	fixed64  = 1
	withSize = 2
	fixed32  = 5
)

// The tags of OTLP's logs.proto and common.proto: a field's number, and its wire type.
const (
	tagResourceLogs = 1<<3 | withSize
	tagScopeLogs    = 2<<3 | withSize
	tagLogRecord    = 2<<3 | withSize

	tagTime           = 1<<3 | fixed64
	tagSeverityNumber = 2<<3 | varint
	tagSeverityText   = 3<<3 | withSize
	tagBody           = 5<<3 | withSize
	tagAttribute      = 6<<3 | withSize
	tagDropped        = 7<<3 | varint
	tagFlags          = 8<<3 | fixed32
	tagTraceID        = 9<<3 | withSize
	tagSpanID         = 10<<3 | withSize
	tagObservedTime   = 11<<3 | fixed64
	tagEventName      = 12<<3 | withSize

	tagKey   = 1<<3 | withSize
	tagValue = 2<<3 | withSize

	tagString = 1<<3 | withSize
	tagBool   = 2<<3 | varint
	tagInt    = 3<<3 | varint
	tagDouble = 4<<3 | fixed64
	tagList   = 5<<3 | withSize
	tagMap    = 6<<3 | withSize
	tagBytes  = 7<<3 | withSize

	tagMember = 1<<3 | withSize // of a list or a map
)

// fields goes over the fields of one message.
type fields struct {
	rest string
	bad  bool // the message is malformed

	// The last field has a number or a text, as its wire type says.
	tag, number uint64
	text        string
}

// next reports false at the end, and at a field that is malformed.
func (f *fields) next() bool {
	rest := f.rest
	if rest == "" {
		return false
	}
	// Most fields are short texts.
	if len(rest) >= 2 && rest[0]&0x87 == withSize && rest[1] < 0x80 {
		if end := 2 + int(rest[1]); end <= len(rest) {
			f.tag, f.text, f.rest = uint64(rest[0]), rest[2:end], rest[end:]
			return true
		}
	}
	switch f.tag = f.varint(); {
	case f.tag&7 == varint:
		f.number = f.varint()
	case f.tag&7 == fixed64 && len(f.rest) >= 8:
		f.number, f.rest = binary.LittleEndian.Uint64([]byte(f.rest[:8])), f.rest[8:]
	case f.tag&7 == fixed32 && len(f.rest) >= 4:
		f.number, f.rest = uint64(binary.LittleEndian.Uint32([]byte(f.rest[:4]))), f.rest[4:]
	case f.tag&7 == withSize:
		if size := f.varint(); size <= uint64(len(f.rest)) {
			f.text, f.rest = f.rest[:size], f.rest[size:]
		} else {
			f.bad = true
		}
	default:
		f.bad = true
	}
	return !f.bad
}

// nextWith passes over the fields that have another tag.
func (f *fields) nextWith(tag uint64) bool {
	for f.next() {
		if f.tag == tag {
			return true
		}
	}
	return false
}

func (f *fields) varint() (n uint64) {
	for i := range min(len(f.rest), binary.MaxVarintLen64) {
		n |= uint64(f.rest[i]&0x7f) << (7 * i)
		if f.rest[i] < 0x80 {
			f.rest = f.rest[i+1:]
			return n
		}
	}
	f.bad = true
	return 0
}

func count(message string, tag uint64) (n int) {
	for f := (fields{rest: message}); f.nextWith(tag); {
		n++
	}
	return n
}

// appendWithout appends the fields of a message that have neither tag.
func appendWithout(to []byte, message string, one, other uint64) []byte {
	for f := (fields{rest: message}); f.next(); message = f.rest {
		if f.tag != one && f.tag != other {
			to = append(to, message[:len(message)-len(f.rest)]...)
		}
	}
	return to
}

func appendField(to []byte, tag byte, text string) []byte {
	return append(binary.AppendUvarint(append(to, tag), uint64(len(text))), text...)
}

// fieldSize is what appendField adds.
func fieldSize(text int) int { return 1 + (bits.Len(uint(text)|1)+6)/7 + text }
