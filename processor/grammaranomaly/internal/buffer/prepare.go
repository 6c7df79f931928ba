package buffer

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Prepare holds a batch against what came before it. It sets apart the records of
// sequences that have closed, and notes in the chunks what a restart would need to
// know. No sequence changes, so the batch can still be refused.
func (b *Buffer) Prepare(id tenant.ID, batch *Batch) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.now, b.batches = time.Now(), b.batches+1
	kafka := b.streams.ofKafka(batch.kafka, b.now)
	if len(batch.Chunks) == 0 {
		return
	}
	owner := b.tenant(id)
	owner.retries.note(batch.records, b.now)
	b.replays.Mark(owner.salt, len(batch.records), func(i int) *sequence.Step { return &batch.records[i].Step }, batch.scopes)

	var apart []Chunk
	kept := batch.Chunks[:0]
	for i := range batch.Chunks {
		chunk := &batch.Chunks[i]
		chunk.Batch, chunk.kafka = b.batches, kafka
		if chunk.Kind != Unscored {
			var previous *Chunk
			if len(kept) > 0 && kept[len(kept)-1].Hash == chunk.Hash {
				previous = &kept[len(kept)-1]
			}
			apart = b.prepareChunk(owner, batch, chunk, previous, apart)
		}
		if len(chunk.Items) > 0 {
			kept = append(kept, *chunk)
		}
	}
	clear(batch.Chunks[len(kept):])
	batch.Chunks = slices.Insert(kept, 0, apart...)
}

// prepareChunk may move some or all of a chunk's items to a chunk apart. Previous
// is the key's last chunk in the same batch, or nil.
func (b *Buffer) prepareChunk(owner *tenantState, batch *Batch, chunk, previous *Chunk, apart []Chunk) []Chunk {
	o := owner.open[chunk.Hash]
	if o != nil {
		o.markResumed(chunk, previous == nil)
	}
	var closed ClosedKey
	var wasClosed bool
	if o == nil || o.followsClosed {
		closed, wasClosed = b.closedKeys.find(chunk.Hash^owner.salt, b.now)
	}
	if wasClosed {
		rereading := closed.restored && (o == nil || o.justRestored) && b.now.Sub(b.closedKeys.epoch) <= b.limits.IdleTimeout
		apart = setApart(batch, chunk, &closed, o != nil || previous != nil, rereading, apart)
	}

	switch {
	case len(chunk.Items) == 0 || chunk.starts():
	case previous != nil:
		chunk.Offset = previous.nextOffset(previous.Offset)
	case o != nil:
		chunk.Offset = o.offset
	case wasClosed && !closed.Ended || chunk.Incomplete:
		chunk.Offset = 1 // how many came before is forgotten, and does not matter
	}
	return apart
}

// markResumed readies the records that a sender may be going over again, because
// it was not told before the restart that they are stored.
func (o *openKey) markResumed(chunk *Chunk, isFirst bool) {
	if o.justRestored && isFirst && chunk.Items[0].Time == 0 {
		chunk.Items[0].Flags |= sequence.Resumes
	}
	if o.restoredThrough == 0 {
		return
	}
	for _, item := range chunk.Items {
		if item.Time != 0 && item.Time <= o.restoredThrough && o.wasRestored(item.Fingerprint) {
			item.Flags |= sequence.NoTwin
		}
	}
}

func (o *openKey) wasRestored(fingerprint uint32) bool {
	return slices.ContainsFunc(o.Steps, func(step sequence.Step) bool { return step.Fingerprint == fingerprint && step.Is(sequence.Restored) })
}

// TakeDelivered takes out of a restored chunk the records of a sequence that left
// before the restart. They were kept because they share the chunk with the next one.
func (b *Buffer) TakeDelivered(id tenant.ID, chunk *Chunk) (delivered []*Item) {
	b.mu.Lock()
	defer b.mu.Unlock()
	closed, _ := b.closedKeys.find(chunk.Hash^saltOf(id), time.Now())
	if !closed.Ended || chunk.Late {
		return nil
	}
	delivered, rest := closed.divide(chunk.Items, true, true)
	// With nothing else in it, the chunk is of an earlier sequence that was overtaken.
	if len(delivered) == 0 || len(rest) == 0 {
		return nil
	}
	*chunk = chunk.with(rest)
	return delivered
}

// setApart takes out the items that are from the time of the key's closed sequence:
// its repeats, and if it ended, its stragglers. They must not spoil the next one.
func setApart(batch *Batch, chunk *Chunk, closed *ClosedKey, reopened, rereading bool, apart []Chunk) []Chunk {
	old, rest := closed.divide(chunk.Items, reopened, rereading)
	repeated := !slices.ContainsFunc(old, func(item *Item) bool { return !closed.Had(&item.Step) })
	if len(old) == 0 || !repeated && !closed.Ended {
		return apart
	}

	late := chunk.with(old)
	*chunk = chunk.with(rest)
	if !repeated {
		late.Late = true
		return append(apart, late)
	}
	batch.Skipped[Repeated] += len(old)
	if !late.Kind.KeepsRecords() {
		return apart
	}
	return append(apart, Chunk{Identity: Identity{Kind: Unscored}, Items: old})
}
