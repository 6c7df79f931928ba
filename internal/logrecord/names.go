package logrecord

import (
	"math/bits"
	"unicode"
	"unicode/utf8"
)

// DefaultSourceField names the service that wrote a record.
const DefaultSourceField = "service.name"

// TimeFields are the names that loggers usually give the time, the likeliest
// first. They are compared by [SameName].
var TimeFields = []string{
	"timestamp", "time", "ts", "datetime", "time_unix_nano", "asctime", "t", "date", "__REALTIME_TIMESTAMP",
	"event_time", "time_millis", "time_local", "time_iso8601", "TimeCreated", "TimeGenerated",
}

// SameName compares field names without regard to case or separators, so that
// trace_id, traceId and "Trace ID" are one name.
func SameName(a, b string) bool {
	for {
		var x, y rune
		x, a = nextLetter(a)
		y, b = nextLetter(b)
		if x != y || x < 0 {
			return x == y
		}
	}
}

// nextLetter returns the first character that is no separator, in lower case,
// or -1 at the end.
func nextLetter(name string) (rune, string) {
	for name != "" {
		char, size := utf8.DecodeRuneInString(name)
		name = name[size:]
		if !isSeparator(char) {
			return unicode.ToLower(char), name
		}
	}
	return -1, ""
}

func isSeparator(char rune) bool {
	return char == '_' || char == '-' || char == '.' || char == ' ' || char == '@' || char == '\u00a0'
}

// A nameList finds a name's place in a list of up to 64 ASCII names, as [SameName] would
// but fast enough for every field of every record.
type nameList struct {
	// byStart has a bit for the place of each name, by its first two letters.
	byStart [32][32]uint64
	names   []string
}

func newNameList(names []string) *nameList {
	if len(names) > 64 {
		panic("logrecord: too many names for a nameList")
	}
	list := &nameList{names: names}
	for place, name := range names {
		first, second := firstLetters(name)
		list.byStart[first][second] |= 1 << place
	}
	return list
}

// firstLetters returns the low five bits, which do not depend on case.
func firstLetters(name string) (first, second byte) {
	if len(name) >= 2 && isLetter(name[0]) && isLetter(name[1]) {
		return name[0] & 31, name[1] & 31
	}
	for i := range len(name) {
		switch {
		case isSeparator(rune(name[i])):
		case first == 0:
			first = name[i] & 31
		default:
			return first, name[i] & 31
		}
	}
	return first, 0
}

// index returns -1 for a name that is not in the list.
func (l *nameList) index(name string) int {
	first, second := firstLetters(name)
	places := l.byStart[first][second]
	for rest := places; rest != 0; rest &= rest - 1 {
		if place := bits.TrailingZeros64(rest); l.names[place] == name {
			return place
		}
	}
	for rest := places; rest != 0; rest &= rest - 1 {
		if place := bits.TrailingZeros64(rest); SameName(l.names[place], name) {
			return place
		}
	}
	return -1
}
