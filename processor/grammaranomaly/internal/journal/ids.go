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
	// records counts those of each chunk that have not left. They may be in several sequences.
	records []int32
	live    int
	next    int
}

func (s *ids) take(records int) buffer.EntryID {
	if 2*(s.live+1) >= len(s.used) {
		s.grow(2 * len(s.used))
	}
	for s.next == 0 || s.used[s.next] {
		s.next = (s.next + 1) % len(s.used)
	}
	id := buffer.EntryID(s.next)
	s.claim(id, records)
	return id
}

func (s *ids) claim(id buffer.EntryID, records int) {
	s.used[id], s.records[id] = true, int32(records)
	s.live++
}

// releaseRecord reports whether that was the chunk's last.
func (s *ids) releaseRecord(id buffer.EntryID) bool {
	s.records[id]--
	return s.records[id] == 0
}

func (s *ids) free(id buffer.EntryID) {
	s.used[id] = false
	s.live--
}

func (s *ids) grow(size int) {
	more := max(size, minIDs, len(s.used)) - len(s.used)
	s.used, s.records = append(s.used, make([]bool, more)...), append(s.records, make([]int32, more)...)
}
