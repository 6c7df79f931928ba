package verdict

import (
	"sync/atomic"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// The memo remembers what the events of recent sequences gave, because most requests
// take one of a few paths, and in an outage they fail in one of a few ways. All detectors
// share it, so that its size is fixed however many there are. A sequence gets in when it
// is seen twice with no other between that has the same place.
var memo [1 << memoBits]struct {
	seen  atomic.Uint64 // the hash of the last sequence that missed
	entry atomic.Pointer[memoEntry]
}

const (
	memoBits      = 12
	maxMemoEvents = 128 // longer sequences seldom repeat
)

type memoEntry struct {
	detector    uint64
	cut         sequence.Cut
	events      []template.ID
	verdict     Verdict
	findings    finding.Findings
	explanation atomic.Pointer[scoredExplanation]
}

func (e *memoEntry) isOf(d *Detector, s sequence.Sequence) bool {
	if e == nil || e.detector != d.serial || e.cut != s.Cut || len(e.events) != len(s.Steps) {
		return false
	}
	for at, event := range e.events {
		if s.Steps[at].Event != event {
			return false
		}
	}
	return true
}

// remembered returns the memo's entry for a sequence, or nil.
func (d *Detector) remembered(x *scratch) *memoEntry {
	s := x.Sequence
	if len(s.Steps) > maxMemoEvents {
		return nil
	}
	hash := d.serial
	for at := range s.Steps {
		hash = finding.Mix(hash, uint64(s.Steps[at].Event))
	}
	place := &memo[hash>>(64-memoBits)]
	if entry := place.entry.Load(); entry.isOf(d, s) {
		if place.seen.Load() != 0 {
			place.seen.Store(0)
		}
		return entry
	}
	if place.seen.Swap(hash) != hash {
		return nil
	}
	entry := &memoEntry{detector: d.serial, cut: s.Cut, events: s.Events()}
	entry.verdict = d.examineEvents(x, &entry.findings)
	place.entry.Store(entry)
	return entry
}
