package input

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A log service answers a query with an envelope: one object that holds the
// records in a list, perhaps some levels down, and perhaps as rows of a table.

// listNames are what such services call the list, and the objects around it.
var listNames = []string{"records", "events", "logEvents", "hits", "results", "result", "data", "value", "entries", "logs", "tables", "streams"}

const maxEnvelopeDepth = 4

// takeObject takes the records of an envelope, or else the object itself.
func (s *structured) takeObject(e entry, depth int) error {
	objects, ok := s.enclosed(e.fields, depth)
	if !ok {
		return s.take(s.unwrapped(e))
	}
	for _, object := range objects {
		all, _ := parseObject(object, nil) // it is part of valid JSON
		if err := s.takeObject(entry{fields: all, text: object, exported: true}, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// enclosed returns the objects in an envelope. An object that has a message, a
// time or the key is a record, whatever lists it holds.
func (s *structured) enclosed(all fields, depth int) ([]string, bool) {
	mayHoldList := func(f field) bool {
		return f.value[0] == '[' || f.value[0] == '{' && slices.Contains(listNames, f.name)
	}
	if depth > maxEnvelopeDepth || !slices.ContainsFunc(all, mayHoldList) || isRecord(all) || all.hasAny(s.layout.GroupBy) {
		return nil, false
	}
	if rows, ok := s.tableRows(all); ok {
		return rows, true
	}
	for _, f := range all {
		known := isAmong(f.name, listNames)
		if known && f.value[0] == '{' {
			if objects, ok := s.enclosed(f.members(), depth+1); ok {
				return objects, true
			}
		}
		items, ok := objectsIn(f.value)
		if ok && (known || len(items) > 0 && isRecord(field{value: items[0]}.members())) && !s.hasKeyBeside(all, f) {
			return items, true
		}
	}
	return nil, false
}

// hasKeyBeside is true if the key pattern matches outside the list, and not in it.
func (s *structured) hasKeyBeside(all fields, list field) bool {
	return s.pattern != nil && !s.matchesPattern(list.value) && slices.ContainsFunc(all, func(f field) bool { return s.matchesPattern(f.value) })
}

func isRecord(all fields) bool {
	return all.hasAny(logtext.MessageFields) || all.hasAny(logrecord.TimeFields)
}

// objectsIn reads a list of objects. CloudWatch Logs Insights writes each as a
// list of {"field": name, "value": value}.
func objectsIn(list string) ([]string, bool) {
	items, ok := parseArray(list)
	for i, item := range items {
		if item[0] == '{' {
			continue
		}
		pairs, _ := parseArray(item)
		var all fields
		for _, pair := range pairs {
			members := field{value: pair}.members()
			name, _, _ := members.find("field")
			if value, found, _ := members.find("value"); found && name.name != "" {
				all = append(all, field{name: name.text(), value: value.value, encoded: true})
			}
		}
		if len(all) == 0 {
			return nil, false
		}
		items[i] = all.asObject()
	}
	return items, ok
}

// tableRows makes objects of rows that are lists of values. Their names are in
// "columns" or "fields". A stream of Loki has none, and labels for all its rows.
func (s *structured) tableRows(all fields) ([]string, bool) {
	rows, ok := parseArray(all.exact("rows", "values").value)
	columns, named := parseArray(all.exact("columns", "fields").value)
	labels := all.exact("stream").members()
	if !named && len(labels) > 0 {
		columns = []string{`"timestamp"`, `"line"`}
	}
	if !ok || len(columns) == 0 {
		return nil, false
	}
	names := make([]string, len(columns))
	for i, column := range columns {
		f := field{value: column, encoded: true}
		if column[0] == '{' {
			f = f.members().exact("name", "ColumnName")
		}
		names[i] = f.text()
	}
	for i, row := range rows {
		values, ok := parseArray(row)
		if !ok {
			return nil, false
		}
		object := slices.Clone(labels)
		for at, value := range values[:min(len(values), len(names))] {
			object = append(object, field{name: names[at], value: value, encoded: true})
		}
		if !named && len(values) > len(names) && !s.Format2 {
			object = withLokiMetadata(object, values[len(names)])
		}
		rows[i] = object.asObject()
	}
	return rows, true
}

// withLokiMetadata adds the third item of a row. With the flag categorize-labels,
// Loki sorts its members into two objects.
func withLokiMetadata(row fields, metadata string) fields {
	for _, f := range (field{value: metadata}).members() {
		members := fields{f}
		if f.name == "structuredMetadata" || f.name == "parsed" {
			members = f.members()
		}
		for _, member := range members {
			if row.exact(member.name).name == "" {
				row = append(row, member)
			}
		}
	}
	return row
}

// unwrapped makes one record of an export look as it did in the log. The
// wrapper's fields stay, so both request_id and _source.request_id find a key.
func (s *structured) unwrapped(e entry) entry {
	if s.Format1 {
		return e
	}
	// Elasticsearch and Splunk put each record in an object beside their own fields.
	inner := e.fields.exact("_source", "result")
	if inner.name == "" && e.exported && !s.Format2 {
		inner = e.fields.exact("attributes") // and so does Datadog
	}
	members := inner.members()
	if !strings.HasPrefix(inner.value, "{") || isRecord(e.fields) || !isRecord(members) {
		e.exported = e.exported || !s.Format2 && slices.ContainsFunc(e.fields, marksExport)
		return withPlainMessage(e)
	}
	outer := slices.DeleteFunc(slices.Clone(e.fields), func(f field) bool { return members.hasAny([]string{f.name}) })
	e = withPlainMessage(entry{fields: members, text: inner.value, exported: true})
	e.fields, e.wrapping = append(e.fields, outer...), len(outer)
	return e
}

// marksExport is true of a field that an export of one record a line has, and no logger.
func marksExport(f field) bool {
	switch f.name {
	case "severityLevel", "SeverityLevel", "SeverityNumber", "resultDescription", "customDimensions":
		return true
	case "body":
		return f.value[0] == '{' && len(f.members()) == 1 && f.members().exact("text", "structured").name != ""
	}
	return false
}

// withPlainMessage puts the message where, and as, a logger would have written it.
func withPlainMessage(e entry) entry {
	for i, f := range e.fields {
		switch {
		case f.name == "MESSAGE" && f.value[0] == '[':
			e.fields[i].value = decodedBytes(f.value)
			e.text = e.fields.asObject()
		case f.name == "_raw" && f.text() != "": // Splunk's other fields are cut from this line
			e.text, e.exported = f.text(), true
		case slices.Contains(exportMessageFields, f.name) && !e.fields.hasAny(logtext.MessageFields):
			e.fields = append(e.fields, field{name: "message", value: f.value, encoded: true})
			e.text, e.exported = e.fields.asObject(), true
		}
	}
	return e
}

// decodedBytes turns the list of numbers that journald writes for a message
// with control characters into a JSON string.
func decodedBytes(list string) string {
	items, _ := parseArray(list)
	text := make([]byte, len(items))
	for i, item := range items {
		value, err := strconv.ParseUint(item, 10, 8)
		if err != nil {
			return list
		}
		text[i] = byte(value)
	}
	return jsonString(fromWindows1252(string(text)))
}

func jsonString(text string) string {
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // strings always encode
	return strings.TrimSpace(quoted.String())
}

// asObject writes fields whose values are encoded as JSON.
func (all fields) asObject() string {
	members := make([]string, len(all))
	for i, f := range all {
		members[i] = jsonString(f.name) + ":" + f.value
	}
	return "{" + strings.Join(members, ",") + "}"
}
