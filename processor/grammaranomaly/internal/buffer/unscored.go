package buffer

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"
)

// A skippedRecord joins no sequence. It is known by its place in the batch.
type skippedRecord struct {
	resource plog.ResourceLogs
	scope    plog.ScopeLogs
	place    int32
}

// Unscored copies logs, which must have a record, into a chunk that only waits to be
// forwarded.
func (r *Reader) Unscored(logs plog.Logs) Chunk {
	return unscoredChunk(r.Origins.Copy(logs))
}

func (r *Reader) skippedChunk(skipped []skippedRecord, encoded []protolog.Record) Chunk {
	records := make([]origin.Record, len(skipped))
	var from *origin.Origin
	for i, record := range skipped {
		if i == 0 || record.scope != skipped[i-1].scope {
			from = r.Origins.Of(record.resource, record.scope)
		}
		records[i] = origin.Record{Log: encoded[record.place], Origin: from}
	}
	return unscoredChunk(records)
}

func unscoredChunk(records []origin.Record) Chunk {
	chunk := Chunk{Identity: Identity{Kind: Unscored}, Items: make([]*Item, len(records))}
	items := make([]Item, len(records))
	for i, record := range records {
		items[i].Record, chunk.Items[i] = record, &items[i]
	}
	chunk.detach()
	return chunk
}
