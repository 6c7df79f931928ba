package input

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A JSON line is its own message, as it is for a collector. A row of a table or
// of an export is taken apart here, into what the program had logged: a message,
// a level and fields.

var (
	// Exports have names of their own, which no collector's record has: Splunk's,
	// Azure Monitor's and those of Windows, where Level is a number of another scale.
	exportMessageFields = []string{"_raw", "RenderedDescription", "SyslogMessage", "LogMessage", "LogEntry", "ResultDescription"}
	exportLevelFields   = []string{"LevelDisplayName", "EventLevelName", "EntryType"}

	// Models of format 2 were trained without these. Google Cloud, Elasticsearch and
	// Kibana nest the message, Serilog has a template, and Loki guesses a level.
	laterMessageFields = []string{
		"jsonPayload.message", "jsonPayload.msg", "body.text", "body.structured.message", "_source.message", "properties.message",
		"MessageTemplate", "RenderedMessage", "formattedMessage", "outerMessage",
	}
	laterLevelFields = []string{"severityLevel", "SeverityNumber", "jsonPayload.level", "detected_level"}

	allMessageFields = slices.Concat(logtext.MessageFields, exportMessageFields, laterMessageFields)
	// The whole line that Splunk has in _raw says more than a message that it has cut from it.
	exportedMessageFields = append([]string{"_raw"}, allMessageFields...)
)

// tableMessageFields are the columns that may hold the message.
func (r *reader) tableMessageFields() []string {
	switch {
	case r.Format1:
		return logtext.MessageFields
	case r.Format2:
		return slices.Concat(logtext.MessageFields, exportMessageFields)
	}
	return allMessageFields
}

func (r *reader) usualLevelFields() []string {
	switch {
	case r.Format1:
		return logtext.LevelFields[:slices.Index(logtext.LevelFields, "@l")+1]
	case r.Format2:
		return slices.Concat(exportLevelFields, logtext.LevelFields)
	}
	return slices.Concat(exportLevelFields, logtext.LevelFields, laterLevelFields)
}

func (s *structured) setMessage(e entry) {
	found := s.messageField(e.fields, s.messageFields)
	s.record.Line, s.sawMessage = found.text(), s.sawMessage || found.name != ""
	if found.name == "" {
		s.record.Line = e.whole()
		if e.exported && !s.Format2 && s.Named.MessageField == "" {
			found = s.messageField(e.fields, exportedMessageFields)
		}
	}
	if found.name == "" || !s.Format2 && found.text() == "" {
		s.record.Line = e.whole()
		s.record.Message.Text = s.record.Line
		if !s.Format2 && (e.text == "" || e.exported) {
			s.record.Message.Level = s.level(e.fields)
		}
		if !s.Format2 && e.columned {
			s.addMeasures(e.fields)
		}
		return
	}
	s.record.Message = logtext.Message{Text: found.text(), Level: s.level(e.fields)}
	for _, name := range s.exceptionFields {
		if exception, _, _ := e.fields.find(name); exception.text() != "" {
			s.record.Message.Exception = exception.text()
			break
		}
	}
	if !s.Format2 && found.name != "_raw" { // Splunk's other fields are cut from that line
		s.addFields("", e.fields[:len(e.fields)-e.wrapping], maxFieldDepth)
		s.record.Message.Fields = s.fieldWriter.Take()
	}
}

// messageField returns the first of the named fields that holds text, since an
// export may have the message now in one column and now in another.
func (s *structured) messageField(all fields, names []string) (empty field) {
	if s.Format2 || len(names) == 1 {
		return s.first(all, names...)
	}
	for _, name := range names {
		found := s.first(all, name)
		switch {
		case found.name == "", found.encoded && found.value[0] != '"' && name != s.Trained.MessageField:
		case found.text() != "" && (empty.name == "" || !consistsOf(found.text(), digits)): // no line number
			return found
		case empty.name == "":
			empty = found
		}
	}
	return empty
}

func (s *structured) level(all fields) logtext.Level {
	for _, name := range s.levelFields {
		found, _, _ := all.find(name)
		if level := levelIn(name, found.text()); level != 0 {
			return level
		}
	}
	for _, f := range all {
		if !s.Format1 && slices.Contains(logtext.OwnLevelFields, f.name) {
			return logtext.OwnLevel(f.name, f.text())
		}
	}
	return 0
}

