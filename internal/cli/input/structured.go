package input

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// The names that loggers usually give their fields, the likeliest first.
var (
	usualMessageFields = logrecord.MessageFields
	usualLevelFields   = []string{"level", "severity", "severity_text", "log.level", "levelname", "lvl", "@l"}
	usualTimeFields    = logrecord.TimeFields
)

// structured makes records of the JSON objects or CSV rows of one file.
type structured struct {
	*reader
	messageFields, levelFields, timeFields []string

	sawMessage, sawTime bool
	// untimed is set once a guessed time field has proved to be none.
	untimed bool
	// firstNames are the fields of the first record, for messages.
	firstNames []string
	// failure is the first ambiguity met in the current record.
	failure error
}

// newStructured looks for the message in the given fields, unless one is named.
func (r *reader) newStructured(messageFields []string) *structured {
	return &structured{
		reader:        r,
		messageFields: candidates(r.Named.MessageField, r.Trained.MessageField, messageFields),
		levelFields:   usualLevelFields,
		timeFields:    candidates(r.Named.TimeField, r.Trained.TimeField, usualTimeFields),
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

// take makes a record of one object. whole returns the object as JSON.
func (s *structured) take(all fields, whole func() string) error {
	if s.firstNames == nil {
		s.firstNames = all.flattened().names()
	}
	value := func(name string) string {
		return cmp.Or(strings.TrimSpace(s.first(all, name).text()), s.fileField(name))
	}

	s.record = Record{}
	s.setMessage(all, whole)
	if s.pattern == nil {
		s.record.Key = s.groupKey(value)
	} else {
		s.record.Key = s.patternKey(all, whole)
	}
	if s.PartitionBy != "" {
		s.record.Partition = value(s.PartitionBy)
	}
	source, _, _ := all.find(s.sourceField)
	s.record.Source = cmp.Or(strings.TrimSpace(source.text()), s.fileField(s.sourceField))
	if s.EventField != "" {
		s.record.Message, s.record.Verbatim = logtext.Message{Text: value(s.EventField)}, true
	}
	if stamp := s.first(all, s.timeFields...); stamp.name != "" {
		s.sawTime = true
		if s.record.Key != "" && !s.EveryLine && s.failure == nil {
			s.failure = s.setTime(stamp)
		}
	}
	if s.failure != nil {
		return s.lines.errorf("%w", s.failure)
	}
	return s.deliverIfWhole(all.flattened)
}

// patternKey searches the message, as the processor searches the body. So that
// a pattern written for text fits too, it then tries the whole record, and the
// usual message field without its JSON escapes.
func (s *structured) patternKey(all fields, whole func() string) string {
	if key := s.findKey(s.record.Line); key != "" {
		return key
	}
	if key := s.findKey(whole()); key != "" {
		return key
	}
	return s.findKey(s.first(all, usualMessageFields...).text())
}

// first returns the first of the named fields that is present.
func (s *structured) first(all fields, names ...string) field {
	for _, name := range names {
		found, ok, err := all.find(name)
		if err != nil && s.failure == nil {
			s.failure = err
		}
		if ok {
			return found
		}
	}
	return field{}
}

func (s *structured) setMessage(all fields, whole func() string) {
	if found := s.first(all, s.messageFields...); found.name != "" {
		s.sawMessage = true
		s.record.Line = found.text()
		s.record.Message.Level = s.level(all)
	} else {
		s.record.Line = whole()
	}
	s.record.Message.Text = s.record.Line
}

func (s *structured) level(all fields) logtext.Level {
	for _, name := range s.levelFields {
		if found, ok, _ := all.find(name); ok {
			if level := logtext.ParseLevel(strings.TrimSpace(found.text())); level != 0 {
				return level
			}
		}
	}
	return 0
}

// setTime is strict about a field that the user named or that has held a time,
// and gives up on a guessed one that does not start with a date.
func (s *structured) setTime(stamp field) error {
	text := strings.TrimSpace(stamp.text())
	if stamp.encoded && text != "" && stamp.value[0] != '"' {
		text = stamp.value // as a float, the number would lose its last digits
	}
	if s.untimed || text == "" || text == "-" {
		return nil
	}
	guessed := s.Named.TimeField == "" && !logrecord.SameName(stamp.name, s.Trained.TimeField)
	at, ok := s.clock.parse(text)
	if guessed && !s.clock.started && (!ok || at.counter) {
		s.untimed = true
		s.warn("%s: %s in the field %s is not a date and time, so records keep their file order; name the time with --time-field",
			s.lines.place(), quote(text), quote(stamp.name))
		return nil
	}
	if !ok {
		return fmt.Errorf("%s in the field %s is not a time; write it like 2006-01-02T15:04:05Z, or name another field with --time-field",
			quote(text), quote(stamp.name))
	}
	if at.nanos == 0 {
		return nil
	}
	err := s.clock.checkComparable(at, text)
	if at.measures {
		s.record.Time = at.nanos
	} else if at.counter {
		s.record.Order = at.nanos
	} else {
		s.record.Order = s.clock.coarse.Place(at.nanos)
	}
	return err
}

// finish refuses a file in which no record has a field that the user named.
func (s *structured) finish() error {
	missing := func(flag, name string) error {
		return fmt.Errorf("%s: no record has the %s %s%s", s.lines.name, flag, quote(name), listFields(s.firstNames))
	}
	switch err := s.lines.err(); {
	case err != nil || s.firstNames == nil:
		return err
	case s.Named.MessageField != "" && !s.sawMessage:
		return missing("--message-field", s.Named.MessageField)
	case s.Named.TimeField != "" && !s.sawTime:
		return missing("--time-field", s.Named.TimeField)
	}
	return nil
}
