package buffer

import (
	"context"
	"fmt"
	"strings"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// Rules say which records form a sequence.
type Rules struct {
	GroupBy    []string
	KeyPattern *logrecord.KeyPattern // in place of GroupBy
	EndWhen    *Condition            // optional
}

// Reader reads batches. It is safe for concurrent use.
type Reader struct {
	Rules
	// MaxRecords is the most that one chunk may have.
	MaxRecords int
	Origins    *origin.Cache
}

// ReadSettings is the model's say in how a batch is read.
type ReadSettings struct {
	Kind           Kind
	EventAttribute string
	PartitionBy    string
	// Model is nil while learning. The chunks then have no events yet.
	Model *model.Model
}

// Skip says why a record joins no sequence.
type Skip uint8

// The reasons to skip a record.
const (
	NoKey Skip = iota
	NoEvent
	UnknownPartition
	// Skips is the number of reasons.
	Skips
)

func (s Skip) String() string { return [Skips]string{"no_key", "no_event", "unknown_part"}[s] }

// Read groups the records of logs. If some are held, those that join no sequence
// make a last, unscored chunk. The batch points into logs, and must be released.
func (r *Reader) Read(ctx context.Context, logs plog.Logs, settings ReadSettings) *Batch {
	batch := newBatch(logs.LogRecordCount())
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			r.readScope(ctx, batch, resource, scope, settings)
		}
	}
	if len(batch.groups) == 0 {
		return batch
	}
	batch.makeChunks(r.MaxRecords)
	if settings.Model != nil {
		for i := range batch.Chunks {
			batch.Chunks[i].Match(batch.Chunks[i].Partition)
		}
	}
	if len(batch.skipped) > 0 {
		batch.Chunks = append(batch.Chunks, r.unscoredChunk(batch.skipped))
	}
	return batch
}

func (r *Reader) readScope(ctx context.Context, batch *Batch, resource plog.ResourceLogs, scope plog.ScopeLogs, settings ReadSettings) {
	var from *origin.Origin
	record := logrecord.Record{Resource: resource.Resource(), Scope: scope.Scope()}
	for _, record.Log = range scope.LogRecords().All() {
		item := batch.nextItem()
		group, skip := r.assign(batch, record, item, settings)
		if group == nil {
			batch.Skipped[skip]++
			if settings.Kind == Held {
				batch.skipped = append(batch.skipped, skippedRecord{resource, scope, record.Log})
			}
			continue
		}
		if from == nil {
			from = r.Origins.Of(resource, scope)
		}
		item.Time, item.Origin = record.Time(), from
		if settings.Kind == Held {
			item.Log, item.Bytes = record.Log, origin.RecordBytes(record.Log)
		}
		batch.keep(group, r.EndWhen.matches(ctx, resource, scope, record.Log))
	}
}

// assign reads a record's message into item, and returns the record's group, or
// else why it has none.
func (r *Reader) assign(batch *Batch, record logrecord.Record, item *Item, settings ReadSettings) (*group, Skip) {
	var text, partitionName string
	if r.KeyPattern != nil {
		text = r.KeyPattern.Find(record.Body())
	} else {
		text = record.Key(r.GroupBy)
	}
	if text == "" {
		return nil, NoKey
	}
	message, ok := record.Message(settings.EventAttribute)
	if !ok {
		return nil, NoEvent
	}
	item.Message = message
	hash := xxhash.Sum64String(text)
	if settings.PartitionBy != "" {
		partitionName = record.Field(settings.PartitionBy)
		hash += 3 * xxhash.Sum64String(partitionName) // uneven weights, so that swapping the two matters
	}
	if found := batch.group(hash); found != nil {
		return found, 0
	}

	identity := Identity{Hash: hash, Key: shorten(text), PartitionName: partitionName, Kind: settings.Kind}
	if settings.Model != nil {
		identity.Partition = settings.Model.Partition(partitionName)
		if identity.Partition == nil {
			return nil, UnknownPartition
		}
	}
	return batch.newGroup(identity), 0
}

// MaxKeyBytes is the longest key that is kept as it is.
const MaxKeyBytes = 256

// shorten ends a long key with a hash of the whole, so that it stays distinct.
func shorten(text string) string {
	if len(text) <= MaxKeyBytes {
		return text
	}
	suffix := fmt.Sprintf("~%016x", xxhash.Sum64String(text))
	return strings.ToValidUTF8(text[:MaxKeyBytes-len(suffix)], "") + suffix
}
