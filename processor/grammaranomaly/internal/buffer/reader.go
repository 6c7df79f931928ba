package buffer

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/condition"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/protolog"
)

// Rules say which records form a sequence.
type Rules struct {
	// With neither GroupBy nor KeyPattern, the key is the trace id.
	GroupBy            []string
	KeyPattern         *logrecord.KeyPattern // in place of GroupBy
	StartWhen, EndWhen *condition.Condition  // optional
}

// Reader reads batches. It is safe for concurrent use.
type Reader struct {
	Rules
	// MaxRecords is the most that one chunk may have.
	MaxRecords int
	Origins    *origin.Cache
	Labels     activity.LabelSets
}

// ReadSettings is the model's say in how a batch is read.
type ReadSettings struct {
	Kind           Kind
	EventAttribute string
	PartitionBy    string
	SourceField    string
	Window         time.Duration
	// Model is nil while learning. The chunks then have no events yet.
	Model *model.Model
	// Watches is set if activity is to see the records, also those without a key.
	Watches bool
}

// Skip says why a record joins no sequence.
type Skip uint8

// The reasons to skip a record.
const (
	NoKey Skip = iota
	NoEvent
	UnknownPartition
	// OwnRecord is a summary or an incident from a processor like this one.
	OwnRecord
	// Repeated records were in a sequence that has closed.
	Repeated
	// Skips is the number of reasons.
	Skips
)

func (s Skip) String() string {
	return [Skips]string{"no_key", "no_event", "unknown_part", "own_record", "repeated"}[s]
}

// Read groups the records of logs. If some are held, those that join no sequence
// make a last, unscored chunk. The batch points into logs, and must be released.
func (r *Reader) Read(ctx context.Context, logs plog.Logs, settings ReadSettings) *Batch {
	batch := newBatch(logs.LogRecordCount())
	if settings.Watches {
		batch.Arrivals = slices.Grow(batch.Arrivals, cap(batch.records))
	}
	batch.Kind, batch.kafka = settings.Kind, kafkaMessageOf(ctx)
	if batch.now = time.Now().UnixNano(); batch.kafka.partition != "" {
		batch.stream = xxhash.Sum64String(batch.kafka.topic) + 3*xxhash.Sum64String(batch.kafka.partition)
	}
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			s := scopeReader{Reader: r, settings: &settings, batch: batch, resource: resource, scope: scope}
			s.read(ctx)
		}
	}
	batch.makeChunks(r.MaxRecords)
	if settings.Model != nil {
		names := map[unseenEvent]string{}
		for i := range batch.Chunks {
			batch.Chunks[i].match(names)
		}
		batch.matchArrivals(names)
	}
	if settings.Kind == Held && len(batch.groups) > 0 {
		r.hold(batch, logs)
	}
	return batch
}

// hold gives each item its record. From here on, the sender may do as it likes with its own.
func (r *Reader) hold(batch *Batch, logs plog.Logs) {
	batch.encoded = protolog.Encode(batch.encoded, logs)
	for i := range batch.records {
		batch.records[i].Log = batch.encoded[batch.records[i].place]
	}
	for i := range batch.Chunks {
		batch.Chunks[i].detach()
	}
	if len(batch.skipped) > 0 {
		batch.Chunks = append(batch.Chunks, r.skippedChunk(batch.skipped, batch.encoded))
	}
}

// scopeReader reads the records of one scope into a batch.
type scopeReader struct {
	*Reader
	settings *ReadSettings
	batch    *Batch
	resource plog.ResourceLogs
	scope    plog.ScopeLogs

	from       *origin.Origin // nil until a record is read
	sharedTags logrecord.Tags // of the scope and the resource
	lastSource string
	labels     *activity.LabelSet // of the last record
	windows    sequence.Windows
	sought     bool // the scope has been searched for its first time
}

func (s *scopeReader) read(ctx context.Context) {
	s.batch.scopes = append(s.batch.scopes, len(s.batch.records))
	record := logrecord.Record{Resource: s.resource.Resource(), Scope: s.scope.Scope()}
	for _, record.Log = range s.scope.LogRecords().All() {
		item := s.batch.nextItem()
		group, skip := s.assign(record, item)
		if group == nil {
			*item = Item{}
			s.batch.Skipped[skip]++
			if s.settings.Kind == Held {
				s.batch.skipped = append(s.batch.skipped, skippedRecord{s.resource, s.scope, s.batch.read})
			}
			s.batch.read++
			continue
		}
		if s.StartWhen.Matches(ctx, s.resource, s.scope, record.Log) {
			item.Flags |= sequence.Starts
		}
		if s.EndWhen.Matches(ctx, s.resource, s.scope, record.Log) {
			item.Flags |= sequence.Ends
		}
		s.batch.keep(group)
		s.batch.read++
	}
}