// levelIn knows the fields whose numbers are on a scale of their own.
func levelIn(name, value string) logtext.Level {
	if value == "" || name != "severityLevel" && name != "SeverityNumber" {
		return logtext.ParseLevel(value)
	}
	number, err := strconv.Atoi(wholeNumber(value))
	switch {
	case err != nil:
		return logtext.ParseLevel(value)
	case name == "severityLevel" && 0 <= number && number <= 4: // Application Insights
		return logtext.Debug + logtext.Level(number)
	case name == "SeverityNumber" && 1 <= number && number <= 24: // OpenTelemetry
		return logtext.Trace + logtext.Level((number-1)/4)
	}
	return 0
}

// chooseLevel finds a level by its values, if the sample has none in a usual
// field. Datadog calls it the status, which elsewhere is an outcome.
func (s *structured) chooseLevel() {
	if s.Format2 {
		return
	}
	rows, levels := 0, map[string]int{}
	for _, e := range s.sample {
		if e.plain || e.text != "" && !e.exported {
			continue
		}
		if s.level(e.fields) != 0 {
			return
		}
		rows++
		for _, f := range e.fields {
			if text := strings.Trim(f.value, `"`); len(text) > len("60") && logtext.ParseLevel(text) != 0 && !isAmong(f.name, allMessageFields) {
				levels[f.name]++
			}
		}
	}
	for _, name := range s.sampleNames() {
		if levels[name] > 0 && 10*levels[name] >= 9*rows {
			s.levelFields = append(slices.Clip(s.levelFields), name)
			return
		}
	}
}

// maxFieldDepth is how deep nested objects are taken apart into fields.
const maxFieldDepth = 4

// addFields adds what the program logged beside its message. The path is empty or ends in a dot.
func (s *structured) addFields(path string, all fields, depth int) {
	for _, f := range all {
		name := s.loggedName(path, f.name)
		if name == "" {
			continue
		}
		text := f.text()
		if !f.encoded && len(text) > 2 && text[0] == '"' && stringEnd(text, 0) == len(text) { // Datadog's cells are JSON
			text = unquote(text)
		}
		switch {
		case text == s.record.Message.Text, !f.encoded && (text == "-" || text == "null"), f.encoded && f.value[0] == '[':
		case strings.HasPrefix(text, "{") && depth > 0 && len(f.members()) > 0:
			s.addFields(strings.TrimPrefix(name+".", wrapperMark+"."), f.members(), depth-1)
		case text != "{}":
			s.fieldWriter.Add(name, text)
		}
	}
}

// exportWrappers are the objects in which exports keep the program's fields,
// and exportsOwn the fields that they add. Others tell where a record came from.
var (
	exportWrappers = []string{"_source", "customDimensions", "customMeasurements", "LogAttributes", "jsonPayload"}
	exportsOwn     = strings.Fields(`ingestionTime receiveTimestamp observedTimestamp logName logStream logStreamName logGroup ptr
		ResourceAttributes ScopeAttributes scope data_stream SourceSystem itemType itemCount sdkVersion TraceFlags`)
)

const wrapperMark = "."

// loggedName returns the name that the program gave a field, wrapperMark for an
// object that only wraps such fields, and "" for a field that is not the program's or is read already.
func (s *structured) loggedName(path, name string) string {
	const maxRemembered = 4096
	key := [2]string{path, name}
	if logged, ok := s.loggedNames[key]; ok {
		return logged
	}
	logged := strings.TrimPrefix(name, "@") // as Datadog marks attributes
	outer, inner, _ := strings.Cut(logged, ".")
	switch whole := path + name; {
	case path != "":
		logged = path + logged
	case isAmong(whole, s.levelFields), isAmong(whole, s.times.names), isAmong(whole, logrecord.TimeFields), whole == s.times.date:
		logged = ""
	case isAmong(outer, exportsOwn), s.isAzureTable(whole):
		logged = ""
	case isAmong(outer, exportWrappers):
		logged = cmp.Or(inner, wrapperMark)
	}
	if len(s.loggedNames) < maxRemembered {
		s.loggedNames[[2]string{strings.Clone(path), strings.Clone(name)}] = strings.Clone(logged)
	}
	return logged
}

// isAzureTable is true of the column in which Azure Monitor names the table that a row is from.
func (s *structured) isAzureTable(name string) bool {
	return name == "Type" && slices.ContainsFunc(s.firstNames, func(other string) bool { return strings.HasPrefix(other, "TimeGenerated") })
}
