package sequence

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Locate notes in each chunk where it stands in its key's run, before the chunks
// are stored. Added again after a restart, they then show by themselves whether
// their sequence lacks its start or has a hole.
func (t *Table) Locate(id tenant.ID, chunks []Chunk) {
	t.mu.Lock()
	defer t.mu.Unlock()
	lane, now := t.lanes[id], time.Now()
	for i := range chunks {
		chunk := &chunks[i]
		if chunk.Kind == Loose {
			continue
		}
		if i > 0 && chunks[i-1].Hash == chunk.Hash && !chunks[i-1].Stray {
			if previous := &chunks[i-1]; !previous.Ends {
				chunk.Offset = previous.Offset + len(previous.Items)
			}
			continue
		}
		s := lane.open[chunk.Hash]
		past := t.lookBack(lane, s, chunk, now)
		chunk.Stray = past.stray
		if s != nil {
			chunk.Offset = s.offset + len(s.Steps)
		} else if past.late || chunk.Incomplete {
			chunk.Offset = 1 // how many came before is forgotten, and does not matter
		}
	}
}

// Remember restores the mark of a sequence that closed some time before the last
// run stopped.
func (t *Table) Remember(mark Mark, age time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.recent.add(mark, time.Now().Add(-age))
}
