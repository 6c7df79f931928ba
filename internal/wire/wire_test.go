package wire

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRoundTripAndEveryCut(t *testing.T) {
	var w Writer
	w.Int(300)
	w.Bool(true)
	w.Float(-1.5)
	w.Bytes([]byte("abc"))
	for size := range len(w.Data) + 1 {
		r := NewReader(w.Data[:size])
		n, ok, f, b := r.Int(300), r.Bool(), r.Float(), r.Bytes()
		if size < len(w.Data) {
			assert.ErrorIs(t, r.Close(), errShort, "%d bytes", size)
			continue
		}
		assert.NoError(t, r.Close())
		assert.True(t, n == 300 && ok && f == -1.5 && string(b) == "abc")
	}
}

func TestRefusals(t *testing.T) {
	var w Writer
	w.Float(math.NaN())
	r := NewReader(w.Data)
	r.Float()
	assert.ErrorContains(t, r.Close(), "not finite")

	r = NewReader([]byte{9})
	assert.Zero(t, r.Int(8))
	assert.ErrorContains(t, r.Close(), "over its limit")

	assert.ErrorContains(t, NewReader([]byte{1}).Close(), "left over")
}
