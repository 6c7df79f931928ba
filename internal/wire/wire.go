// Package wire writes and reads the varints, floats and byte strings that model
// files are made of.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// Writer collects encoded values.
type Writer struct{ Data []byte }

// Int writes a number that is not negative.
func (w *Writer) Int(n int) { w.Data = binary.AppendUvarint(w.Data, uint64(n)) }

// Bool writes a truth value.
func (w *Writer) Bool(b bool) {
	if b {
		w.Int(1)
	} else {
		w.Int(0)
	}
}

// Float writes a finite number.
func (w *Writer) Float(f float64) {
	w.Uint64(math.Float64bits(f))
}

// Bytes writes a byte string with its length.
func (w *Writer) Bytes(b []byte) {
	w.Int(len(b))
	w.Data = append(w.Data, b...)
}

// String writes a text with its length.
func (w *Writer) String(s string) {
	w.Int(len(s))
	w.Data = append(w.Data, s...)
}

// Uint64 writes a hash or the like in eight bytes.
func (w *Writer) Uint64(n uint64) { w.Data = binary.LittleEndian.AppendUint64(w.Data, n) }

// Reader reads what a Writer wrote. After the first fault it returns zeros, and
// Close reports the fault.
type Reader struct {
	data []byte
	err  error
}

// NewReader reads from data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

var errShort = errors.New("the data ends early")

// Fail records a fault that the caller found, unless there was one before.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err, r.data = err, nil
	}
}

// Err returns the first fault so far.
func (r *Reader) Err() error { return r.err }

// Int reads a number of at most limit.
func (r *Reader) Int(limit int) int {
	n, size := binary.Uvarint(r.data)
	if size <= 0 {
		r.Fail(errShort)
		return 0
	}
	if limit < 0 || n > uint64(limit) {
		r.Fail(fmt.Errorf("the number %d is over its limit of %d", n, limit))
		return 0
	}
	r.data = r.data[size:]
	return int(n)
}

// Bool reads a truth value.
func (r *Reader) Bool() bool { return r.Int(1) == 1 }

// Len reads the length of a list whose items take at least a byte each, so that
// damaged data cannot ask for more memory than its own size suggests.
func (r *Reader) Len() int {
	n := r.Int(math.MaxInt)
	if n > len(r.data) {
		r.Fail(errShort)
		return 0
	}
	return n
}

// Uint64 reads eight bytes.
func (r *Reader) Uint64() uint64 {
	const size = 8
	if len(r.data) < size {
		r.Fail(errShort)
		return 0
	}
	n := binary.LittleEndian.Uint64(r.data)
	r.data = r.data[size:]
	return n
}

// Float reads a finite number.
func (r *Reader) Float() float64 {
	f := math.Float64frombits(r.Uint64())
	if math.IsNaN(f) || math.IsInf(f, 0) {
		r.Fail(errors.New("a number is not finite"))
		return 0
	}
	return f
}

// String reads a text, which is a copy.
func (r *Reader) String() string { return string(r.Bytes()) }

// Bytes reads a byte string, which shares memory with the data.
func (r *Reader) Bytes() []byte {
	n := r.Len()
	b := r.data[:n:n]
	r.data = r.data[n:]
	return b
}

// Close returns the first fault, or an error if data is left over.
func (r *Reader) Close() error {
	if len(r.data) > 0 {
		r.Fail(fmt.Errorf("%d bytes are left over", len(r.data)))
	}
	return r.err
}
