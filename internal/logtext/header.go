package logtext

import (
	"strings"
)

// A header is what a logger puts before the message: time, level, process,
// thread, logger. Apart from the level it is left out of the event, so that a
// whole line and its bare message are the same event.
type header struct {
	*rules
	level Level
	// end is where the message starts. If nothing is left there, the message
	// was taken for a thread or a logger, and starts at lastNameStart.
	end, lastNameStart int
	// valuesStart is where the values start that end the header, and may as well begin the message.
	valuesStart int
	// afterLevel is where the level ends, or 0. A number before it is a process or a thread, and no status.
	afterLevel int
	// mayHaveFields tells that the message may be JSON or logfmt.
	mayHaveFields bool

	hasTime, hasMonth, hasLevel bool // what has been passed
}

const (
	maxHeaderBytes  = 512
	maxBracketBytes = 200
)

// readHeader passes tokens for as long as each is something that a logger writes:
//
//	Jan 2 03:04:05 zeus shop[7]: WARN [pool-3] com.acme.Pay - card declined
//	value          syslog tag    level bracket source         ^ end
func (s *Reading) readHeader(text string) {
	s.header = header{}
	h := &s.header
	h.rules, h.lastNameStart = s.rules, len(text)
	if byteAt(text, 0) == '<' {
		h.end, h.level = s.syslogHeaderEnd(text), h.level.With(s.syslogLevel(text))
	}
	for h.end < maxHeaderBytes {
		if h.hasLevel && h.afterLevel == 0 && h.does(readsMoreHeaders) {
			h.afterLevel = h.end
		}
		if h.hasTime && !h.hasLevel && byteAt(text, h.end) == ' ' && classes[byteAt(text, h.end+1)]&lower != 0 && h.does(readsOwnLevels) && h.skipFacility(text) {
			continue
		}
		start, end, k := s.nextToken(text, h.end)
		if open := opening(text, h.end, start); open < start {
			if text[open] == '{' {
				h.end, h.mayHaveFields = open, true
				return
			}
			if h.skipBracket(text, open) || k == wordToken && h.skipToLevel(text, start) {
				h.endValues(text, open)
				continue
			}
			h.end = open
			return
		}
		switch k {
		case endOfText:
			h.end = end
			return
		case wordToken:
			if h.does(readsMoreHeaders) && h.skipLoggersWord(text, start, end) {
				h.valuesStart = h.end
				continue
			}
			if !h.skipWord(text, start, end) {
				h.end, h.mayHaveFields = h.withSign(text, start), byteAt(text, end) == '=' && h.withSign(text, start) == start
				return
			}
			if h.end != end || classes[byteAt(text, start-2)] != digit || end-start > len("ms") {
				h.valuesStart = h.end // it was no unit
			}
		default:
			if byteAt(text, end) == '=' {
				h.mayHaveFields = h.isLogfmt(text[start:]) // a key such as request.id
				if h.mayHaveFields {
					h.end = start
					return
				}
			}
			if byteAt(text, end) != ':' || k != integerToken || !h.skipRedisHeader(text, end) {
				h.skipValue(text, start, end)
			}
		}
	}
}

// endValues is called after a bracket that opened at text[open]. One with a name or a level in it ends a run of values.
func (h *header) endValues(text string, open int) {
	if classes[byteAt(text, open+1)] != digit {
		h.valuesStart = h.end
	}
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
	h.hasTime = h.hasTime || byteAt(text, end) == ':' && isClock(text, end)
	// klog starts with the level's letter, the date and the time: E0102 03:04:05
	isKlog := end-start == len("E0102") || (end-start == len("E260102") || end-start == len("E20260102")) && h.does(readsMoreHeaders)
	if isKlog && classes[text[start]]&upper != 0 && byteAt(text, end+3) == ':' && isDigits(text[start+1:end]) {
		h.setLevel(h.lookUp(text[start : start+1]).level)
	}
	// logcat puts the letter before the tag: E/Camera( 123): or E/Camera:
	if byteAt(text, start+1) == '/' && classes[text[start]]&upper != 0 && !h.hasLevel && h.does(readsOwnLevels) && end-start > len("I/O") {
		if next := skipBlanks(text, end); byteAt(text, end) == ':' || byteAt(text, next) == '(' && byteAt(text, closing(text, next)+1) == ':' {
			h.setLevel(h.lookUp(text[start : start+1]).level)
		}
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
	if !h.hasLevel { // so far there is only what syslog or a runtime said
		h.level = h.outranked(h.level, level != 0)
	}
	h.level = h.level.With(level)
	h.hasLevel = h.hasLevel || level != 0
}

// skipBracket passes a level, a time, or the name of a thread or a component
// in brackets. It stops at brackets that are part of what the message says.
func (h *header) skipBracket(text string, open int) bool {
	end := closing(text, open)
	if end < 0 {
		return false
	}
	inside := text[open+1 : end]
	if level := h.levelOf(inside); level != 0 && classOf(inside)&letter != 0 {
		h.setLevel(level)
		h.end = end + 1
		return true
	}
	var named, lastIsOutcome bool
	for start, stop, k := h.nextToken(inside, 0); k != endOfText; start, stop, k = h.nextToken(inside, stop) {
		lastIsOutcome = false
		if k != wordToken {
			h.hasTime = h.hasTime || isClock(inside, stop)
			h.readLevelBeforeSlash(inside[start:stop])
			continue
		}
		word := h.lookUp(inside[start:stop])
		if word.level != 0 && !h.hasLevel && stop-start > 2 && (word.roles.has(plainLevel) || isCapitals(inside[start:stop])) {
			h.setLevel(word.level)
			continue
		}
		lastIsOutcome = word.roles.has(outcome)
		if lastIsOutcome && start == 0 {
			return false
		}
		named = named || !word.roles.has(value|unit|dateWord)
	}
	if lastIsOutcome || named && byteAt(text, end+1) == '[' {
		return false
	}
	if named {
		h.lastNameStart = open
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
			depth--
			if depth == 0 {
				return i
			}
		}
	}
	return -1
}

