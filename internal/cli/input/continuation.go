package input

import (
	"iter"
	"regexp"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// textRecords yields the text of each record, with r.lines at its first line.
//
// A record is one line, as it is for a collector on its defaults, where a
// model must find the same events. Lines are joined where that cannot be right:
// if the key is the file, each frame of a stack trace would be a step, and if a
// logger spreads most records over several lines, only one of them has the key.
func (r *reader) textRecords(head []headLine) iter.Seq[string] {
	if r.LineByLine {
		return r.lines.all
	}
	style := r.styleOf(head)
	if !r.layout.KeyedByFile() && (r.Format1 || !style.spread) {
		return r.lines.unsplit
	}
	return func(yield func(string) bool) {
		var open joined
		flush := func() bool {
			next := r.lines.recordStart
			r.lines.recordStart = open.line
			more := len(open.text) == 0 || yield(string(open.text))
			r.lines.recordStart = next
			return more
		}
		for line := range r.lines.unsplit {
			payload := withoutRuntimePrefix(line)
			switch {
			case strings.TrimSpace(payload) == "":
			case len(open.text) > 0 && style.continues(&open, payload):
				open.add(payload)
			case !flush():
				return
			default:
				open = joined{text: append(open.text[:0], line...), line: r.lines.recordStart, headed: hasHeader(payload)}
			}
		}
		flush()
	}
}

// joined is a record whose lines are still coming.
type joined struct {
	text []byte
	line int
	// headed is set if its first line starts with a time or a level.
	headed bool
	// inTrace is set once a line of a stack trace has come.
	inTrace bool
}

// add drops what passes the limit of a record. Events come from its start.
func (j *joined) add(line string) {
	j.inTrace = j.inTrace || traceLine.MatchString(line)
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
}

func (r *reader) styleOf(head []headLine) textStyle {
	var starts, timed, headed, spread int
	var afterHeader bool
	var first string
	for _, line := range head {
		text := withoutRuntimePrefix(line.text)
		switch {
		case traceLine.MatchString(text):
			afterHeader = false
		case isIndented(text) && !hasHeader(text):
			if afterHeader && (!r.hasKey(first) || !r.hasKey(text)) {
				spread++
			}
			afterHeader = false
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
	return textStyle{timed: 2*timed > starts, spread: 2*spread > headed}
}

func (r *reader) hasKey(line string) bool {
	if r.pattern != nil {
		return r.matchesPattern(line)
	}
	return r.textKey(line) != ""
}

func (s textStyle) continues(open *joined, line string) bool {
	switch {
	case logrecord.HeaderTime(line) != 0:
		return false
	case open.inTrace && (isIndented(line) || withinTrace.MatchString(line)):
		return true
	case open.headed && (s.timed || isIndented(line)) && !startsWithLevel(line):
		return true
	}
	return traceLine.MatchString(line)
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
