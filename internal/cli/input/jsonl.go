package input

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

var (
	objectStart = regexp.MustCompile(`^\s*\{\s*"`)
	arrayStart  = regexp.MustCompile(`^\s*\[\s*\{\s*"`)
)

func looksLikeObject(line string) bool { return objectStart.MatchString(line) }

// isSpreadJSON is true of an array of objects, and of indented objects.
func isSpreadJSON(head []headLine) bool {
	start := opening(head)
	return arrayStart.MatchString(start) || strings.TrimSpace(head[0].text) == "{" && looksLikeObject(start)
}

// isJSONRecord is true of an object with a field that a log record would have.
func (r *reader) isJSONRecord(line string) bool {
	all, _ := parseObject(line, nil)
	has := func(name string) bool {
		_, ok, _ := all.find(name)
		return ok
	}
	return slices.ContainsFunc(r.layout.GroupBy, has) || has(r.layout.MessageField) ||
		slices.ContainsFunc(logtext.MessageFields, has) && slices.ContainsFunc(logrecord.TimeFields, has)
}

// listStart matches the start of a line that may hold a whole reply.
var listStart = regexp.MustCompile(`^\s*\{.{0,1000}?":\s*\[\s*[[{]`)

func (r *reader) readJSONL(head []headLine) error {
	// The whole object is the message, as it is for a collector that reads the
	// file. The usual fields are found in it when it becomes an event.
	s := r.newStructured(nil)
	if listStart.MatchString(head[0].text) {
		r.lines.limit = maxBatchBytes
	}
	var err error
	if isSpreadJSON(head) {
		err = s.readSpreadObjects()
	} else {
		err = s.readObjectLines(isFromDocker(head))
	}
	if err != nil {
		return err
	}
	return s.finish()
}

// readObjectLines takes a line that is not JSON as plain text, since programs
// print panics between their JSON logs, and a collector passes those on too.
func (s *structured) readObjectLines(fromDocker bool) error {
	var (
		all    fields
		broken tally
		cause  error
	)
	pieces := dockerPieces{}
	for s.lines.next() {
		line := strings.TrimSpace(s.lines.text)
		if line == "" {
			continue
		}
		var err error
		all, err = parseObject(strings.TrimSuffix(line, ","), all[:0])
		e := entry{fields: all, text: line}
		if err != nil {
			broken.add(s.lines)
			e, cause = afterTornObject(line), cmp.Or(cause, err)
		}
		if fromDocker && !pieces.complete(&e) {
			continue
		}
		if err := s.takeObject(e, 0); err != nil {
			return err
		}
	}
	if broken.count > 0 {
		s.warn("%s: not valid JSON (%v); %d such lines are not read as JSON", broken.first, cause, broken.count)
	}
	return pieces.flush(s.take)
}

// afterTornObject returns the object that a program appended to one which it
// had only half written before a crash, or else the line as plain text.
func afterTornObject(line string) entry {
	opening, _, _ := strings.Cut(line, ":")
	if start := strings.LastIndex(line, opening+":"); start > 0 && looksLikeObject(line) {
		if all, err := parseObject(line[start:], nil); err == nil {
			return entry{fields: all, text: line[start:]}
		}
	}
	return entry{text: line, plain: true}
}

func (s *structured) readSpreadObjects() error {
	var all fields
	return s.lines.eachObject(func(object string) (err error) {
		all, err = parseObject(object, all[:0])
		if err != nil {
			return s.lines.errorf("not valid JSON: %w", err)
		}
		return s.takeObject(entry{fields: all, text: object}, 0)
	})
}
