// Package logrecord reads keys, times and messages from OpenTelemetry log
// records, so that the processor and the command line read them alike.
package logrecord

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// Record is a log record with the resource and scope that it came in.
type Record struct {
	Resource pcommon.Resource
	Scope    pcommon.InstrumentationScope
	Log      plog.LogRecord
}

// Field returns the text of a named field, or "" if the record has none. It
// looks at the record's own trace_id, span_id or event_name, then at the
// record's, scope's and resource's attributes, then in a map body. A name with
// dots also reaches into nested maps.
func (r Record) Field(name string) string {
	if text := r.ownField(name); text != "" {
		return text
	}
	if text := lookup(r.Log.Attributes(), name); text != "" {
		return text
	}
	if text := lookup(r.Scope.Attributes(), name); text != "" {
		return text
	}
	if text := lookup(r.Resource.Attributes(), name); text != "" {
		return text
	}
	if body := r.Log.Body(); body.Type() == pcommon.ValueTypeMap {
		return lookup(body.Map(), name)
	}
	return ""
}

func (r Record) ownField(name string) string {
	switch name {
	case "trace_id":
		return r.Log.TraceID().String()
	case "span_id":
		return r.Log.SpanID().String()
	case "event_name":
		return r.Log.EventName()
	}
	return ""
}

func lookup(fields pcommon.Map, name string) string {
	if value, ok := fields.Get(name); ok {
		return value.AsString()
	}
	if !strings.Contains(name, ".") {
		return ""
	}
	for outer, value := range fields.All() {
		if value.Type() != pcommon.ValueTypeMap || len(name) <= len(outer) || name[len(outer)] != '.' || name[:len(outer)] != outer {
			continue
		}
		if text := lookup(value.Map(), name[len(outer)+1:]); text != "" {
			return text
		}
	}
	return ""
}

// Key joins the values of the named fields. It returns "" if one is absent.
func (r Record) Key(groupBy []string) string {
	if len(groupBy) == 1 {
		return r.Field(groupBy[0])
	}
	values := make([]string, len(groupBy))
	for i, name := range groupBy {
		values[i] = r.Field(name)
		if values[i] == "" {
			return ""
		}
	}
	return JoinKey(values)
}

// Body returns the body as the text that a key pattern searches.
func (r Record) Body() string {
	body := r.Log.Body()
	if body.Type() == pcommon.ValueTypeBytes {
		return string(body.Bytes().AsRaw())
	}
	return body.AsString()
}

// OwnEventPrefix starts the event names of the processor's summaries and incidents.
const OwnEventPrefix = "grammar_anomaly."

// IsOwn is true of a record that the processor wrote, which is no step of any sequence.
func (r Record) IsOwn() bool { return strings.HasPrefix(r.Log.EventName(), OwnEventPrefix) }