// assign reads a record into item, and returns its group, or else why it has none.
func (s *scopeReader) assign(record logrecord.Record, item *Item) (*group, Skip) {
	if record.IsOwn() {
		return nil, OwnRecord
	}
	// Activity needs every record's tags. Without it, only a record with a key pays for them.
	var tags logrecord.Tags
	if s.settings.Watches {
		tags = s.tags(record)
	}
	key := s.key(record, &tags)
	if !s.settings.Watches {
		if key == "" {
			return nil, NoKey
		}
		tags = s.tags(record)
	}
	message, ok := record.Message(s.settings.EventAttribute)
	if !ok && key == "" {
		return nil, NoKey
	} else if !ok {
		return nil, NoEvent
	}
	var partitionName string
	if s.settings.PartitionBy != "" {
		partitionName = record.Field(s.settings.PartitionBy)
	}
	if key == "" {
		if step := sequence.StepOf(record, logrecord.Contents{}); tags.RepeatsLast {
			s.repeatLast(&tags)
		} else {
			s.arrive(message, &tags, &step, partitionName)
		}
		return nil, NoKey
	}

	step := ReadStep(record, s.from)
	step.Host = sequence.HostOf(&tags.Labels)
	var arrival *Arrival
	if s.settings.Watches {
		arrival = s.arrive(message, &tags, &step, partitionName)
	}
	item.Step, item.Message, item.Origin, item.Source = step, message, s.from, s.keptSource(tags.Source)

	found := s.groupOf(key, partitionName, item)
	if found == nil {
		return nil, UnknownPartition
	}
	if arrival != nil {
		arrival.Item, arrival.Key = item, found.Key
		if s.settings.Window == 0 {
			arrival.KeyHash = found.Hash | 1
		}
	}
	return found, 0
}

func (s *scopeReader) tags(record logrecord.Record) logrecord.Tags {
	if s.from == nil {
		s.from = s.Origins.Of(s.resource, s.scope)
		s.sharedTags = logrecord.SharedTags(record.Resource, record.Scope, s.settings.SourceField)
	}
	return record.Tags(&s.sharedTags)
}

// groupOf returns nil if the model lacks the partition.
func (s *scopeReader) groupOf(key, partitionName string, item *Item) *group {
	hash := xxhash.Sum64String(key)
	if s.settings.PartitionBy != "" {
		hash += 3 * xxhash.Sum64String(partitionName) // uneven weights, so that swapping the two matters
	}
	var window sequence.Window
	if s.settings.Window > 0 {
		window = s.windowOf(&item.Step)
		hash += hashOf(window)
	}
	if found := s.batch.group(hash); found != nil {
		return found
	}

	identity := Identity{Hash: hash, Key: shorten(key), PartitionName: partitionName, Window: window, Kind: s.settings.Kind}
	if s.settings.Model != nil && !identity.Use(s.settings.Model) {
		if unknown := s.batch.Unknown; len(unknown) == 0 || unknown[len(unknown)-1] != partitionName {
			s.batch.Unknown = append(s.batch.Unknown, partitionName)
		}
		return nil
	}
	return s.batch.newGroup(identity)
}

// ReadStep returns a record's step, still without its event.
func ReadStep(record logrecord.Record, from *origin.Origin) sequence.Step {
	contents := logrecord.Digest(record.Log)
	step := sequence.StepOf(record, contents)
	step.Fingerprint = uint32(contents.Hash + from.Hash())
	return step
}

// key takes the record's tags, which have been read only if activity watches.
func (s *scopeReader) key(record logrecord.Record, tags *logrecord.Tags) string {
	if s.KeyPattern != nil {
		return s.KeyPattern.Find(record.Body())
	}
	if id := record.Log.TraceID(); !id.IsEmpty() && (len(s.GroupBy) == 0 || len(s.GroupBy) == 1 && s.GroupBy[0] == "trace_id") {
		return s.batch.traceKey(id)
	}
	if len(s.GroupBy) > 0 {
		return record.Key(s.GroupBy)
	}
	if s.settings.Watches && !record.MayHaveTraceID(tags) {
		return ""
	}
	return record.TraceID()
}

// keptSource returns text that keeps no record alive.
func (s *scopeReader) keptSource(source string) string {
	if source = shorten(source); source != s.lastSource {
		s.lastSource = strings.Clone(source)
	}
	return s.lastSource
}

// MaxKeyBytes is the longest key or source that is kept as it is.
const MaxKeyBytes = 256

// shorten ends a long text with a hash of the whole, so that it stays distinct.
func shorten(text string) string {
	if len(text) <= MaxKeyBytes {
		return text
	}
	suffix := fmt.Sprintf("~%016x", xxhash.Sum64String(text))
	return strings.ToValidUTF8(text[:MaxKeyBytes-len(suffix)], "") + suffix
}
