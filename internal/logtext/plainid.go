package logtext

import "strings"

// minHexID is the length from which hex characters are surely no word.
const minHexID = 8

// hexClasses is classes with zero for all but the hex characters.
var hexClasses = func() (table [256]class) {
	for b, c := range classes {
		if c&notHex == 0 {
			table[b] = c & (letter | digit)
		}
	}
	return table
}()

var plainID = "f" + strings.Repeat("0", maxOutlineBytes)

// withPlainIDs spells each UUID and long hex id as an f and zeros, so that
// messages that differ in such ids have one outline.
func (s *Reading) withPlainIDs(text string) string {
	mark := -1
	// Looking at every eighth byte finds every run of eight.
	for i := uint(minHexID - 1); i < uint(len(text)); i += minHexID {
		if hexClasses[text[i]] == 0 || hexClasses[text[i-minHexID/2]]|hexClasses[byteAt(text, int(i)+minHexID/2)] == 0 {
			continue
		}
		start, end, seen := hexRun(text, i)
		if end-start == minHexID && isUUID(text[start:]) {
			end, seen = start+uint(len(uuidShape)), letter
		}
		i = end
		if end-start < minHexID || seen&letter == 0 || touchesWord(text, int(start), int(end)) {
			continue
		}
		if mark < 0 {
			mark = s.begin()
			s.bytes = append(s.bytes, text...)
		}
		copy(s.bytes[mark:][start:end], plainID)
	}
	if mark < 0 {
		return text
	}
	return s.since(mark)
}

// hexRun returns the hex characters around text[i], and their classes.
func hexRun(text string, i uint) (start, end uint, seen class) {
	for start = i; start-1 < uint(len(text)) && hexClasses[text[start-1]] != 0; start-- {
		seen |= hexClasses[text[start-1]]
	}
	for end = i; end < uint(len(text)) && hexClasses[text[end]] != 0; end++ {
		seen |= hexClasses[text[end]]
	}
	return start, end, seen
}

const uuidShape = "00000000-0000-0000-0000-000000000000"

// isUUID reports whether a text that starts with eight hex characters goes on as a UUID.
func isUUID(text string) bool {
	if len(text) < len(uuidShape) || text[8] != '-' || text[13] != '-' || text[18] != '-' || text[23] != '-' {
		return false
	}
	hex := 0
	for i := minHexID; i < len(uuidShape); i++ {
		if hexClasses[text[i]] != 0 {
			hex++
		}
	}
	return hex == 24
}

// touchesWord reports whether letters other than 0x, or an escape, adjoin text[start:end].
func touchesWord(text string, start, end int) bool {
	before := byteAt(text, start-1)
	prefixed := before == 'x' && classes[byteAt(text, start-2)] == digit
	return classes[before]&letter != 0 && !prefixed || before == '\\' || classes[byteAt(text, end)]&letter != 0
}
