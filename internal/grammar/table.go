package grammar

import "math/bits"

// A table maps two 32-bit values to an index. Unlike a Go map it can be emptied
// in time that does not depend on how large it once was.
type table struct {
	slots []slot
	spare []slot
	used  int
	shift uint8
}

type slot struct {
	a, b  uint32
	value int32 // the index plus one, so that a zero slot is free
}

const minSlots = 32

// reset empties the table and makes room for n entries.
func (t *table) reset(n int) {
	size := max(minSlots, 1<<bits.Len(uint(2*n)))
	if cap(t.slots) < size {
		t.slots = make([]slot, size)
	} else {
		t.slots = t.slots[:size]
		clear(t.slots)
	}
	t.used = 0
	t.shift = uint8(64 - bits.TrailingZeros(uint(size)))
}

// find returns the slot of (a, b), or the free one where it belongs.
func (t *table) find(a, b uint32) *slot {
	const golden = 0x9E3779B97F4A7C15
	for i := (uint64(a)<<32 | uint64(b)) * golden >> (t.shift & 63); ; i = (i + 1) & uint64(len(t.slots)-1) {
		if s := &t.slots[i]; s.value == 0 || s.a == a && s.b == b {
			return s
		}
	}
}

// get returns the index stored for (a, b), or none.
func (t *table) get(a, b uint32) int32 {
	if t.used == 0 {
		return none
	}
	return t.find(a, b).value - 1
}

func (t *table) put(a, b uint32, index int32) {
	s := t.find(a, b)
	if s.value == 0 {
		t.used++
	}
	*s = slot{a, b, index + 1}
	if 2*t.used > len(t.slots) {
		t.grow()
	}
}

func (t *table) grow() {
	used := t.used
	t.spare = append(t.spare[:0], t.slots...)
	t.reset(used)
	for _, s := range t.spare {
		if s.value != 0 {
			*t.find(s.a, s.b) = s
		}
	}
	t.used = used
}
