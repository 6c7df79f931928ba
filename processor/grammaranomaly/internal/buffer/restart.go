package buffer

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Locate notes in each chunk where it stands in its key's run, before the chunks
// are stored. Added again after a restart, they then show by themselves whether
// their sequence lacks its start or has a hole.
func (b *Buffer) Locate(id tenant.ID, chunks []Chunk) {
	b.mu.Lock()
	defer b.mu.Unlock()
	owner, now := b.tenants[id], time.Now()
	for i := range chunks {
		chunk := &chunks[i]
		if chunk.Kind == Unscored {
			continue
		}
		if i > 0 && chunks[i-1].Hash == chunk.Hash && !chunks[i-1].Late {
			if previous := &chunks[i-1]; !previous.Ends {
				chunk.Offset = previous.Offset + len(previous.Items)
			}
			continue
		}
		s := owner.open[chunk.Hash]
		past := b.lookBack(owner, s, chunk, now)
		chunk.Late = past.late
		if s != nil {
			chunk.Offset = s.offset + len(s.Steps)
		} else if past.startGone || chunk.Incomplete {
			chunk.Offset = 1 // how many came before is forgotten, and does not matter
		}
	}
}

// Remember restores the key of a sequence that closed some time before the last
// run stopped.
func (b *Buffer) Remember(key ClosedKey, age time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closedKeys.add(key, time.Now().Add(-age))
}
