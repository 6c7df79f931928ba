package journal

import (
	"errors"
	"math"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Entry is a stored chunk. It has records or messages but no events, so it
// outlives the model.
type Entry struct {
	Tenant tenant.ID
	// EventAttribute and PartitionBy say how the messages and the part were read.
	EventAttribute, PartitionBy string
	Chunk                       *buffer.Chunk

	serial uint64
}

// Match gives a restored chunk the events of a model, which may be nil, and for
// which records are read as the settings say. It reports false if the model cannot
// score the chunk.
func (e Entry) Match(m *model.Model, settings model.Settings) bool {
	if m == nil || settings.Event.Attribute != e.EventAttribute || settings.PartitionBy != e.PartitionBy {
		return false
	}
	part := m.Partition(e.Chunk.PartitionName)
	if part == nil {
		return false
	}
	if e.Chunk.Kind.KeepsRecords() {
		for _, item := range e.Chunk.Items {
			record := item.Origin.With(item.Log)
			item.Time = record.Time()
			item.Message, _ = record.Message(e.EventAttribute)
		}
	}
	e.Chunk.Match(part)
	return true
}

// encodeContent writes what is the same if a sender sends the chunk again, and
// returns a fingerprint of it. encodePlace writes the rest.
func (e Entry) encodeContent() (w *wire.Writer, fingerprint uint64) {
	chunk := e.Chunk
	w = newValue(e.roughSize())
	writeString(w, string(e.Tenant))
	writeString(w, e.EventAttribute)
	writeString(w, e.PartitionBy)
	w.Int(int(chunk.Kind))
	writeUint64(w, chunk.Hash)
	writeString(w, chunk.Key)
	writeString(w, chunk.PartitionName)
	w.Bool(chunk.Ends)

	w.Int(len(chunk.Items))
	for items := chunk.Items; len(items) > 0; {
		n := 1
		for n < len(items) && items[n].Origin.Encoded() == items[0].Origin.Encoded() {
			n++
		}
		writeString(w, items[0].Origin.Encoded())
		if chunk.Kind.KeepsRecords() {
			w.Bytes(encodeRecords(items[:n]))
		} else {
			writeMessages(w, items[:n])
		}
		items = items[n:]
	}
	return w, xxhash.Sum64(w.Data[prefixBytes:])
}

func (e Entry) roughSize() int {
	size := 96 + len(e.Tenant) + len(e.Chunk.Key) + len(e.Chunk.Items[0].Origin.Encoded())
	for _, item := range e.Chunk.Items {
		size += max(item.Bytes*2/3, 16+len(item.Message.Text))
	}
	return size
}

// placeBytes is fixed, so that the content's end can be found from the value's.
const placeBytes = 9 + 9 + 1

func (e Entry) encodePlace(w *wire.Writer) []byte {
	writeUint64(w, e.serial)
	writeUint64(w, uint64(e.Chunk.Offset))
	w.Bool(e.Chunk.Late)
	return addChecksum(w)
}

// encodeRecords borrows the records for a request of their own, because pdata
// encodes nothing smaller.
func encodeRecords(items []*buffer.Item) []byte {
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	records.EnsureCapacity(len(items))
	for _, item := range items {
		item.Log.MoveTo(records.AppendEmpty())
	}
	encoded, _ := (&plog.ProtoMarshaler{}).MarshalLogs(logs) // never fails
	for i, item := range items {
		records.At(i).MoveTo(item.Log)
	}
	return encoded
}

func writeMessages(w *wire.Writer, items []*buffer.Item) {
	w.Int(len(items))
	for _, item := range items {
		writeUint64(w, uint64(item.Time))
		w.Int(int(item.Message.Level))
		writeString(w, item.Message.Text)
	}
}

func decodeEntry(value []byte, origins *origin.Cache) (e Entry, fingerprint uint64, err error) {
	r, err := verify(value)
	if err != nil {
		return Entry{}, 0, err
	}
	chunk := &buffer.Chunk{StoredBytes: len(value)}
	e = Entry{Tenant: tenant.ID(readString(r)), EventAttribute: readString(r), PartitionBy: readString(r), Chunk: chunk}
	chunk.Kind = buffer.Kind(r.Int(int(buffer.Unscored)))
	chunk.Hash, chunk.Key, chunk.PartitionName, chunk.Ends = readUint64(r), readString(r), readString(r), r.Bool()

	count := r.Len()
	for len(chunk.Items) < count && r.Err() == nil {
		switch from, err := origins.Decode(r.Bytes()); {
		case err != nil:
			r.Fail(err)
		case chunk.Kind.KeepsRecords():
			chunk.Items = readRecords(r, chunk.Items, from)
		default:
			chunk.Items = readMessages(r, chunk.Items, from)
		}
	}
	if count == 0 {
		r.Fail(errors.New("it has no records"))
	}
	e.serial, chunk.Offset, chunk.Late = readUint64(r), int(min(readUint64(r), math.MaxInt>>1)), r.Bool()
	if err := r.Close(); err != nil {
		return Entry{}, 0, err
	}
	return e, xxhash.Sum64(value[prefixBytes : len(value)-placeBytes]), nil
}

func readRecords(r *wire.Reader, items []*buffer.Item, from *origin.Origin) []*buffer.Item {
	logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(r.Bytes())
	if err != nil {
		r.Fail(err)
		return items
	}
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, log := range scope.LogRecords().All() {
				items = append(items, &buffer.Item{Record: origin.Record{Log: log, Origin: from, Bytes: origin.RecordBytes(log)}})
			}
		}
	}
	return items
}

func readMessages(r *wire.Reader, items []*buffer.Item, from *origin.Origin) []*buffer.Item {
	for range r.Len() {
		item := &buffer.Item{Record: origin.Record{Origin: from}}
		item.Time = pcommon.Timestamp(readUint64(r))
		item.Message.Level = logtext.Level(r.Int(int(logtext.Fatal)))
		item.Message.Text = readString(r)
		items = append(items, item)
	}
	return items
}
