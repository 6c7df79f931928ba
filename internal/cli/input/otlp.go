package input

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// An OTLPRecord is a record with its place in a request. The zero value is none.
type OTLPRecord struct {
	// Request counts the requests of all files from 1.
	Request  int
	Resource plog.ResourceLogs
	Scope    plog.ScopeLogs
	Log      plog.LogRecord
}

// readOTLP reads the file exporter's JSON. Everything about a record comes
// from logrecord, as it does in the processor.
func (r *reader) readOTLP(head []headLine) error {
	if 2*countLines(head, startsWithBatch) < len(head) || isSpreadBatch(head) {
		return r.lines.eachObject(func(object string) error {
			if err := checkJSON(object); err != nil {
				return r.lines.errorf("not valid JSON: %w", err)
			}
			return r.takeBatch(object)
		})
	}
	r.lines.limit = maxBatchBytes
	for r.lines.next() {
		if err := r.takeBatchLine(r.lines.text); err != nil {
			return err
		}
	}
	return r.lines.err()
}

var batchStart = regexp.MustCompile(`\{\s*"resource_?(?i:logs|spans|metrics|profiles)"\s*:`)

func startsWithBatch(line string) bool {
	return strings.HasPrefix(line, "{") && otlpStart.MatchString(line)
}

// isSpreadBatch is true if the first batch goes on in the second line.
func isSpreadBatch(head []headLine) bool {
	return len(head) > 1 && !strings.HasSuffix(head[0].text, "}") && !startsWithBatch(head[1].text)
}

// takeBatchLine skips a batch that was only half written. After a crash the
// exporter appends the next one to the same line.
func (r *reader) takeBatchLine(line string) error {
	if checkJSON(line) == nil {
		return r.takeBatch(line)
	}
	from := 0
	for _, next := range append(batchStart.FindAllStringIndex(line, -1), []int{len(line)}) {
		batch := strings.Trim(line[from:next[0]], ", \t\x00")
		from = next[0]
		switch err := checkJSON(batch); {
		case batch == "":
		case err == nil:
			if err := r.takeBatch(batch); err != nil {
				return err
			}
		case isCutShort(batch):
			r.torn.add(r.lines)
		default:
			return r.lines.errorf("not valid JSON: %w", err)
		}
	}
	return nil
}

// takeBatch needs valid JSON, which also limits the depth of nesting: the
// unmarshaler would recurse without end.
func (r *reader) takeBatch(batch string) error {
	logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs([]byte(batch))
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), ", error found in") // the rest quotes the input at length
		return r.lines.errorf("not OTLP logs in JSON: %s", cause)
	}
	r.requests++
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			shared := logrecord.SharedTags(resource.Resource(), scope.Scope(), r.sourceField)
			for _, log := range scope.LogRecords().All() {
				if err := r.takeLogRecord(OTLPRecord{r.requests, resource, scope, log}, &shared); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (r *reader) takeLogRecord(given OTLPRecord, shared *logrecord.Tags) error {
	log := logrecord.Record{Resource: given.Resource.Resource(), Scope: given.Scope.Scope(), Log: given.Log}
	if log.IsOwn() {
		r.own.add(r.lines)
		return nil
	}
	value := func(name string) string { return cmp.Or(log.Field(name), r.fileField(name)) }
	r.record = Record{
		Verbatim: r.EventField != "", Line: log.Body(), OTLP: given,
		Time: log.WrittenAt(), Order: int64(min(log.Log.ObservedTimestamp(), math.MaxInt64)), KeepsPlace: r.Format1 && log.Log.Timestamp() == 0,
	}
	r.record.Message, _ = log.Message(r.EventField)
	tags := log.Tags(shared)
	r.setTags(&tags)
	r.record.Source = cmp.Or(r.record.Source, r.fileField(r.sourceField))
	switch {
	case r.pattern != nil:
		r.record.Key = r.findKey(r.record.Line)
	case r.layout.KeyedByFile():
		r.record.Key = r.groupKey(value)
	case len(r.layout.GroupBy) > 0:
		r.record.Key = log.Key(r.layout.GroupBy)
	default:
		r.record.Key = log.TraceID()
	}
	if r.PartitionBy != "" {
		r.record.Partition = value(r.PartitionBy)
	}
	return r.deliverIfWhole(func() fields { return logFields(log) })
}

func logFields(log logrecord.Record) fields {
	var all fields
	for _, name := range []string{"trace_id", "span_id", "event_name"} {
		if value := log.Field(name); value != "" {
			all = append(all, field{name: name, value: value})
		}
	}
	maps := []pcommon.Map{log.Log.Attributes(), log.Scope.Attributes(), log.Resource.Attributes()}
	if body := log.Log.Body(); body.Type() == pcommon.ValueTypeMap {
		maps = append(maps, body.Map())
	}
	for _, attributes := range maps {
		for name, value := range attributes.All() {
			if found := (fields{{name: name, value: value.AsString()}}); value.Type() == pcommon.ValueTypeMap {
				all = append(all, found.flattened()...)
			} else {
				all = append(all, found...)
			}
		}
	}
	return all
}
