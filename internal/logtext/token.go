package logtext

import (
	"strings"
	"unicode/utf8"
)

// A byteClass is what an ASCII byte can be in a token. Zero separates tokens.
type byteClass uint8

const (
	lower byteClass = 1 << iota
	upper
	digit
	notHex  // a letter after f
	joiner  // holds the parts of a name together, but neither starts nor ends one
	dot     // a joiner too
	address // makes a token a path or an address
	wide    // not ASCII

	letter = lower | upper
)

var classes = func() (table [256]byteClass) {
	for members, c := range map[string]byteClass{
		"abcdef": lower, "ghijklmnopqrstuvwxyz": lower | notHex,
		"ABCDEF": upper, "GHIJKLMNOPQRSTUVWXYZ": upper | notHex,
		"0123456789": digit, "_-+~^%$&": joiner, ".": joiner | dot, `/\@`: address,
	} {
		for _, member := range members {
			table[member] = c
		}
	}
	return table
}()

var startsToken = func() (table [256]bool) {
	for b, c := range classes {
		table[b] = b >= utf8.RuneSelf || c&^(joiner|dot) != 0
	}
	return table
}()

// A tokenKind is what a token of a message looks like.
type tokenKind uint8

const (
	endOfText tokenKind = iota
	wordToken
	integerToken // digits alone
	amountToken  // starts with a digit: a time, a duration, a size
	idToken      // any other data; another message may have a word in its place
)

// maxWordBytes is the length past which letters are data.
const maxWordBytes = 80

// nextToken finds the first word or value at or after text[i]. Punctuation
// between tokens plays no part in an event.
func (r *rules) nextToken(text string, from int) (start, end int, k tokenKind) {
	i, size := uint(from), uint(len(text))
	for i < size && !startsToken[text[i]] {
		i++
	}
	if i >= size {
		return len(text), len(text), endOfText
	}
	start = int(i)
	var seen byteClass
	after := byte(' ')
	for ; i < size; i++ {
		c := classes[text[i]]
		if c == 0 {
			after = text[i]
			break
		}
		seen |= c
	}
	end = int(i)
	switch {
	case after >= utf8.RuneSelf:
		return r.nextWideToken(text, start)
	case seen == digit:
		return start, end, integerToken
	case seen&^letter == notHex && end-start <= maxWordBytes && (after != ':' || byteAt(text, end+1) == ' '):
		return start, end, wordToken
	}
	return r.classify(text, start, end, seen)
}

// classify decides the kind and the bounds of a run of bytes that are no separators.
func (r *rules) classify(text string, start, end int, seen byteClass) (int, int, tokenKind) {
	after := byteAt(text, end)
	if after == '?' && seen&address != 0 || after == ':' && (strings.HasPrefix(text[end:], "://") || byteAt(text, end+1) == '\\') {
		length := strings.IndexAny(text[end:], " \t\r\n\"'<>)]}")
		if length < 0 {
			length = len(text) - end
		}
		if r.does(splitsTokens) {
			return start, r.addressEnd(text, start, end+length), idToken
		}
		return start, end + length, idToken
	}
	if seen&address != 0 {
		return r.classifyAddress(text, start, end, seen)
	}
	if seen&dot != 0 && end-start <= maxWordBytes {
		if i := twoDots(text[start:end]); i > 0 { // loading...7
			end, seen = start+i, classOf(text[start:start+i])
		}
	}
	for classes[text[end-1]]&joiner != 0 {
		end--
	}
	token := text[start:end]
	if seen&digit != 0 {
		if classes[text[end-1]]&letter != 0 && seen&notHex != 0 {
			if i := lastSegment(token); r.isOutcomeSegment(token, i, len(token)) {
				return start + i, end, wordToken // as in s3.upload.failed
			}
		}
		return start, end, dataKind(token, seen)
	}
	if len(token) > maxWordBytes || seen&(notHex|wide) == 0 && r.isHex(text, start, end) || seen&dot != 0 && r.isHostOrFile(token) {
		return start, end, idToken
	}
	return start, end, wordToken
}