// skipWord passes a word if it belongs to the header.
func (h *header) skipWord(text string, start, end int) bool {
	word, e, after := text[start:end], h.lookUpHash(hashWord(text, start, end)), byteAt(text, end)
	switch {
	case after == '=':
		return !h.isLogfmt(text[start:]) && h.skipField(text, e, end)
	case e.level != 0 && h.isLevel(word, e, after):
		h.setLevel(e.level)
	case e.roles.has(value), e.roles.has(dateWord) && !h.hasTime && isInDate(text, end, start > 0):
		h.hasMonth = true
	case e.roles.has(unit) && h.end > 0 && classes[text[h.end-1]] == digit && (h.hasTime && !h.hasLevel || len(word) <= 3):
	case e.roles.has(contextKey) && after == ':':
	case e.roles.has(stream) && h.hasTime && (strings.HasPrefix(text[end:], " F ") || strings.HasPrefix(text[end:], " P ")):
		*h = header{rules: h.rules, level: h.level, lastNameStart: h.lastNameStart} // the application's own header follows
		end += len(" F")
	case (h.hasTime || h.hasLevel || after == ':' && strings.Count(word, ".") > 1) && h.isSource(text, start, end):
		h.lastNameStart = start
	case h.isLetteredID(word):
	case h.does(skipsData) && !h.hasTime && strings.HasSuffix(text[:start], " - ") && strings.HasPrefix(text[end:], " ["): // an access log's user
	case !h.hasTime || h.hasLevel:
		return false
	default:
		return h.skipToLevel(text, start) || h.skipSyslogTag(text, start, end)
	}
	h.end = end
	return true
}

// isLevel tells a level from a sentence that starts with "Error" or "Alert".
func (h *header) isLevel(word string, e *entry, after byte) bool {
	first := h.hasTime && !h.hasLevel
	if len(word) == 1 {
		return first && isCapitals(word) && after == ' '
	}
	return isCapitals(word) || after == ':' || after == '|' || after == '\t' || first && e.roles.has(plainLevel)
}

// skipField passes key=value in a line that is not all logfmt.
func (h *header) skipField(text string, key *entry, equals int) bool {
	start, end, k := h.nextToken(text, equals)
	switch level := h.lookUp(text[start:end]).level; {
	case key.roles.has(levelKey) && level != 0 && k == wordToken:
		h.setLevel(level)
		h.end = end
	case key.roles.has(contextKey):
		h.end = h.skipContextValue(text, equals)
	default:
		return false
	}
	return true
}

// isSource reports whether a word names a logger, a thread or a process.
func (r *rules) isSource(text string, start, end int) bool {
	word, rest := text[start:end], text[end:]
	if byteAt(rest, 0) == '[' && r.hasPID(rest) {
		return true
	}
	next := skipSpaces(rest, 0)
	mark := byteAt(rest, next)
	marked := byteAt(rest, 0) == '\t' || mark == ':' || mark == '-' || mark == '|' || mark == '#' || mark == '['
	if dot := strings.LastIndexByte(word, '.'); dot >= 0 {
		return classes[word[0]]&lower != 0 && (marked || classes[word[dot+1]]&upper != 0) && !r.isOutcomeSegment(text, start+lastSegment(word), end)
	}
	return marked && word == "main" || len(word) > len("Thread") && strings.HasSuffix(word, "Thread")
}

// hasPID reports whether text starts with a process id as syslog writes it: [123]:
func (r *rules) hasPID(text string) bool {
	if byteAt(text, 0) != '[' {
		return false
	}
	_, end, k := r.nextToken(text, 0)
	return k == integerToken && strings.HasPrefix(text[end:], "]:")
}

// isLetteredID reports whether a word is an id such as req-cafebd, whose hex
// part happens to have no digit.
func (r *rules) isLetteredID(word string) bool {
	i := len(word)
	for i > 0 && classes[word[i-1]] == lower {
		i--
	}
	return len(word)-i >= 4 && i > 0 && classes[word[i-1]] == joiner && !r.lookUp(word[i:]).roles.has(outcome)
}

// skipToLevel passes the few names that stand between a time and a level.
func (h *header) skipToLevel(text string, i int) bool {
	const maxNames, maxTokens = 2, 6
	if !h.hasTime || h.hasLevel {
		return false
	}
	for names, tokens := 0, 0; names <= maxNames && tokens < maxTokens; tokens++ {
		start, end, k := h.nextToken(text, i)
		i = end
		if k != wordToken {
			continue
		}
		e := h.lookUp(text[start:end])
		if e.level != 0 && end-start > 2 && isCapitals(text[start:end]) && byteAt(text, start-1) != '=' {
			if _, _, k := h.nextToken(text, end); k == endOfText {
				return false
			}
			h.setLevel(e.level)
			h.end = end
			return true
		}
		names++
		if e.roles.has(outcome | meaningKey) {
			return false
		}
	}
	return false
}
