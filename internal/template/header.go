package template

import "strings"

// A header is what a logger puts before the message: time, level, process,
// thread, logger. Apart from the level it is left out of the event, so that a
// whole line and its bare message are the same event.
type header struct {
	level Level
	// end is where the message starts. If nothing is left there, the message
	// was taken for a thread or a logger, and starts at lastName.
	end, lastName int
	// fields tells that the message may be JSON or logfmt.
	fields bool

	clock, month, leveled bool // what has been passed
}

const (
	maxHeaderBytes  = 512
	maxBracketBytes = 200
)

func readHeader(text string) (h header) {
	h.lastName, h.end = len(text), syslogHeaderEnd(text)
	for h.end < maxHeaderBytes {
		start, end, k := nextPiece(text, h.end)
		if open := opening(text, h.end, start); open < start {
			if text[open] == '{' {
				h.end, h.fields = open, true
				return h
			}
			if h.skipBracket(text, open) || k == wordPiece && h.skipToLevel(text, start) {
				continue
			}
			h.end = open
			return h
		}
		switch k {
		case endOfText:
			h.end = end
			return h
		case wordPiece:
			if !h.skipWord(text, start, end) {
				h.end, h.fields = start, byteAt(text, end) == '='
				return h
			}
		default:
			if byteAt(text, end) == '=' {
				h.fields = isLogfmt(text[start:]) // a key such as request.id
				if h.fields {
					h.end = start
					return h
				}
			}
			h.skipValue(text, start, end)
		}
	}
	return h
}

// syslogHeaderEnd returns where the fixed fields of an RFC 5424 line end, or 0.
// They are <priority>version, time, host, program, process and message type.
func syslogHeaderEnd(text string) (end int) {
	if byteAt(text, 0) != '<' {
		return 0
	}
	_, i, k := nextPiece(text, 0)
	if k != integerPiece || byteAt(text, i) != '>' || classes[byteAt(text, i+1)] != digit || byteAt(text, i+2) != ' ' {
		return 0
	}
	for range 6 {
		end += strings.IndexByte(text[end:], ' ') + 1
	}
	return end
}

// opening returns the first opening bracket in text[from:to], or to.
func opening(text string, from, to int) int {
	for from < to && text[from] != '[' && text[from] != '(' && text[from] != '{' {
		from++
	}
	return from
}

func (h *header) skipValue(text string, start, end int) {
	h.end = end
	h.clock = h.clock || isClock(text, end)
	// klog starts with the level's letter, the date and the time: E0102 03:04:05
	if end-start == len("E0102") && classes[text[start]]&upper != 0 && byteAt(text, end+3) == ':' && isDigits(text[start+1:end]) {
		h.setLevel(lookUp(text[start : start+1]).level)
	}
}

// isClock reports whether text[colon] stands between hours and minutes, and not
// between an address and a port.
func isClock(text string, colon int) bool {
	isDigit := func(i int) bool { return classes[byteAt(text, i)] == digit }
	if byteAt(text, colon) != ':' || !isDigit(colon-1) || !isDigit(colon+1) || !isDigit(colon+2) || isDigit(colon+3) {
		return false
	}
	before := colon - 2
	if isDigit(before) {
		before--
	}
	return !isDigit(before) && byteAt(text, before) != '.'
}

func (h *header) setLevel(level Level) {
	h.level = h.level.With(level)
	h.leveled = h.leveled || level != 0
}

// skipBracket passes a level, a time, or the name of a thread or a component
// in brackets. It stops at brackets that are part of what the message says.
func (h *header) skipBracket(text string, open int) bool {
	end := closing(text, open)
	if end < 0 {
		return false
	}
	inside := text[open+1 : end]
	if level := ParseLevel(inside); level != 0 && classOf(inside)&letter != 0 {
		h.setLevel(level)
		h.end = end + 1
		return true
	}
	var named, lastIsOutcome bool
	for start, stop, k := nextPiece(inside, 0); k != endOfText; start, stop, k = nextPiece(inside, stop) {
		if lastIsOutcome = false; k != wordPiece {
			h.clock = h.clock || isClock(inside, stop)
			continue
		}
		word := lookUp(inside[start:stop])
		if word.level != 0 && !h.leveled && stop-start > 2 && (word.roles.has(plainLevel) || isCapitals(inside[start:stop])) {
			h.setLevel(word.level)
			continue
		}
		if lastIsOutcome = word.roles.has(outcome); lastIsOutcome && start == 0 {
			return false
		}
		named = named || !word.roles.has(value|unit)
	}
	if lastIsOutcome || named && byteAt(text, end+1) == '[' {
		return false
	}
	if named {
		h.lastName = open
	}
	h.end = end + 1
	return true
}