func (r *rules) classifyAddress(text string, start, end int, seen byteClass) (int, int, tokenKind) {
	switch isBrowser := strings.HasPrefix(text[start:], "Mozilla/"); {
	case isBrowser && byteAt(text, start-1) == '"':
		return start, end + max(0, strings.IndexByte(text[end:], '"')), idToken
	case isBrowser && r.does(skipsData):
		return start, browserEnd(text, end), idToken
	case !r.does(splitsTokens):
	case text[start] == '/' && classes[byteAt(text, start-1)]&(letter|digit) != 0:
		return r.nextToken(text, start+1) // the second of a pair
	case seen&(dot|wide) == 0:
		if slash := strings.IndexByte(text[start:end], '/'); slash > 0 && r.isPair(text[start:start+slash], text[start+slash+1:end]) {
			return r.nextToken(text[:start+slash], start)
		}
	case seen&wide != 0 || classes[text[end-1]]&letter != 0 && twoDots(text[start:end]) >= 0:
		return start, r.addressEnd(text, start, end), idToken
	}
	return start, end, idToken
}

// isPair reports whether a slash parts two things and makes no path: 1/FAILURE, TCP_MISS/200, stop/waiting.
func (r *rules) isPair(left, right string) bool {
	const constant = upper | notHex | joiner
	first, second := classOf(left), classOf(right)
	switch {
	case first == digit:
		return len(right) > 2 && second&^constant == 0 || second&^(letter|notHex) == 0 && r.lookUp(right).roles.has(outcome)
	case second == digit:
		return len(right) == len("200") && len(left) > 2 && first&^constant == 0
	}
	return len(left) > 1 && (first|second)&(digit|address) == 0 && r.lookUp(right).roles.has(outcome) &&
		(second&lower == 0 || r.lookUp(left).roles.has(outcome))
}

// browserEnd returns the end of a browser's long name that stands in no quotes.
func browserEnd(text string, end int) int {
	for {
		next := end
		if byteAt(text, next) == ' ' {
			next++
		}
		stop := next
		for classes[byteAt(text, stop)] != 0 {
			stop++
		}
		switch part := text[next:stop]; {
		case byteAt(text, next) == '(' && closing(text, next) > 0:
			end = closing(text, next) + 1
		case part != "" && next == end, part == "Mobile", classes[byteAt(part, 0)]&upper != 0 && strings.Contains(part, "/") && !strings.HasPrefix(part, "HTTP/"):
			end = stop
		default:
			return end
		}
	}
}

func dataKind(token string, seen byteClass) tokenKind {
	switch {
	case classes[token[0]] != digit, seen&dot != 0 && len(token) >= len("0.0.0.0") && strings.Count(token, ".") == 3:
		return idToken
	case seen&^(joiner|dot) == digit && len(token) <= maxCodeDigits && isDigits(token):
		return integerToken // it ended a sentence
	}
	return amountToken
}

// isHex reports whether letters from a to f are a number that happens to have
// no digit: a long one, or a group of a MAC or IPv6 address.
func (r *rules) isHex(text string, start, end int) bool {
	if end-start >= 6 {
		return true
	}
	follows := byteAt(text, start-1) == ':' && (byteAt(text, start-2) == ':' || hexClasses[byteAt(text, start-2)] != 0)
	next := end + 1
	for next < end+len(":ffff") && hexClasses[byteAt(text, next)] != 0 {
		next++
	}
	leads := byteAt(text, end) == ':' && byteAt(text, next) == ':'
	return (follows || leads) && !r.lookUp(text[start:end]).roles.has(outcome)
}

func (r *rules) isHostOrFile(token string) bool {
	tail := token[max(0, len(token)-len(".localdomain")):]
	if strings.IndexByte(tail, '.') < 0 {
		return false
	}
	last := tail[strings.LastIndexByte(tail, '.')+1:]
	roles := r.lookUp(last).roles
	return roles.has(ending) || len(last) <= 2 && !roles.has(outcome)
}

// byteAt returns text[i], or zero outside the text.
func byteAt(text string, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

// classOf returns the classes of all bytes of s together.
func classOf(s string) (seen byteClass) {
	for i := range len(s) {
		seen |= classes[s[i]]
		if s[i] >= utf8.RuneSelf {
			seen |= wide
		}
	}
	return seen
}

func isDigits(s string) bool { return classOf(s) == digit }

func isCapitals(s string) bool { return classOf(s)&(letter|wide) == upper }

func skipSpaces(text string, i int) int {
	for i < len(text) && text[i] <= ' ' {
		i++
	}
	return i
}
