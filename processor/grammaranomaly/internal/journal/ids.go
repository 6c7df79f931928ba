package journal

import (
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const minIDs = 1024

// ids hands out the numbers that chunks are stored under. A storage extension
// need not be able to list its keys, so they come from a small range that a
// restart can search. Going round the range keeps neighbours in time on one page.
type ids struct {
	used []bool // by id; 0 is never handed out
	live int
	next int
}

func (s *ids) take() buffer.EntryID {
	if 2*(s.live+1) >= len(s.used) {
		s.grow(2 * len(s.used))
	}
	for s.next == 0 || s.used[s.next] {
		s.next = (s.next + 1) % len(s.used)
	}
	id := buffer.EntryID(s.next)
	s.claim(id)
	return id
}

func (s *ids) claim(id buffer.EntryID) {
	s.used[id] = true
	s.live++
}

func (s *ids) free(id buffer.EntryID) {
	s.used[id] = false
	s.live--
}

func (s *ids) grow(size int) {
	s.used = append(s.used, make([]bool, max(size, minIDs, len(s.used))-len(s.used))...)
}
