package journal

import (
	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// readFormat1 reads the fields after the partition's name.
func (e *Entry) readFormat1(r *wire.Reader, origins *origin.Cache, sourceField string) {
	chunk, ends := e.Chunk, r.Bool()
	readItems(r, chunk, origins, func(item *buffer.Item) {
		// This is the timestamp or the observed time, so it may order steps but not measure them.
		item.Observed = int64(readUint64(r))
		item.Message = logtext.Message{Level: logtext.Level(r.Int(int(logtext.Fatal))), Text: r.String()}
		item.Fingerprint = uint32(xxhash.Sum64String(item.Message.Text) + uint64(item.Observed))
		item.Source = item.Origin.With(plog.NewLogRecord()).Field(sourceField)
	})
	e.serial, chunk.Offset, chunk.Late = readUint64(r), int(min(readUint64(r), maxOffset)), r.Bool()
	chunk.Batch = uint32(e.serial)
	if r.Err() != nil {
		return
	}
	if chunk.Kind == buffer.Held {
		for _, item := range chunk.Items {
			record := item.Origin.With(item.Log.Decode())
			item.Step = buffer.ReadStep(record, item.Origin)
			item.Source = record.Field(sourceField)
		}
	}
	if ends {
		chunk.Items[len(chunk.Items)-1].Flags |= sequence.Ends
	}
}
