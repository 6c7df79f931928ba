package input

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// readSequences reads "key,event event ...". A line without a key gets its
// number among such lines.
func (r *reader) readSequences(head []headLine) error {
	r.lines.limit = maxBatchBytes
	separator := keySeparator(head)
	var empty tally
	for r.lines.next() {
		line := strings.TrimSpace(r.lines.text)
		if isBlankOrComment(line) {
			continue
		}
		key, events := splitSequence(line, separator)
		if strings.Contains(events, ",") {
			return r.lines.errorf(`more than one comma; a sequences line is "key,event event ..."`)
		}
		if events == "" {
			empty.add(r.lines)
			continue
		}
		if key == "" {
			r.unnamed++
			key = strconv.Itoa(r.unnamed)
		}
		r.record = Record{Key: key, Verbatim: true, NewLine: true, LineEvents: min(strings.Count(events, " "), len(events)/2) + 1}
		for name := range strings.FieldsSeq(events) {
			r.record.Message.Text = name
			if err := r.deliver(); err != nil {
				return err
			}
			r.record.NewLine = false
		}
	}
	if empty.count > 0 {
		r.warn("skipped %d sequences without events (the first is at %s)", empty.count, empty.first)
	}
	return r.lines.err()
}

// keySeparator is a comma, unless a spreadsheet has put a semicolon or a tab
// between two columns instead.
func keySeparator(head []headLine) string {
	has := func(text string) func(string) bool {
		return func(line string) bool { return strings.Contains(line, text) }
	}
	if countLines(head, has(",")) > 0 || countLines(head, has(" ")) == 0 {
		return ","
	}
	for _, separator := range []string{";", "\t"} {
		if countLines(head, func(line string) bool { return strings.Count(line, separator) == 1 }) == len(head) {
			return separator
		}
	}
	return ","
}

func splitSequence(line, separator string) (key, events string) {
	cells, _, isOpen := splitCells(line, separator, make([]string, 0, 2))
	if isOpen || len(cells) == 1 {
		return "", line
	}
	return cells[0], strings.Join(trimEmpty(cells[1:]), ",")
}

// readPairs reads "key event".
func (r *reader) readPairs() error {
	for r.lines.next() {
		line := strings.TrimSpace(r.lines.text)
		if isBlankOrComment(line) {
			continue
		}
		key, name, ok := splitPair(line)
		if !ok {
			return r.lines.errorf(`%s is not two words; a pairs line is "key event"`, quote(line))
		}
		r.record = Record{Key: key, Message: logtext.Message{Text: name}, Verbatim: true}
		if err := r.deliver(); err != nil {
			return err
		}
	}
	return r.lines.err()
}

func splitPair(line string) (key, name string, ok bool) {
	end := indexBlank(line)
	if end < 0 {
		return "", "", false
	}
	name = strings.TrimSpace(line[end:])
	return line[:end], name, indexBlank(name) < 0
}

// indexBlank is strings.IndexAny(text, " \t"), which is slow on short text.
func indexBlank(text string) int {
	for i := range len(text) {
		if text[i] == ' ' || text[i] == '\t' {
			return i
		}
	}
	return -1
}

func isBlankOrComment(line string) bool {
	return line == "" || line == "#" || strings.HasPrefix(line, "# ")
}

var (
	eventName = regexp.MustCompile(`^[\pL\pN_]([\pL\pN\pM_.:/-]*[\pL\pN\pM_])?$`)
	timeOfDay = regexp.MustCompile(`\d:\d\d:\d\d`)
)

// detectEvents returns Sequences or Pairs if the lines have that shape, and
// Auto otherwise. Terse messages can have it too, so where the user seems to
// have messages in mind, only numbers count as events.
func (r *reader) detectEvents(head []headLine) Format {
	if r.Named.namesKey() {
		return Auto
	}
	var pairKeys []string
	separator := keySeparator(head)
	total, misfits, numeric := 0, 0, true
	for _, line := range head {
		text := strings.TrimSpace(line.text)
		if isBlankOrComment(text) {
			continue
		}
		total++
		key, events := splitSequence(text, separator)
		numeric = numeric && strings.Trim(events, "0123456789 \t") == ""
		keyed := events != text
		if first, second, ok := splitPair(text); ok && !keyed {
			pairKeys, key, events = append(pairKeys, first), first, second
		}
		if timeOfDay.MatchString(key) || strings.ContainsAny(key, " =") || !areEventNames(events, keyed) {
			misfits++
		}
	}
	expectsMessages := r.EveryLine || r.layout.KeyedByFile() || r.pattern != nil && r.EventField == "" && countLines(head, r.matchesPattern) > 0
	if total == 0 || 10*misfits > total || expectsMessages && !numeric {
		return Auto
	}
	slices.Sort(pairKeys)
	if 10*len(pairKeys) >= 9*total && (r.Trained.Format == Pairs || len(slices.Compact(pairKeys)) < len(pairKeys)) {
		return Pairs
	}
	return Sequences
}

// areEventNames asks less of a keyed line, whose shape is already unlike a log's.
func areEventNames(events string, keyed bool) bool {
	const enough = 100
	seen := 0
	for name := range strings.FieldsSeq(events) {
		if !keyed && !eventName.MatchString(name) || strings.Contains(name, ",") || timeOfDay.MatchString(name) {
			return false
		}
		seen++
		if seen == enough {
			break
		}
	}
	return true
}

func (r *reader) matchesPattern(line string) bool { return r.pattern.Find(line) != "" }
