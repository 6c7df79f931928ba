package intake

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

type skippedRecord struct {
	resource plog.ResourceLogs
	scope    plog.ScopeLogs
	log      plog.LogRecord
}

// Loose copies logs, which must have a record, into a chunk that only waits to be
// forwarded.
func (r *Reader) Loose(logs plog.Logs) sequence.Chunk {
	var records []skippedRecord
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				owned := plog.NewLogRecord()
				record.CopyTo(owned)
				records = append(records, skippedRecord{resource, scope, owned})
			}
		}
	}
	return r.looseChunk(records)
}

func (r *Reader) looseChunk(records []skippedRecord) sequence.Chunk {
	chunk := sequence.Chunk{Identity: sequence.Identity{Kind: sequence.Loose}, Items: make([]*sequence.Item, len(records))}
	items := make([]sequence.Item, len(records))
	var from *origin.Origin
	for i, record := range records {
		if i == 0 || record.scope != records[i-1].scope {
			from = r.Origins.Of(record.resource, record.scope)
		}
		items[i].Record = sequence.Record{Log: record.log, Origin: from, Bytes: RecordBytes(record.log)}
		chunk.Items[i] = &items[i]
	}
	return chunk
}
