package logrecord

import (
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Message returns what the record's event is made from: the named field, or
// the body and level if eventAttribute is "". It reports false if the field is
// absent. A map body is given as JSON, which is then taken apart as
// a JSON line is. A record with no body is known by its event name.
func (r Record) Message(eventAttribute string) (logtext.Message, bool) {
	if eventAttribute != "" {
		value := r.Field(eventAttribute)
		return logtext.Message{Text: value}, value != ""
	}
	text := r.Body()
	if text == "" {
		text = r.Log.EventName()
	}
	message := logtext.Message{Text: text, Level: r.severity(), Fields: r.fields()}
	// Without a severity, the level is where a parser leaves it.
	needsLevel := message.Level == 0 && r.Log.SeverityText() == ""
	for name, value := range r.Log.Attributes().All() {
		switch {
		case needsLevel && (name == "level" || name == "severity" || name == "log.level"):
			message.Level, needsLevel = logtext.ParseLevel(textOf(value)), false
		case message.Exception == "" && (strings.HasPrefix(name, "exc") || strings.HasPrefix(name, "err")):
			message.Exception = r.exception()
		}
	}
	return message, true
}

type fieldWriter struct {
	logtext.FieldWriter
	path [logtext.MaxFieldNameBytes]byte
}

var fieldWriters = sync.Pool{New: func() any { return new(fieldWriter) }}

// fields packs the record's own attributes, and its event name if it also has a body.
// Those of the resource and the scope only say where it came from.
func (r Record) fields() logtext.Fields {
	attributes, name := r.Log.Attributes(), r.Log.EventName()
	if attributes.Len() == 0 && name == "" {
		return ""
	}
	w := fieldWriters.Get().(*fieldWriter)
	if body := r.Log.Body(); body.Type() != pcommon.ValueTypeEmpty && (body.Type() != pcommon.ValueTypeStr || body.Str() != "") {
		w.Add("event.name", name)
	}
	addFields(&w.FieldWriter, w.path[:0], attributes)
	fields := w.Take()
	fieldWriters.Put(w)
	return fields
}

// addFields adds the members of a map under a path, which is empty or ends in a dot. Lists and bytes are data.
func addFields(w *logtext.FieldWriter, path []byte, members pcommon.Map) {
	for name, value := range members.All() {
		if len(path)+len(name) >= cap(path) {
			continue
		}
		if len(path) > 0 {
			name = unsafe.String(&path[0], len(append(path, name...)))
		}
		switch value.Type() {
		case pcommon.ValueTypeStr:
			w.Add(name, value.Str())
		case pcommon.ValueTypeInt:
			w.AddInt(name, value.Int())
		case pcommon.ValueTypeDouble:
			w.AddFloat(name, value.Double())
		case pcommon.ValueTypeBool:
			w.Add(name, strconv.FormatBool(value.Bool()))
		case pcommon.ValueTypeMap:
			addFields(w, append(append(path[:0], name...), '.'), value.Map())
		}
	}
}

func (r Record) severity() logtext.Level {
	const numbersPerLevel = 4
	if n := r.Log.SeverityNumber(); plog.SeverityNumberTrace <= n && n <= plog.SeverityNumberFatal4 {
		return logtext.Trace + logtext.Level((n-plog.SeverityNumberTrace)/numbersPerLevel)
	}
	if text := r.Log.SeverityText(); text != "" {
		return logtext.ParseLevel(text)
	}
	return 0
}

// exception returns the type of exception that the attributes name, if any.
func (r Record) exception() string {
	for _, name := range logtext.ExceptionFields {
		if text := lookup(r.Log.Attributes(), name); text != "" {
			return text
		}
	}
	return ""
}

// textOf is AsString, which is slow on the floats that a JSON parser makes of levels.
func textOf(value pcommon.Value) string {
	if whole, ok := wholeNumber(value); ok {
		return strconv.FormatInt(whole, 10)
	}
	return value.AsString()
}
