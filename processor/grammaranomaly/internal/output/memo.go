package output

import (
	"slices"
	"sync/atomic"
	"weak"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

const (
	memoBits      = 12
	maxMemoEvents = 64 // longer sequences seldom repeat
)

// memo keeps recent findings, because most requests take one of a few paths, and
// in an incident they fail in one of a few ways. A new finding displaces the one
// in its place.
type memo [1 << memoBits]atomic.Pointer[memoEntry]

type memoEntry struct {
	part    weak.Pointer[model.Partition] // does not keep a replaced model alive
	cut     verdict.Cut
	events  []template.ID
	finding *finding
}

// recall returns what judge says of the sequence, whose events are given.
func (m *memo) recall(s *sequence.Sequence, events []template.ID, judge func(*sequence.Sequence, []template.ID) *finding) *finding {
	if len(events) > maxMemoEvents {
		return judge(s, events)
	}
	const multiplier = 0x9e3779b97f4a7c15 // Fibonacci hashing
	hash := uint64(s.Part.Vocabulary.Len())
	for _, id := range events {
		hash = (hash ^ hash>>32 + uint64(id) + 1) * multiplier
	}
	place := &m[hash>>(64-memoBits)]
	if known := place.Load(); known != nil && known.cut == s.Cut && slices.Equal(known.events, events) && known.part.Value() == s.Part {
		return known.finding
	}
	found := judge(s, events)
	place.Store(&memoEntry{part: weak.Make(s.Part), cut: s.Cut, events: slices.Clone(events), finding: found})
	return found
}
