package logrecord

import (
	"math"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// WrittenAt returns when the program wrote the record, in nanoseconds since
// 1970: its timestamp, else a usual time field among its attributes, else the
// time in its body, else zero. The observed time measures the pipeline, unless an
// SDK set it in the program itself. Pass the times of a sequence through [Align].
func (r Record) WrittenAt() int64 {
	if stamp := r.Log.Timestamp(); stamp != 0 {
		return possible(int64(min(stamp, math.MaxInt64)))
	}
	if r.isFromSDK() {
		return possible(int64(min(r.Log.ObservedTimestamp(), math.MaxInt64)))
	}
	if found := timeAmong(r.Log.Attributes()); found.isField() {
		return found.at
	}
	if body := r.Log.Body(); body.Type() == pcommon.ValueTypeMap {
		return timeAmong(body.Map()).result()
	}
	return HeaderTime(r.Body())
}

// isFromSDK reports whether the record has an observed time from an OpenTelemetry SDK. Rust's sets no other.
// An SDK names itself in the resource, unless that was built empty. It also gives each record
// a logger's name and a severity, while a receiver's scope has no name, or that of the receiver.
func (r Record) isFromSDK() bool {
	if r.Log.ObservedTimestamp() == 0 || r.Resource == (pcommon.Resource{}) || r.Scope == (pcommon.InstrumentationScope{}) {
		return false
	}
	_, namesSDK := r.Resource.Attributes().Get("telemetry.sdk.language")
	scope := r.Scope.Name()
	if !namesSDK && (scope == "" || r.Log.SeverityNumber() == 0) || strings.Contains(scope, "receiver") || strings.HasPrefix(scope, "otelcol") {
		return false
	}
	for name := range r.Log.Attributes().All() {
		if strings.HasPrefix(name, "log.file.") || name == "log.iostream" {
			return false
		}
	}
	return true
}

// maxHeaderBytes is how far into a line its time may start.
const maxHeaderBytes = 160

// HeaderTime returns the time at which a line says it was written, or zero. It
// is in the line's header, or in a usual field if the line is JSON or logfmt.
//
// The header ends at the first ordinary word, since a time after that is what
// the message speaks of: "INFO [main] 10:00:00 started" has a time, and
// "INFO retrying at 10:00:00" has none.
func HeaderTime(line string) int64 { return headerTime(line, true) }

func headerTime(line string, withFields bool) int64 {
	if strings.HasPrefix(line, "# ") {
		line = slowLogTime(line)
	}
	if written := spelledTime(line, withFields); written != 0 {
		return written
	}
	return leadingCount(line)
}

// slowLogTime returns an entry of MySQL's slow query log from its time on, and any other text whole.
func slowLogTime(entry string) string {
	if rest, ok := strings.CutPrefix(entry, "# Time: "); ok {
		return rest
	}
	if strings.HasPrefix(entry, "# User@Host: ") {
		if _, rest, ok := strings.Cut(entry, "\nSET "); ok {
			rest, _, _ = strings.Cut(rest, ";")
			return rest[strings.LastIndexByte(rest, ',')+1:] // timestamp=1772618400
		}
	}
	return entry
}

// A whole number may as well be an id, so fewer of them pass for times than in
// a time field: those from 2010 to 2049.
const firstCount, endOfCounts = 14610 * day, 29220 * day

// leadingCount reads a count since 1970 that begins a line: seconds as in
// "1773500645: " or "[1773500645]", or milliseconds. Finer counts look just like
// the ids that are made from a clock.
func leadingCount(line string) int64 {
	s := speller{text: line}
	bracketed := s.skip('[')
	count, digits := s.number()
	var written int64
	switch mark := s.peek(0); {
	case bracketed && mark != ']':
	case digits == 10 && (bracketed || mark == ':' && s.peek(1) == ' '):
		written = count * 1e9
	case digits == 13 && (bracketed || strings.IndexByte(" \t:,;|", mark) >= 0):
		written = count * 1e6
	}
	if written < firstCount || written >= endOfCounts { // also if it overflowed
		return 0
	}
	return written
}

func spelledTime(line string, withFields bool) int64 {
	depth, words := 0, 0 // brackets that are open, and ordinary words outside them
	for at := 0; at < min(len(line), maxHeaderBytes); {
		switch char := line[at]; {
		case char == '{' && withFields:
			return timeInJSON(line[at:])
		case char == '\x1b':
			at += max(strings.IndexByte(line[at:min(len(line), at+maxColourBytes)], 'm'), 0)
		case char == '[' || char == '(':
			depth++
		case char == ']' || char == ')':
			depth = max(depth-1, 0)
		case char == '|' && words == 1: // a container's name, as Compose puts it first
			words = 0
		case inToken[char]:
			// An access log has a user's name before its time.
			if words == 0 || line[at-1] == '[' {
				if written, ok := timeAt(line, at); ok {
					return written
				}
			}
			end := tokenEnd(line, at)
			if end < len(line) && line[end] == '=' && withFields {
				return timeInLogfmt(line[at:])
			}
			if depth == 0 && isOrdinaryWord(line[at:end]) {
				words++
			}
			if words > 1 {
				return 0
			}
			at = end - 1
		}
		at++
	}
	return 0
}

const maxColourBytes = 24

// inToken has the characters of words, numbers, names and addresses.
var inToken = func() (set [256]bool) {
	for char := range set {
		set[char] = isDigit(byte(char)) || isLetter(byte(char)) || char >= 0x80 || strings.ContainsRune("._/@", rune(char))
	}
	return set
}()

func tokenEnd(line string, at int) int {
	for at < len(line) && (inToken[line[at]] || line[at] == '-' || line[at] == ':' && isDigit(line[at-1])) {
		at++
	}
	return at
}

func timeAt(line string, at int) (int64, bool) {
	s := speller{text: line, at: at}
	if written, ok := s.time(); ok {
		return written, true
	}
	// Whole numbers are left to leadingCount.
	s.at = at
	written, ok := s.sinceEpoch()
	return written, ok && s.at > at+10 && line[at+10] == '.'
}

// A load balancer's line starts with its scheme.
var schemes = []string{"http", "https", "grpcs", "ws", "wss"}

// isOrdinaryWord is false of levels, and of whatever has a digit or a dot in it.
func isOrdinaryWord(token string) bool {
	token = strings.TrimRight(token, ".")
	for i := range len(token) {
		if !isLetter(token[i]) && token[i] < 0x80 {
			return false
		}
	}
	return len(token) > 1 && !isLevel(token) && !slices.Contains(schemes, token)
}

var levelNames = newNameList(strings.Fields(strings.Join(logtext.LevelSpellings[:], " ")))

func isLevel(word string) bool { return levelNames.index(word) >= 0 }
