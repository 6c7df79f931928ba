package input

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// An entry is a JSON object, a CSV row, or a line of text between JSON objects.
type entry struct {
	fields fields
	// text is the whole entry, or "" for a row that is to be written as JSON.
	text string
	line int
	// exported is set if it came wrapped in an export, whose message is a line of a log.
	exported bool
	plain    bool // text only
	// columned is set if the text is the values of the fields, without their names.
	columned bool
	// wrapping counts the last fields, which are the export's and not the record's.
	wrapping int
}

func (e entry) whole() string {
	if e.text == "" {
		return rowAsJSON(e.fields)
	}
	return e.text
}

// structured makes records of the entries of one file.
type structured struct {
	*reader
	messageFields, levelFields, exceptionFields []string
	times                                       timeFields

	// sample holds the first entries back until they have shown where the time is.
	sample      []entry
	sampleBytes int
	sampled     bool

	fieldWriter logtext.FieldWriter
	// loggedNames remembers the answers of loggedName.
	loggedNames map[[2]string]string

	sawMessage, sawTime bool
	// firstNames are the fields of the first record, for messages.
	firstNames []string
	// failure is the first ambiguity met in the current record.
	failure error
}

// newStructured looks for the message in the given fields, unless one is named.
func (r *reader) newStructured(messageFields []string) *structured {
	return &structured{
		reader:          r,
		messageFields:   candidates(r.Named.MessageField, r.Trained.MessageField, messageFields),
		levelFields:     r.usualLevelFields(),
		exceptionFields: logtext.ExceptionFields,
		times:           timeFields{names: candidates(r.Named.TimeField, r.Trained.TimeField, logrecord.TimeFields)},
		loggedNames:     map[[2]string]string{},
	}
}

func candidates(named, trained string, usual []string) []string {
	switch {
	case named != "":
		return []string{named}
	case trained != "":
		return append([]string{trained}, usual...)
	}
	return usual
}

const maxSampleEntries = 200

// take makes a record of an entry, now or once the sample is full.
func (s *structured) take(e entry) error {
	if s.sampled {
		return s.takeNow(e)
	}
	e.fields, e.line = slices.Clone(e.fields), s.lines.start()
	s.sample = append(s.sample, e)
	for _, f := range e.fields {
		s.sampleBytes += len(f.value)
	}
	if len(s.sample) < maxSampleEntries && s.sampleBytes < maxRecordBytes {
		return nil
	}
	return s.takeSample()
}

func (s *structured) takeSample() error {
	if s.sampled {
		return nil
	}
	s.sampled = true
	defer func(start int) { s.lines.recordStart = start }(s.lines.recordStart)
	s.chooseTime()
	s.chooseLevel()
	for _, e := range s.sample {
		s.lines.recordStart = e.line
		if err := s.takeNow(e); err != nil {
			return err
		}
	}
	s.sample = nil
	return nil
}

// roundedNumber is what a spreadsheet leaves of a long numeric id.
var roundedNumber = regexp.MustCompile(`^-?\d[.,]\d+E\+\d\d$`)

func (s *structured) takeNow(e entry) error {
	if e.plain {
		return s.takePlain(e.text)
	}
	if s.isOwn(e) {
		s.own.add(s.lines)
		return nil
	}
	if s.firstNames == nil {
		s.firstNames = e.fields.flattened().names()
	}
	s.record = Record{}
	s.setMessage(e)
	value := func(name string) string { return s.value(e, name) }
	if s.pattern == nil {
		s.record.Key = s.groupKey(value)
	} else {
		s.record.Key = s.patternKey(e)
	}
	if s.PartitionBy != "" {
		s.record.Partition = value(s.PartitionBy)
	}
	s.readTags(e)
	if s.EventField != "" {
		s.record.Message, s.record.Verbatim = logtext.Message{Text: value(s.EventField)}, true
	}
	s.setTime(e)
	if key := s.record.Key; e.text == "" && strings.Contains(key, "E+") && roundedNumber.MatchString(key) {
		s.fail(fmt.Errorf("the key %s was rounded by a spreadsheet; export its column as text", quote(key)))
	}
	if s.failure != nil {
		return s.lines.errorf("%w", s.failure)
	}
	return s.deliverIfWhole(e.fields.flattened)
}

func (s *structured) readTags(e entry) {
	tags := s.fileTags
	for _, f := range e.fields {
		if !f.encoded || f.value != "null" && f.value[0] != '[' {
			tags.ReadField(f.name, strings.Trim(f.value, `" `))
		}
	}
	s.setTags(&tags)
	if s.namesSource() {
		source, _, _ := e.fields.find(s.sourceField)
		s.record.Source = cmp.Or(strings.TrimSpace(source.text()), s.fileField(s.sourceField))
	}
}

func (s *structured) fail(err error) {
	if s.failure == nil {
		s.failure = err
	}
}

// takePlain finds no fields in the line, as a collector's parser would not.
func (s *structured) takePlain(line string) error {
	switch {
	case s.pattern != nil || s.EveryLine || s.layout.KeyedByFile():
		return s.takeText(line, s.namedTextKey(line))
	case s.Keyless || !s.layout.namesKey():
		return s.takeText(line, "")
	}
	s.keyless.add(s.lines)
	return nil
}

// isOwn is true of a summary or an incident that a backend has exported.
func (s *structured) isOwn(e entry) bool {
	return slices.ContainsFunc(e.fields, func(f field) bool {
		return strings.HasPrefix(strings.TrimPrefix(f.value, `"`), logrecord.OwnEventPrefix) && logrecord.SameName(f.name, "event_name")
	})
}

// value returns a field of the entry, else of its file, else of the line that an export holds.
func (s *structured) value(e entry, name string) string {
	text := cmp.Or(strings.TrimSpace(s.first(e.fields, name).text()), s.fileField(name))
	if text == "" && e.exported {
		return textField(s.first(e.fields, allMessageFields...).text(), name)
	}
	return text
}

// patternKey searches the message, as the processor searches the body. So that
// a pattern written for text fits too, it then tries the whole record, and the
// usual message field without its JSON escapes.
func (s *structured) patternKey(e entry) string {
	if key := s.findKey(s.record.Line); key != "" {
		return key
	}
	if key := s.findKey(e.whole()); key != "" {
		return key
	}
	return cmp.Or(s.findKey(s.first(e.fields, logtext.MessageFields...).text()), s.prefixKey())
}

// first returns the first of the named fields that is present.
func (s *structured) first(all fields, names ...string) field {
	for _, name := range names {
		found, ok, err := all.find(name)
		s.fail(err)
		if ok {
			return found
		}
	}
	return field{}
}

// finish refuses a file in which no record has a field that the user named.
func (s *structured) finish() error {
	missing := func(flag, name string) error {
		return fmt.Errorf("%s: no record has the %s %s%s", s.lines.name, flag, quote(name), listFields(s.firstNames))
	}
	switch err := cmp.Or(s.takeSample(), s.lines.err()); {
	case err != nil || s.firstNames == nil:
		return err
	case s.Named.MessageField != "" && !s.sawMessage:
		return missing("--message-field", s.Named.MessageField)
	case s.Named.TimeField != "" && !s.sawTime:
		return missing("--time-field", s.Named.TimeField)
	case s.times.needed && !s.times.found:
		s.timeless = append(s.timeless, s.lines.name)
	}
	return nil
}
