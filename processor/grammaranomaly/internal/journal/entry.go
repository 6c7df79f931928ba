package journal

import (
	"errors"
	"math"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Entry is a stored chunk. It has records or messages but no events, so it
// outlives the model.
type Entry struct {
	Tenant tenant.ID
	// EventAttribute and PartitionBy say how the messages and the partition were read.
	EventAttribute, PartitionBy string
	Chunk                       *buffer.Chunk

	serial uint64
}

// Match gives a restored chunk the events of a model, which may be nil. It reports
// false if the model cannot score the chunk, or records are now read in another way.
func (e Entry) Match(settings buffer.ReadSettings) bool {
	chunk := e.Chunk
	readAlike := settings.EventAttribute == e.EventAttribute && settings.PartitionBy == e.PartitionBy && settings.Window == chunk.Window.Length
	if settings.Model == nil || !readAlike || !chunk.Use(settings.Model) {
		return false
	}
	if chunk.Kind.KeepsRecords() {
		for _, item := range chunk.Items {
			item.Message, _ = item.Origin.With(item.Log.Decode()).Message(e.EventAttribute)
		}
	}
	chunk.Match()
	return true
}

func (e Entry) encode() []byte {
	chunk := e.Chunk
	w := newValue(e.roughSize())
	w.String(string(e.Tenant))
	w.String(e.EventAttribute)
	w.String(e.PartitionBy)
	w.Int(int(chunk.Kind))
	writeUint64(w, chunk.Hash)
	w.String(chunk.Key)
	w.String(chunk.PartitionName)
	w.Uint64(uint64(chunk.Window.Start))
	w.Uint64(uint64(chunk.Window.Length))
	w.Uint64(e.serial)
	w.Uint64(uint64(chunk.Batch))
	w.Int(chunk.Offset)
	w.Bool(chunk.Late)

	w.Int(len(chunk.Items))
	for items := chunk.Items; len(items) > 0; {
		n := 1
		for n < len(items) && items[n].Origin.Encoded() == items[0].Origin.Encoded() {
			n++
		}
		w.String(items[0].Origin.Encoded())
		if chunk.Kind.KeepsRecords() {
			writeRecords(w, items[:n])
		} else {
			writeMessages(w, items[:n])
		}
		items = items[n:]
	}
	if chunk.Kind != buffer.Unscored {
		writeSteps(w, chunk.Items)
	}
	return addChecksum(w)
}

func (e Entry) roughSize() int {
	size := 128 + len(e.Tenant) + len(e.Chunk.Key) + len(e.Chunk.Items[0].Origin.Encoded())
	for _, item := range e.Chunk.Items {
		if size += 32 + item.Log.Size(); item.Log == "" {
			size += item.Message.Size()
		}
	}
	return size
}

func writeRecords(w *wire.Writer, items []*buffer.Item) {
	records := make([]protolog.Record, 0, 64)
	for _, item := range items {
		records = append(records, item.Log)
	}
	w.Int(protolog.RequestSize(records...))
	w.Data = protolog.AppendRequest(w.Data, records...)
}

func writeMessages(w *wire.Writer, items []*buffer.Item) {
	w.Int(len(items))
	for _, item := range items {
		w.Int(int(item.Message.Level))
		w.String(item.Message.Text)
		w.String(item.Message.Exception)
		w.String(string(item.Message.Fields))
	}
}

func writeSteps(w *wire.Writer, items []*buffer.Item) {
	var source string
	for _, item := range items {
		w.Uint64(uint64(item.Time))
		w.Uint64(uint64(item.Observed))
		w.Uint64(uint64(item.Fingerprint))
		w.Int(int(item.Flags))
		w.Bool(item.Source != source)
		if item.Source != source {
			source = item.Source
			w.String(source)
		}
	}
}

// decodeEntry takes the source field for format 1, which has no sources.
func decodeEntry(value []byte, origins *origin.Cache, sourceField string) (Entry, error) {
	r, version, err := verify(value)
	if err != nil {
		return Entry{}, err
	}
	chunk := &buffer.Chunk{StoredBytes: len(value), Restored: true}
	e := Entry{Tenant: tenant.ID(r.String()), EventAttribute: r.String(), PartitionBy: r.String(), Chunk: chunk}
	chunk.Kind = buffer.Kind(r.Int(int(buffer.Unscored)))
	chunk.Hash, chunk.Key, chunk.PartitionName = readUint64(r), r.String(), r.String()
	if version == 1 {
		e.readFormat1(r, origins, sourceField)
		return e, r.Close()
	}

	chunk.Window = sequence.Window{Start: int64(r.Uint64()), Length: time.Duration(r.Uint64())}
	e.serial, chunk.Batch, chunk.Offset, chunk.Late = r.Uint64(), uint32(r.Uint64()), r.Int(maxOffset), r.Bool()
	readItems(r, chunk, origins, func(item *buffer.Item) {
		item.Message = logtext.Message{Level: logtext.Level(r.Int(int(logtext.Fatal))), Text: r.String(), Exception: r.String()}
		if version >= 3 {
			item.Message.Fields = logtext.Fields(r.String())
		}
	})
	if chunk.Kind != buffer.Unscored {
		readSteps(r, chunk.Items)
	}
	return e, r.Close()
}

const maxOffset = math.MaxInt >> 1

func readItems(r *wire.Reader, chunk *buffer.Chunk, origins *origin.Cache, readMessage func(*buffer.Item)) {
	count := r.Len()
	for len(chunk.Items) < count && r.Err() == nil {
		switch from, err := origins.Decode(r.Bytes()); {
		case err != nil:
			r.Fail(err)
		case chunk.Kind.KeepsRecords():
			chunk.Items = readRecords(r, chunk.Items, from)
		default:
			for range r.Len() {
				item := &buffer.Item{Record: origin.Record{Origin: from}}
				readMessage(item)
				chunk.Items = append(chunk.Items, item)
			}
		}
	}
	if count == 0 {
		r.Fail(errors.New("it has no records"))
	}
}

func readRecords(r *wire.Reader, items []*buffer.Item, from *origin.Origin) []*buffer.Item {
	records, err := protolog.Parse(r.Bytes())
	if err != nil {
		r.Fail(err)
	}
	for _, log := range records {
		items = append(items, &buffer.Item{Record: origin.Record{Log: log, Origin: from}})
	}
	return items
}

func readSteps(r *wire.Reader, items []*buffer.Item) {
	var source string
	for _, item := range items {
		item.Time, item.Observed, item.Fingerprint = int64(r.Uint64()), int64(r.Uint64()), uint32(r.Uint64())
		item.Flags = sequence.Flags(r.Int(int(sequence.Resumes<<1 - 1)))
		if r.Bool() {
			source = r.String()
		}
		item.Source = source
	}
}
