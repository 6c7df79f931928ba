package logrecord

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A time field outranks the header of a message field.
var timeSources = newNameList(slices.Concat(TimeFields, logtext.MessageFields))

// A timeSearch keeps the best source of a time among the fields of one record.
// Their order must not matter, since a map body has none.
type timeSearch struct {
	// timeRank and messageRank count from 1, and 0 is none so far.
	timeRank, messageRank int
	at                    int64
	message               string
}

// rank returns 0 for a field that cannot improve the result.
func (t *timeSearch) rank(name string) int {
	rank := timeSources.index(name) + 1
	if t.timeRank != 0 && rank >= t.timeRank || t.messageRank != 0 && rank >= t.messageRank {
		return 0
	}
	return rank
}

func (t *timeSearch) offer(rank int, value string) {
	if rank > len(TimeFields) {
		t.messageRank, t.message = rank, value
	} else if at, ok := ParseTime(value); ok {
		t.timeRank, t.at = rank, at
	}
}

// isSettled saves reading the rest of most lines: only "timestamp" outranks "time".
func (t timeSearch) isSettled(rest string) bool {
	return t.timeRank == 1 || t.timeRank == 2 && !strings.Contains(rest, "tamp") && !strings.Contains(rest, "TAMP")
}

func (t timeSearch) isField() bool { return t.timeRank != 0 }

func (t timeSearch) result() int64 {
	if t.isField() {
		return t.at
	}
	return headerTime(t.message, false)
}

func timeAmong(fields pcommon.Map) (search timeSearch) {
	for name, value := range fields.All() {
		rank := search.rank(name)
		if rank == 0 {
			continue
		}
		if value.Type() == pcommon.ValueTypeMap {
			date, ok := value.Map().Get(mongoDate)
			if !ok {
				continue
			}
			value = date
		}
		if value.Type() == pcommon.ValueTypeStr {
			search.offer(rank, value.Str())
		} else if at, ok := numberAsTime(value); ok && rank <= len(TimeFields) {
			search.timeRank, search.at = rank, at
		}
	}
	return search
}

// numberAsTime reads a number by its digits, to get what its JSON would give.
func numberAsTime(value pcommon.Value) (int64, bool) {
	if whole, ok := wholeNumber(value); ok {
		unit := unitSinceEpoch(whole)
		return whole * unit, unit != 0
	}
	if value.Type() != pcommon.ValueTypeDouble {
		return 0, false
	}
	var buffer [32]byte
	s := speller{text: string(strconv.AppendFloat(buffer[:0], value.Double(), 'f', -1, 64))}
	return s.sinceEpoch()
}

// wholeNumber also takes a float, which is what a JSON parser makes of any number.
func wholeNumber(value pcommon.Value) (int64, bool) {
	if value.Type() == pcommon.ValueTypeInt {
		return value.Int(), true
	}
	number := value.Double()
	return int64(number), value.Type() == pcommon.ValueTypeDouble && number == math.Trunc(number) && math.Abs(number) < 1<<53
}

// mongoDate wraps a time in MongoDB's JSON: {"t": {"$date": "..."}}.
const mongoDate = "$date"

// timeInJSON looks at the members of the outermost object. It checks nothing,
// so a line that is cut short still has its time.
func timeInJSON(object string) int64 {
	var search timeSearch
	for at, depth := 0, 0; at < len(object); at++ {
		switch object[at] {
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		case '"':
			start := at + 1
			at = closingQuote(object, start)
			if depth != 1 || at+1 >= len(object) || object[at+1] != ':' && object[at+1] != ' ' {
				continue
			}
			if rank := search.rank(object[start:at]); rank != 0 {
				search.offer(rank, memberValue(object[at+1:]))
				if search.isSettled(object[at:]) {
					return search.at
				}
			}
		}
	}
	return search.result()
}

// closingQuote returns the length of the text if the string is not closed.
func closingQuote(text string, at int) int {
	for ; at < len(text) && text[at] != '"'; at++ {
		if text[at] == '\\' {
			at++
		}
	}
	return min(at, len(text))
}

// memberValue returns the string or number after the colon that starts text.
func memberValue(text string) string {
	s := speller{text: text}
	s.skipAny(" ")
	if !s.skip(':') {
		return ""
	}
	s.skipAny(" \t\r\n{")
	if strings.HasPrefix(text[s.at:], `"`+mongoDate+`"`) {
		s.at += len(mongoDate) + 2
		s.skipAny(": ")
	}
	if s.skip('"') {
		return text[s.at:closingQuote(text, s.at)]
	}
	start := s.at
	s.number()
	s.skip('.')
	s.number()
	if s.peek(0)|0x20 == 'e' {
		return ""
	}
	return text[start:s.at]
}

// timeInLogfmt looks at name=value pairs, as far as the text is made of them.
func timeInLogfmt(text string) int64 {
	var search timeSearch
	for at := 0; at < len(text); {
		end := at
		for end < len(text) && (inToken[text[end]] || text[end] == '-') {
			end++
		}
		if end == len(text) || text[end] != '=' {
			break
		}
		value, rest := logfmtValue(text[end+1:])
		if rank := search.rank(text[at:end]); rank != 0 {
			search.offer(rank, value)
			if search.isSettled(rest) {
				break
			}
		}
		at = len(text) - len(strings.TrimLeft(rest, " \t,"))
	}
	return search.result()
}

func logfmtValue(text string) (value, rest string) {
	if !strings.HasPrefix(text, `"`) {
		value, rest, _ = strings.Cut(text, " ")
		return value, rest
	}
	end := closingQuote(text, 1)
	return text[1:end], text[min(end+1, len(text)):]
}
