package input

import (
	"iter"
	"regexp"
	"strings"
	"unicode"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// textRecords yields the text of each record, with r.lines at its first line.
//
// Every continuation line joins its record if the key is the file, or if the
// logger spreads its records over several lines. Otherwise only stack traces do:
// stray output between records would make new events of them.
func (r *reader) textRecords(head []headLine) iter.Seq[string] {
	switch {
	case r.LineByLine:
		return r.lines.all
	case !r.Format2 && isSlowLog(head):
		return r.lines.slowLogEntries
	case r.Format1 && !r.layout.KeyedByFile():
		return r.lines.unsplit
	}
	style := r.styleOf(head)
	return func(yield func(string) bool) {
		j := joiner{reader: r, style: style, joinsAll: r.layout.KeyedByFile() || style.spread || style.paired, yield: yield}
		for line := range r.lines.unsplit {
			if !j.take(line) {
				return
			}
		}
		j.flush()
	}
}

// A joiner makes records of the lines of one file.
type joiner struct {
	*reader
	style    textStyle
	joinsAll bool
	yield    func(string) bool

	open openRecord
	// held are the lines after the open record that are part of it only if a stack trace follows.
	held []headLine
}

// maxHeldLines is how far a stack trace may be from the first line of its record.
const maxHeldLines = 100

// openRecord is a record whose lines are still coming.
type openRecord struct {
	// first is its first line, and header that line without a runtime's prefix.
	first, header string
	// joined has no text while there is only one line, as for most records.
	joined
	// inTrace is set once a line of a stack trace has come.
	inTrace bool
	// paired is set if its message is on the line after its header.
	paired bool
}

func (o *openRecord) extend(line string) {
	if len(o.text) == 0 {
		o.text = append(o.text, o.first...)
	}
	o.inTrace = o.inTrace || isTraceLine(line)
	o.add(line)
}

// take reports whether more lines are wanted.
func (j *joiner) take(line string) bool {
	payload := withoutRuntimePrefix(line)
	switch {
	case strings.TrimSpace(payload) == "":
	case j.isMessageOfHeader(payload):
		j.open.extend(payload)
		j.open.paired = true
	case !j.continues(payload):
		if !j.flush() {
			return false
		}
		j.open = openRecord{first: line, header: payload, joined: joined{text: j.open.text[:0], line: j.lines.recordStart}}
	case j.joinsAll || j.open.paired || j.open.inTrace:
		j.open.extend(payload)
	case isTraceLine(payload):
		for _, held := range j.held {
			j.open.extend(withoutRuntimePrefix(held.text))
		}
		j.held = j.held[:0]
		j.open.extend(payload)
		j.traced.add(j.lines)
	default:
		j.held = append(j.held, headLine{j.lines.recordStart, line})
	}
	return true
}

// flush yields the open record, and then each held line.
func (j *joiner) flush() bool {
	next, text := j.lines.recordStart, j.open.first
	if len(j.open.text) > 0 {
		text = string(j.open.text)
	}
	j.lines.recordStart = j.open.line
	more := text == "" || j.yield(text)
	for _, held := range j.held {
		j.lines.recordStart = held.number
		more = more && j.yield(held.text)
	}
	j.lines.recordStart, j.held = next, j.held[:0]
	return more
}

// isMessageOfHeader is true of the second line of a record of java.util.logging.
// Its default header is known on sight, since other loggers often share the file.
func (j *joiner) isMessageOfHeader(line string) bool {
	if j.Format1 || len(j.open.text) > 0 || len(j.held) > 0 || !isLevelAndMessage(line) {
		return false
	}
	return javaHeader.MatchString(j.open.header) || j.style.paired && isBareHeader(j.open.header)
}

// javaHeader matches a time in any language, a class, and perhaps a method.
var javaHeader = regexp.MustCompile(`^\S+ \d\d, \d{4} \d\d?:\d\d:\d\d[ \x{202f}]\S+ \S+(?: \S+)?$`)

// isLevelAndMessage takes any word in capitals for a level, since Java translates them.
func isLevelAndMessage(line string) bool {
	for i, char := range line {
		if !unicode.IsLetter(char) || unicode.IsLower(char) {
			return i > 1 && char == ':' && (i+1 == len(line) || line[i+1] == ' ')
		}
	}
	return false
}

func isBareHeader(line string) bool {
	return !isLevelAndMessage(line) && logrecord.HeaderTime(line) != 0
}

func (j *joiner) continues(line string) bool {
	if j.open.first == "" || len(j.held) == maxHeldLines || !j.style.continues(&j.open, line) {
		return false
	}
	if j.lines.prefixes.at(j.open.line).text != j.lines.prefix().text { // another program wrote it
		return false
	}
	if j.joinsAll || j.open.paired {
		return true
	}
	// A line with a key is a record, unless an exception only repeats that of its record.
	key := j.keyOf(line)
	return key == "" || (j.open.inTrace || isTraceLine(line)) && hasHeader(j.open.header) && key == j.keyOf(j.open.first)
}

// joined is a text whose pieces are still coming.
type joined struct {
	text []byte
	line int
}

// add drops what passes the limit of a record. Events come from its start.
func (j *joined) add(line string) {
	if len(j.text)+len(line) < maxRecordBytes {
		j.text = append(append(j.text, '\n'), line...)
	}
}

// textStyle is how a file's logger writes.
type textStyle struct {
	// timed is set if it starts each record with a time.
	timed bool
	// spread is set if most records have several lines, stack traces aside.
	spread bool
	// paired is set if most have their time on one line, and their level and message on the next.
	paired bool
}

func (r *reader) styleOf(head []headLine) textStyle {
	var starts, timed, headed, spread, paired int
	var afterHeader bool
	var first string
	for _, line := range head {
		text := withoutRuntimePrefix(line.text)
		oneLacksKey := func() bool { return r.keyOf(first) == "" || r.keyOf(text) == "" }
		switch {
		case isTraceLine(text):
			afterHeader = false
		case isIndented(text) && !hasHeader(text):
			if afterHeader && oneLacksKey() {
				spread++
			}
			afterHeader = false
		case !r.Format1 && isLevelAndMessage(text) && (javaHeader.MatchString(first) ||
			afterHeader && isBareHeader(first) && logrecord.HeaderTime(text) == 0 && (r.layout.KeyedByFile() || oneLacksKey())):
			paired++
			first, afterHeader = "", false
		default:
			starts++
			first, afterHeader = text, hasHeader(text)
			if afterHeader {
				headed++
			}
			if logrecord.HeaderTime(text) != 0 {
				timed++
			}
		}
	}
	return textStyle{timed: 2*timed > starts, spread: 2*spread > headed, paired: paired > 1 && 2*paired > starts}
}

// keyOf returns the key of a line that may not be a record.
func (r *reader) keyOf(line string) string {
	switch {
	case r.pattern != nil:
		return r.pattern.Find(line)
	case r.layout.namesKey():
		return r.namedTextKey(line)
	}
	var tags logrecord.Tags
	tags.ReadText(line)
	return tags.TraceID()
}

func (s textStyle) continues(open *openRecord, line string) bool {
	switch {
	case open.paired && isTraceLine(line): // an exception may quote a time
		return true
	case logrecord.HeaderTime(line) != 0 || open.paired && javaHeader.MatchString(line):
		return false
	case open.paired && s.paired:
		return true
	case open.inTrace && (isIndented(line) || withinTrace.MatchString(line)):
		return true
	case (s.timed || isIndented(line)) && (open.paired || hasHeader(open.header)) && !startsWithLevel(line):
		return true
	}
	return isTraceLine(line)
}

// isTraceLine spares most lines the regular expression.
func isTraceLine(line string) bool {
	word, _, _ := strings.Cut(line, " ")
	possible := isIndented(line) || word == "Caused" || word == "Traceback" || word == "goroutine" || strings.HasPrefix(word, "#") ||
		strings.Contains(word, "Exception") || strings.Contains(word, "Error")
	return possible && traceLine.MatchString(line)
}

// traceLine matches the lines of a stack trace in Java, .NET, JavaScript, Python, Ruby, Go and PHP.
var traceLine = regexp.MustCompile(`^(?:\s+(?:at |from \S+:\d|File "|\.\.\. \d+ |--- |Suppressed: |\S+\.go:\d)|Caused by: |Traceback \(|` +
	`goroutine \d+ \[|#\d+ \S|\s*(?:[\w$]+\.)*[\w$]+(?:Exception|Error)(?::|$))`)

// withinTrace matches the other lines that such a trace has at the margin.
var withinTrace = regexp.MustCompile(`^(?:[\w./*()-]+\(.*\)$|created by |During handling of |The above exception |\w+(?:\.\w+)+(?::|$))`)

func isIndented(line string) bool {
	return strings.HasPrefix(line, " ") || strings.HasPrefix(line, "\t")
}

func hasHeader(line string) bool { return logrecord.HeaderTime(line) != 0 || startsWithLevel(line) }

var firstWord = regexp.MustCompile("^(?:\x1b\\[[0-9;]*m|\\[)*([A-Za-z]{3,11})(?:\x1b|[]:]| +[^a-z])")

func startsWithLevel(line string) bool {
	match := firstWord.FindStringSubmatch(line)
	return match != nil && (logtext.ParseLevel(match[1]) != 0 || match[1] == "fail") // as .NET spells an error
}
