package buffer

import (
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// SplitOffLate splits each chunk that has records from both before and after its
// key's last end, so that stragglers stay out of the key's next sequence. The tenant
// must have entered.
func (b *Buffer) SplitOffLate(id tenant.ID, chunks []Chunk) []Chunk {
	b.mu.Lock()
	defer b.mu.Unlock()
	owner, now := b.tenants[id], time.Now()
	var split []Chunk
	copied := 0
	for i := range chunks {
		chunk := &chunks[i]
		s := owner.open[chunk.Hash]
		if chunk.Kind == Unscored || len(chunk.Items) == 1 || (s != nil && !s.followsEnd) {
			continue
		}
		key, _ := b.closedKeys.find(chunk.Hash^owner.salt, now)
		if !key.Ended {
			continue
		}
		if first, last := chunk.timeSpan(); first < key.EndTime && key.EndTime < last {
			late, rest := chunk.splitAt(key.EndTime)
			// In such company, the rest may well be of the ended sequence too.
			rest.Incomplete = rest.Incomplete || s == nil
			split, copied = append(append(split, chunks[copied:i]...), late, rest), i+1
		}
	}
	if split == nil {
		return chunks
	}
	return append(split, chunks[copied:]...)
}

func (c *Chunk) splitAt(at pcommon.Timestamp) (before, rest Chunk) {
	before, rest = *c, *c
	before.Items = slices.DeleteFunc(slices.Clone(c.Items), func(item *Item) bool { return item.Time >= at })
	rest.Items = slices.DeleteFunc(slices.Clone(c.Items), func(item *Item) bool { return item.Time < at })
	before.Ends = false
	if c.Partition != nil {
		before.Match(c.Partition)
		rest.Match(c.Partition)
	}
	return before, rest
}
