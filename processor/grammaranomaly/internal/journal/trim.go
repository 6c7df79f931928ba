package journal

import (
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/extension/xextension/storage"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// A chunk stays stored while any of its records is here, and those may be of several
// sequences. Rewriting it each time that some leave would double the writes of a busy key.
// So the journal only notes them, and trims the chunks when it closes.

// A mark stands for a record. Records with one mark can stand in for each other.
type mark uint64

func markOf(record origin.Record) mark {
	return mark(xxhash.Sum64String(string(record.Log)) + record.Origin.Hash())
}

// noteDeparted marks the records of released sequences whose chunks live on.
func (j *Journal) noteDeparted(sequences []*buffer.Sequence) {
	for _, s := range sequences {
		for i, id := range s.Entries {
			if j.ids.records[id] > 0 && s.Kind.KeepsRecords() {
				j.departed[id] = append(j.departed[id], markOf(s.Records[i]))
			}
		}
	}
}

// trim takes the records that have left out of their chunks.
func (j *Journal) trim(ctx context.Context) {
	var reads, writes []*storage.Operation
	var marks [][]mark
	for id, departed := range j.departed {
		reads, marks = append(reads, storage.GetOperation(chunkKey(id))), append(marks, departed)
	}
	if len(reads) == 0 {
		return
	}
	err := j.client.Batch(ctx, reads...)
	for i := 0; err == nil && i < len(reads); i++ {
		// The next start reports a damaged one.
		if entry, damage := decodeEntry(reads[i].Value, j.origins, j.sourceField); damage == nil && entry.remove(marks[i]) {
			writes = append(writes, storage.SetOperation(reads[i].Key, entry.encode()))
		}
	}
	if err == nil {
		err = j.apply(writes...)
	}
	if err != nil {
		j.logger.Warn("Cannot delete from storage; the next start repeats some records", zap.Error(err))
	}
}

// remove reports whether the entry has records left.
func (e Entry) remove(marks []mark) bool {
	counts := map[mark]int{}
	for _, m := range marks {
		counts[m]++
	}
	e.Chunk.Items = slices.DeleteFunc(e.Chunk.Items, func(item *buffer.Item) bool {
		m := markOf(item.Record)
		counts[m]--
		return counts[m] >= 0
	})
	return len(e.Chunk.Items) > 0
}