// closing returns the bracket that closes text[open], or -1 if none is near.
func closing(text string, open int) int {
	depth := 0
	for i := open; i < min(len(text), open+maxBracketBytes); i++ {
		switch text[i] {
		case '[', '(':
			depth++
		case ']', ')':
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

// skipWord passes a word if it belongs to the header.
func (h *header) skipWord(text string, start, end int) bool {
	word, e, after := text[start:end], lookUpHash(hashWord(text, start, end)), byteAt(text, end)
	switch {
	case after == '=':
		return !isLogfmt(text[start:]) && h.skipField(text, e, end)
	case e.level != 0 && h.isLevel(word, e, after):
		h.setLevel(e.level)
	case e.roles.has(value):
		h.month = true
	case e.roles.has(unit) && h.end > 0 && classes[text[h.end-1]] == digit && (h.clock && !h.leveled || len(word) <= 3):
	case e.roles.has(contextKey) && after == ':':
	case e.roles.has(stream) && h.clock && (strings.HasPrefix(text[end:], " F ") || strings.HasPrefix(text[end:], " P ")):
		*h = header{level: h.level, lastName: h.lastName} // the application's own header follows
		end += len(" F")
	case (h.clock || h.leveled || after == ':' && strings.Count(word, ".") > 1) && isSource(text, start, end):
		h.lastName = start
	case isLetteredID(word):
	default:
		return h.skipToLevel(text, start) || h.skipSyslogTag(text, start, end)
	}
	h.end = end
	return true
}

// isLevel tells a level from a sentence that starts with "Error" or "Alert".
func (h *header) isLevel(word string, e *entry, after byte) bool {
	first := h.clock && !h.leveled
	if len(word) == 1 {
		return first && isCapitals(word) && after == ' '
	}
	return isCapitals(word) || after == ':' || after == '|' || after == '\t' || first && e.roles.has(plainLevel)
}

// skipField passes key=value in a line that is not all logfmt.
func (h *header) skipField(text string, key *entry, equals int) bool {
	start, end, k := nextPiece(text, equals)
	switch level := lookUp(text[start:end]).level; {
	case key.roles.has(levelKey) && level != 0 && k == wordPiece:
		h.setLevel(level)
		h.end = end
	case key.roles.has(contextKey):
		h.end = skipContextValue(text, equals)
	default:
		return false
	}
	return true
}

// isSource reports whether a word names a logger, a thread or a process.
func isSource(text string, start, end int) bool {
	word, rest := text[start:end], text[end:]
	if hasPID(rest) {
		return true
	}
	next := skipSpaces(rest, 0)
	mark := byteAt(rest, next)
	marked := byteAt(rest, 0) == '\t' || mark == ':' || mark == '-' || mark == '|' || mark == '#' || mark == '['
	if strings.IndexByte(word, '.') >= 0 {
		return classes[word[0]]&lower != 0 && (marked || classes[word[strings.LastIndexByte(word, '.')+1]]&upper != 0) &&
			!isOutcomePart(text, start+lastPart(word), end)
	}
	return marked && word == "main" || len(word) > len("Thread") && strings.HasSuffix(word, "Thread")
}

// hasPID reports whether text starts with a process id as syslog writes it: [123]:
func hasPID(text string) bool {
	if byteAt(text, 0) != '[' {
		return false
	}
	_, end, k := nextPiece(text, 0)
	return k == integerPiece && strings.HasPrefix(text[end:], "]:")
}

// isLetteredID reports whether a word is an id such as req-cafebd, whose hex
// part happens to have no digit.
func isLetteredID(word string) bool {
	i := len(word)
	for i > 0 && classes[word[i-1]] == lower {
		i--
	}
	return len(word)-i >= 4 && i > 0 && classes[word[i-1]] == joiner && !lookUp(word[i:]).roles.has(outcome)
}

// skipToLevel passes the few names that stand between a time and a level.
func (h *header) skipToLevel(text string, i int) bool {
	const maxNames, maxPieces = 2, 6
	if !h.clock || h.leveled {
		return false
	}
	for names, pieces := 0, 0; names <= maxNames && pieces < maxPieces; pieces++ {
		start, end, k := nextPiece(text, i)
		if i = end; k != wordPiece {
			continue
		}
		e := lookUp(text[start:end])
		if e.level != 0 && end-start > 2 && isCapitals(text[start:end]) && byteAt(text, start-1) != '=' {
			if _, _, k := nextPiece(text, end); k == endOfText {
				return false
			}
			h.setLevel(e.level)
			h.end = end
			return true
		}
		if names++; e.roles.has(outcome | meaningKey) {
			return false
		}
	}
	return false
}

// skipSyslogTag passes "host program[pid]:", and after a month's name also
// "host program:" and, where the host looked like data, "program:".
func (h *header) skipSyslogTag(text string, start, end int) bool {
	if !h.clock || h.leveled {
		return false
	}
	tag := end
	if byteAt(text, end) == ' ' {
		tag++
	} else if classes[byteAt(text, h.end-1)] == digit && byteAt(text, h.end-3) == ':' {
		return false // no host stands between the time and this word
	}
	for tag < len(text) && text[tag] > ' ' {
		tag++
	}
	if text[tag-1] != ':' || !h.month && text[tag-2] != ']' || lookUp(text[start:end]).roles.has(outcome) ||
		tag-1 > end && lookUp(text[end+1:tag-1]).roles.has(outcome) {
		return false
	}
	h.lastName = start
	h.end, h.month = tag, false
	return true
}
