package input

import (
	"regexp"
	"slices"
	"strings"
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
		slices.ContainsFunc(usualMessageFields, has) && slices.ContainsFunc(usualTimeFields, has)
}

func (r *reader) readJSONL(head []headLine) error {
	// The whole object is the message, as it is for a collector that reads the
	// file. The event package finds the usual fields in it.
	s := r.newStructured(nil)
	read := s.readObjectLines
	if isSpreadJSON(head) {
		read = s.readSpreadObjects
	}
	if err := read(); err != nil {
		return err
	}
	return s.finish()
}

// readObjectLines takes a line that is not JSON as plain text, since programs
// print panics between their JSON logs, and a collector passes those on too.
func (s *structured) readObjectLines() error {
	var (
		all    fields
		broken tally
		cause  error
	)
	for s.lines.next() {
		line := strings.TrimSpace(s.lines.text)
		if line == "" {
			continue
		}
		var err error
		if all, err = parseObject(strings.TrimSuffix(line, ","), all[:0]); err == nil {
			err = s.take(all, func() string { return line })
		} else {
			if broken.add(s.lines); broken.count == 1 {
				cause = err
			}
			err = s.takeBrokenLine(line)
		}
		if err != nil {
			return err
		}
	}
	if broken.count > 0 {
		s.warn("%s: not valid JSON (%v); %d such lines are not read as JSON", broken.first, cause, broken.count)
	}
	return nil
}

// takeBrokenLine finds no fields in the line, as a collector's parser would not.
func (s *structured) takeBrokenLine(line string) error {
	if s.pattern != nil || s.EveryLine || s.layout.KeyedByFile() {
		return s.takeText(line)
	}
	s.keyless.add(s.lines)
	return nil
}

func (s *structured) readSpreadObjects() error {
	var all fields
	return s.lines.eachObject(func(object string) error {
		var err error
		if all, err = parseObject(object, all[:0]); err != nil {
			return s.lines.errorf("not valid JSON: %w", err)
		}
		return s.take(all, func() string { return object })
	})
}
