package template

import (
	"slices"
	"strconv"
	"strings"
)

const (
	maxCodeDigits = 5
	maxCodeBytes  = len("ORA-00942")
)

// A codePlace says which values are status or exit codes where they stand, and
// so are read as words. The words around a value decide, never how often
// training saw it: a size or a port that happened to be constant stays a value.
type codePlace uint8

const (
	noCode     codePlace = iota
	anyCode              // exit 137
	httpStatus           // GET /cart 200
	reply                // returned 200, and at the end of a message returned 0 or 1
)

func codePlaceOf(text string, start, end int, before []word, between gap, request bool) codePlace {
	if byteAt(text, end) == ':' && classes[byteAt(text, end+1)] == digit || byteAt(text, start-1) == ':' && between.values > 0 {
		return noCode // a time or a port
	}
	var cue role
	if between.values == 0 {
		last := &before[len(before)-1]
		if last.roles.has(filler) && last.before.values == 0 && len(before) > 1 {
			last = &before[len(before)-2]
		}
		cue = last.roles
		if i := int(last.start) + lastPart(text[last.start:last.end]); i > int(last.start) {
			cue |= lookUpHash(hashWord(text, i, int(last.end))).roles
		}
	}
	place := noCode
	switch {
	case cue.has(codeCue):
		place = anyCode
	case cue.has(httpCue):
		place = reply
	case end-start == len("200") && (request && between.values > 0 || pointsAtStatus(text[:start])):
		place = httpStatus
	}
	if place == noCode || isCounted(text, end) {
		return noCode
	}
	return place
}

// pointsAtStatus reports whether a text ends in an arrow, a path or HTTP/1.1.
func pointsAtStatus(lead string) bool {
	lead = strings.TrimRight(lead[max(0, len(lead)-maxBracketBytes):], `" `)
	last := lead[strings.LastIndexByte(lead, ' ')+1:]
	isPath := byteAt(last, 0) == '/' && classes[byteAt(last, 1)]&letter != 0
	return isPath || strings.HasPrefix(last, "HTTP/") || strings.HasSuffix(last, "->") || strings.HasSuffix(last, "=>")
}

// holds reports whether the value text[start:end] is a code in this place.
func (p codePlace) holds(text string, start, end int) bool {
	piece := text[start:end]
	if p == anyCode {
		return len(piece) <= maxCodeDigits && isDigits(piece) || isLetteredCode(piece)
	}
	return isHTTPStatus(piece) || p == reply && (piece == "0" || piece == "1") && skipSpaces(text, end) == len(text)
}

// isLetteredCode reports whether a piece is like E1001 or ORA-00942.
func isLetteredCode(piece string) bool {
	letters := 0
	for letters < len(piece) && classes[piece[letters]]&upper != 0 {
		letters++
	}
	return letters > 0 && isDigits(strings.TrimPrefix(piece[letters:], "-"))
}

// isCounted reports whether a unit or a plural follows the number that ends at text[end].
func isCounted(text string, end int) bool {
	if byteAt(text, end) != ' ' {
		return byteAt(text, end) == '%'
	}
	start, stop, k := nextPiece(text, end)
	if after := byteAt(text, stop); k != wordPiece || start != end+1 || after == '=' || after == ':' {
		return false
	}
	next := text[start:stop]
	if lookUp(next).roles.has(unit) || next == "of" {
		return true
	}
	return len(next) > 3 && classOf(next)&upper == 0 && next[len(next)-1] == 's' && next[len(next)-2] != 's' && next[len(next)-2] != 'u'
}

// withLeadingStatus reads a request again if its status stood before the
// method, where it passed for part of the header: 200 | 3ms | GET /cart
func (s *scratch) withLeadingStatus(header string, request sentence, space *wordSpace) sentence {
	if !isCapitals(request.spelling(0)) || slices.ContainsFunc(request.words, word.isCode) {
		return request
	}
	var status string
	for start, end, k := nextPiece(header, 0); k != endOfText; start, end, k = nextPiece(header, end) {
		if k == integerPiece && end-start == len("200") && byteAt(header, start-1) <= ' ' && byteAt(header, end) == ' ' && !isCounted(header, end) {
			status, s.digitsMatter = header[start:end], true
		}
	}
	if !isHTTPStatus(status) {
		return request
	}
	mark := s.begin()
	for _, part := range [...]string{request.text, " status ", status} {
		s.write(mark, part)
	}
	return readWords(s.since(mark), request.level, space)
}

func (w word) isCode() bool { return w.roles.has(code) }

// isHTTPStatus also takes the usual replies of mail servers.
func isHTTPStatus(digits string) bool {
	if len(digits) != len("200") || !isDigits(digits) {
		return false
	}
	n, _ := strconv.Atoi(digits)
	smtp := n == 220 || n == 221 || n == 250 || n == 354 || 450 <= n && n <= 455 || 550 <= n && n <= 554
	return smtp || n == 101 || 200 <= n && n <= 208 || 300 <= n && n <= 308 || 400 <= n && n <= 431 ||
		n == 444 || n == 451 || n == 499 || 500 <= n && n <= 511 || 520 <= n && n <= 527
}
