package sequence

import (
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// SplitOffLate splits each chunk that has records from both before and after its
// key's last end, so that stragglers stay out of the key's next sequence. The tenant
// must have entered.
func (t *Table) SplitOffLate(id tenant.ID, chunks []Chunk) []Chunk {
	t.mu.Lock()
	defer t.mu.Unlock()
	lane, now := t.lanes[id], time.Now()
	var split []Chunk
	copied := 0
	for i := range chunks {
		chunk := &chunks[i]
		s := lane.open[chunk.Hash]
		if chunk.Kind == Loose || len(chunk.Items) == 1 || (s != nil && !s.followsEnd) {
			continue
		}
		mark, _ := t.recent.find(chunk.Hash^lane.salt, now)
		if !mark.Ended {
			continue
		}
		if first, last := chunk.timeSpan(); first < mark.EndTime && mark.EndTime < last {
			late, rest := chunk.splitAt(mark.EndTime)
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
	if c.Part != nil {
		before.Match(c.Part)
		rest.Match(c.Part)
	}
	return before, rest
}
