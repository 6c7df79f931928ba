package buffer

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

type skippedRecord struct {
	resource plog.ResourceLogs
	scope    plog.ScopeLogs
	log      plog.LogRecord
}

// Unscored copies logs, which must have a record, into a chunk that only waits to be
// forwarded.
func (r *Reader) Unscored(logs plog.Logs) Chunk {
	chunk := Chunk{Identity: Identity{Kind: Unscored}}
	for _, record := range r.Origins.Copy(logs) {
		chunk.Items = append(chunk.Items, &Item{Record: record})
	}
	return chunk
}

func (r *Reader) unscoredChunk(records []skippedRecord) Chunk {
	chunk := Chunk{Identity: Identity{Kind: Unscored}, Items: make([]*Item, len(records))}
	items := make([]Item, len(records))
	var from *origin.Origin
	for i, record := range records {
		if i == 0 || record.scope != records[i-1].scope {
			from = r.Origins.Of(record.resource, record.scope)
		}
		items[i].Record = origin.Record{Log: record.log, Origin: from, Bytes: origin.RecordBytes(record.log)}
		chunk.Items[i] = &items[i]
	}
	return chunk
}
