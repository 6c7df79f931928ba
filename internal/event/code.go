package event

import (
	"strconv"
	"strings"
)

const (
	maxCodeDigits = 5
	maxCodeBytes  = len("ORA-00942")
)

// isCode reports whether the value text[start:end] is a status or exit code,
// and so is read as a word. The words before it decide, never how often
// training saw it: a size or a port that happened to be constant stays a value.
func isCode(text string, start, end int, k kind, before []word, between gap, request bool) bool {
	if k == amountPiece || k == integerPiece && end-start > maxCodeDigits || k == idPiece && !isLetteredCode(text[start:end]) {
		return false
	}
	if byteAt(text, end) == ':' && classes[byteAt(text, end+1)] == digit || byteAt(text, start-1) == ':' && between.values > 0 {
		return false // a time or a port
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
	if cue.has(codeCue) {
		return !isCounted(text, end)
	}
	if k != integerPiece {
		return false
	}
	if number := text[start:end]; !isHTTPStatus(number) {
		return cue.has(httpCue) && (number == "0" || number == "1") && skipSpaces(text, end) == len(text)
	}
	lead := strings.TrimRight(text[max(0, start-len(`HTTP/1.1" `)):start], `" `)
	pointed := strings.HasSuffix(lead, "->") || strings.HasSuffix(lead, "=>") || strings.Contains(lead, "HTTP/")
	return (cue.has(httpCue) || pointed || request && between.values > 0) && !isCounted(text, end)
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

func isHTTPStatus(digits string) bool {
	if len(digits) != len("200") || !isDigits(digits) {
		return false
	}
	n, _ := strconv.Atoi(digits)
	return n == 101 || 200 <= n && n <= 208 || 300 <= n && n <= 308 || 400 <= n && n <= 431 ||
		n == 444 || n == 451 || n == 499 || 500 <= n && n <= 511 || 520 <= n && n <= 527
}
