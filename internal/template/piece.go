package template

import (
	"strings"
	"unicode/utf8"
)

// A class is what an ASCII byte can be in a piece. Zero separates pieces.
type class uint8

const (
	lower class = 1 << iota
	upper
	digit
	notHex  // a letter after f
	joiner  // holds the parts of a name together, but neither starts nor ends one
	dot     // a joiner too
	address // makes a piece a path or an address
	wide    // not ASCII

	letter = lower | upper
)

var classes = func() (table [256]class) {
	for members, c := range map[string]class{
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

var startsPiece = func() (table [256]bool) {
	for b, c := range classes {
		table[b] = b >= utf8.RuneSelf || c&^(joiner|dot) != 0
	}
	return table
}()

// A kind is what a piece of a message looks like.
type kind uint8

const (
	endOfText kind = iota
	wordPiece
	integerPiece // digits alone
	amountPiece  // starts with a digit: a time, a duration, a size
	idPiece      // any other data; another message may have a word in its place
)

// maxWordBytes is the length past which letters are data.
const maxWordBytes = 80

// nextPiece finds the first word or value at or after text[i]. Punctuation
// between pieces plays no part in an event.
func nextPiece(text string, from int) (start, end int, k kind) {
	i, size := uint(from), uint(len(text))
	for i < size && !startsPiece[text[i]] {
		i++
	}
	if i >= size {
		return len(text), len(text), endOfText
	}
	start = int(i)
	var seen class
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
		return nextWidePiece(text, start)
	case seen == digit:
		return start, end, integerPiece
	case seen&^letter == notHex && after != ':' && end-start <= maxWordBytes:
		return start, end, wordPiece
	}
	return classify(text, start, end, seen)
}

// classify settles the kind and the bounds of a run of bytes that are no separators.
func classify(text string, start, end int, seen class) (int, int, kind) {
	after := byteAt(text, end)
	if after == '?' && seen&address != 0 || after == ':' && (strings.HasPrefix(text[end:], "://") || byteAt(text, end+1) == '\\') {
		if length := strings.IndexAny(text[end:], " \t\r\n\"'<>)]}"); length >= 0 {
			return start, end + length, idPiece
		}
		return start, len(text), idPiece
	}
	if seen&address != 0 {
		if byteAt(text, start-1) == '"' && strings.HasPrefix(text[start:], "Mozilla/") { // a browser's long name
			end += max(0, strings.IndexByte(text[end:], '"'))
		}
		return start, end, idPiece
	}
	if seen&dot != 0 && end-start <= maxWordBytes {
		if i := strings.Index(text[start:end], ".."); i > 0 { // loading...7
			end, seen = start+i, classOf(text[start:start+i])
		}
	}
	for classes[text[end-1]]&joiner != 0 {
		end--
	}
	piece := text[start:end]
	if seen&digit != 0 {
		if classes[text[end-1]]&letter != 0 && seen&notHex != 0 {
			if i := lastPart(piece); isOutcomePart(piece, i, len(piece)) {
				return start + i, end, wordPiece // as in s3.upload.failed
			}
		}
		return start, end, dataKind(piece, seen)
	}
	if len(piece) > maxWordBytes || seen&(notHex|wide) == 0 && isHex(text, start, end) || seen&dot != 0 && isHostOrFile(piece) {
		return start, end, idPiece
	}
	return start, end, wordPiece
}

func dataKind(piece string, seen class) kind {
	switch {
	case classes[piece[0]] != digit, seen&dot != 0 && len(piece) >= len("0.0.0.0") && strings.Count(piece, ".") == 3:
		return idPiece
	case seen&^(joiner|dot) == digit && len(piece) <= maxCodeDigits && isDigits(piece):
		return integerPiece // it ended a sentence
	}
	return amountPiece
}

// isHex reports whether letters from a to f are a number that happens to have
// no digit: a long one, or a group of a MAC or IPv6 address.
func isHex(text string, start, end int) bool {
	if end-start >= 6 {
		return true
	}
	follows := byteAt(text, start-1) == ':' && (byteAt(text, start-2) == ':' || hexClasses[byteAt(text, start-2)] != 0)
	next := end + 1
	for next < end+len(":ffff") && hexClasses[byteAt(text, next)] != 0 {
		next++
	}
	leads := byteAt(text, end) == ':' && byteAt(text, next) == ':'
	return (follows || leads) && !lookUp(text[start:end]).roles.has(outcome)
}

func isHostOrFile(piece string) bool {
	tail := piece[max(0, len(piece)-len(".localdomain")):]
	if strings.IndexByte(tail, '.') < 0 {
		return false
	}
	last := tail[strings.LastIndexByte(tail, '.')+1:]
	roles := lookUp(last).roles
	return roles.has(ending) || len(last) <= 2 && !roles.has(outcome)
}

// nextWidePiece is nextPiece for text that is not all ASCII.
func nextWidePiece(text string, i int) (start, end int, k kind) {
	for i < len(text) {
		r, size := utf8.DecodeRuneInString(text[i:])
		if runeClass(r)&^(joiner|dot) != 0 {
			break
		}
		i += size
	}
	if i == len(text) {
		return i, i, endOfText
	}
	first, _ := utf8.DecodeRuneInString(text[i:])
	unspaced := isUnspaced(first)
	var seen class
	for start = i; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		c := runeClass(r)
		if c == 0 || seen&address == 0 && isUnspaced(r) != unspaced || unspaced && i+size-start > maxWordBytes {
			break
		}
		seen |= c
		i += size
	}
	return classify(text, start, i, seen)
}

// runeClass goes by fixed ranges because package unicode changes with Go.
// Invalid bytes separate, as does the character that stands in for them.
func runeClass(r rune) class {
	switch {
	case r < utf8.RuneSelf:
		return classes[r]
	case r == 'µ':
		return wide
	case r < 0xc0, 0x2000 <= r && r < 0x20d0, 0x2190 <= r && r < 0x2200, 0x2500 <= r && r < 0x25a0, 0x3000 <= r && r < 0x3040,
		0xfe00 <= r && r < 0xfe70, 0xfeff <= r && r < 0xff21, 0xff5b <= r && r < 0xff66, 0xfff0 <= r && r < 0x10000:
		return 0
	}
	return wide
}

// isUnspaced reports whether r is a symbol, or of a script that puts no space
// between a word and a value.
func isUnspaced(r rune) bool { return r >= 0x2100 || 0x0e00 <= r && r < 0x0f00 }

// byteAt returns text[i], or zero outside the text.
func byteAt(text string, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

// classOf returns the classes of all bytes of s together.
func classOf(s string) (seen class) {
	for i := range len(s) {
		if seen |= classes[s[i]]; s[i] >= utf8.RuneSelf {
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
