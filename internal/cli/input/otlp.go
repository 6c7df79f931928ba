package input

import (
	"encoding/json"
	"math"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// readOTLP reads the file exporter's JSON. Everything about a record comes
// from logrecord, as it does in the processor.
func (r *reader) readOTLP() error {
	var unmarshaler plog.JSONUnmarshaler
	return r.lines.eachObject(func(object string) error {
		data := []byte(object)
		// Besides a clearer message, this limits the depth of nesting, into
		// which the unmarshaler would recurse without end.
		if !json.Valid(data) {
			return r.lines.errorf("not valid JSON: %w", json.Unmarshal(data, new(json.RawMessage)))
		}
		logs, err := unmarshaler.UnmarshalLogs(data)
		if err != nil {
			cause, _, _ := strings.Cut(err.Error(), ", error found in") // the rest quotes the input at length
			return r.lines.errorf("not OTLP logs in JSON: %s", cause)
		}
		for _, resource := range logs.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				for _, log := range scope.LogRecords().All() {
					if err := r.takeLogRecord(logrecord.Record{Resource: resource.Resource(), Scope: scope.Scope(), Log: log}); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
}

func (r *reader) takeLogRecord(log logrecord.Record) error {
	r.record = Record{Verbatim: r.EventField != "", Time: int64(min(log.Time(), math.MaxInt64)), Timed: true}
	r.record.Message, _ = log.Message(r.EventField)
	r.record.Line = log.Body()
	if r.pattern != nil {
		r.record.Key = r.findKey(r.record.Line)
	} else if len(r.layout.GroupBy) > 0 {
		r.record.Key = log.Key(r.layout.GroupBy)
	}
	if r.PartitionBy != "" {
		r.record.Part = log.Field(r.PartitionBy)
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
