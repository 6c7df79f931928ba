package input

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/event"
)

// readSequences reads "key,event event ...". A line without a key gets its
// number among such lines.
func (r *reader) readSequences() error {
	r.lines.limit = maxBatchBytes
	var empty tally
	for r.lines.next() {
		line := strings.TrimSpace(r.lines.text)
		if isBlankOrComment(line) {
			continue
		}
		key, events := splitSequence(line)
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
		r.record = Record{Key: key, Verbatim: true, Starts: true}
		for name := range strings.FieldsSeq(events) {
			r.record.Message.Text = name
			if err := r.deliver(); err != nil {
				return err
			}
			r.record.Starts = false
		}
	}
	if empty.count > 0 {
		r.warn("skipped %d sequences without events (the first is at %s)", empty.count, empty.first)
	}
	return r.lines.err()
}

func splitSequence(line string) (key, events string) {
	key, events, keyed := strings.Cut(line, ",")
	if !keyed {
		return "", line
	}
	return strings.TrimSpace(key), strings.TrimSpace(events)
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
		r.record = Record{Key: key, Message: event.Message{Text: name}, Verbatim: true}
		if err := r.deliver(); err != nil {
			return err
		}
	}
	return r.lines.err()
}

func splitPair(line string) (key, name string, ok bool) {
	words := 0
	for word := range strings.FieldsSeq(line) {
		key, name = name, word
		words++
	}
	return key, name, words == 2
}

func isBlankOrComment(line string) bool {
	return line == "" || line == "#" || strings.HasPrefix(line, "# ")
}

var (
	eventName = regexp.MustCompile(`^[\pL\pN_]([\pL\pN\pM_.:/-]*[\pL\pN\pM_])?$`)
	timeOfDay = regexp.MustCompile(`\d:\d\d:\d\d`)
)

// detectEvents returns Sequences or Pairs if every line has that shape, and
// Auto otherwise. Terse messages can have it too, so any sign that the user
// has messages in mind wins.
func (r *reader) detectEvents(head []headLine) Format {
	if r.Named.namesKey() || r.EveryLine {
		return Auto
	}
	var keys []string // of lines that could be pairs
	numeric, total := true, 0
	for _, line := range head {
		text := strings.TrimSpace(line.text)
		if isBlankOrComment(text) {
			continue
		}
		total++
		key, events := splitSequence(text)
		if first, second, ok := splitPair(text); ok && key == "" {
			keys, key, events = append(keys, first), first, second
		}
		if timeOfDay.MatchString(key) || !areEventNames(events) {
			return Auto
		}
		numeric = numeric && strings.Trim(events, "0123456789 \t") == ""
	}
	if total == 0 || !numeric && r.pattern != nil && r.EventField == "" && countLines(head, r.matchesPattern) > 0 {
		return Auto
	}
	slices.Sort(keys)
	if len(keys) == total && (r.Trained.Format == Pairs || len(slices.Compact(keys)) < total) {
		return Pairs
	}
	return Sequences
}

func areEventNames(events string) bool {
	const enough = 100
	seen := 0
	for name := range strings.FieldsSeq(events) {
		if !eventName.MatchString(name) || timeOfDay.MatchString(name) {
			return false
		}
		if seen++; seen == enough {
			break
		}
	}
	return true
}

func (r *reader) matchesPattern(line string) bool { return r.pattern.Find(line) != "" }
