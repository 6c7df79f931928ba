package journal

import "github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"

const minSlots = 1024

// slots hands out the numbers that chunks are stored under. A storage extension
// need not be able to list its keys, so they come from a small range that a
// restart can search. Going round the range keeps neighbours in time on one page.
type slots struct {
	used []bool // by slot; 0 is never handed out
	live int
	next int
}

func (s *slots) take() sequence.Slot {
	if 2*(s.live+1) >= len(s.used) {
		s.grow(2 * len(s.used))
	}
	for s.next == 0 || s.used[s.next] {
		s.next = (s.next + 1) % len(s.used)
	}
	slot := sequence.Slot(s.next)
	s.claim(slot)
	return slot
}

func (s *slots) claim(slot sequence.Slot) {
	s.used[slot] = true
	s.live++
}

func (s *slots) free(slot sequence.Slot) {
	s.used[slot] = false
	s.live--
}

func (s *slots) grow(size int) {
	s.used = append(s.used, make([]bool, max(size, minSlots, len(s.used))-len(s.used))...)
}
