package logtext

import (
	"strings"
)

// minHexID is the length from which hex characters are surely no word.
const minHexID = 8

// hexClasses is classes with zero for all but the hex characters.
var hexClasses = func() (table [256]byteClass) {
	for b, c := range classes {
		if c&notHex == 0 {
			table[b] = c & (letter | digit)
		}
	}
	return table
}()

// withPlainIDs spells each random id as an f and zeros, so that messages that
// differ in such ids have one outline. An id is found where a letter meets a digit:
//
//	order 01HV3K9ZQ8X2 of 123e4567-e89b-12d3-a456-426614174000 took 12ms on http2
//	order f00000000000 of f00000000000000000000000000000000000 took 12ms on http2
func (s *Reading) withPlainIDs(text string) string {
	if !s.does(foldsRandomIDs) {
		return s.withPlainHexIDs(text)
	}
	mark := -1
	for i := nextMeeting(text, 0); i < len(text); {
		start, end, ok := s.idAround(text, i)
		if ok {
			mark = s.makePlain(mark, text, start, end)
		}
		i = nextMeeting(text, end)
	}
	if mark < 0 {
		return text
	}
	return s.since(mark)
}

// makePlain rewrites text[start:end] in the copy of text at mark, which it makes if mark is negative.
func (s *Reading) makePlain(mark int, text string, start, end int) int {
	if mark < 0 {
		mark = s.begin()
		s.bytes = append(s.bytes, text...)
	}
	copy(s.bytes[mark+start:mark+end], plainID)
	return mark
}

var plainID = "f" + strings.Repeat("0", maxOutlineBytes)

// idAround returns the letters and digits around text[i], and whether they are
// a random id: a UUID, a long hex number, or a long run that often changes between the two.
func (r *rules) idAround(text string, i int) (start, end int, ok bool) {
	const minRandomID, minChanges = 10, 3
	start = i
	for start > 0 && classes[text[start-1]]&(letter|digit) != 0 {
		start--
	}
	if byteAt(text, start-1) == '-' || byteAt(text, start+minHexID) == '-' {
		for _, group := range [...]int{0, 9, 14, 19, 24} {
			if first := start - group; first >= 0 && isWholeUUID(text, first) {
				return first, first + len(uuidShape), true
			}
		}
	}
	var seen byteClass
	changes, last := 0, classes[text[start]]&digit
	for end = start; end < len(text) && classes[text[end]]&(letter|digit) != 0; end++ {
		c := classes[text[end]]
		seen, changes, last = seen|c, changes+int((c^last)&digit/digit), c&digit
	}
	switch run := text[start:end]; {
	case len(run) < minHexID, byteAt(text, start-1) == '\\':
		return start, end, false
	case byteAt(text, end) == ' ' && len(run) == len("E20260102") && isClock(text, end+len(" 03")) && isDigits(run[1:]) && r.does(readsMoreHeaders):
		return start, end, false // glog's level and date
	case seen&notHex == 0:
		return start, hexTailEnd(text, end), true
	case run[1] == 'x' && classes[run[0]] == digit && isHexNumber(run[2:]):
		return start + 2, end, len(run)-2 >= minHexID
	default:
		return start, end, len(run) >= minRandomID && changes >= minChanges && !r.isOutcomeSegment(run, lastSegment(run), len(run))
	}
}

// hexTailEnd passes the short second half of an id such as 6b28174a.368d.
func hexTailEnd(text string, dot int) int {
	if byteAt(text, dot) != '.' || hexClasses[byteAt(text, dot+1)] == 0 {
		return dot
	}
	_, end, seen := hexRun(text, uint(dot+1))
	if seen&digit == 0 || classes[byteAt(text, int(end))]&letter != 0 {
		return dot
	}
	return int(end)
}

func isWholeUUID(text string, start int) bool {
	end := start + len(uuidShape)
	return isUUID(text[start:]) && isHexNumber(text[start:start+minHexID]) && classes[byteAt(text, end)] != digit && !touchesWord(text, start, end)
}

func isHexNumber(text string) bool {
	for i := range len(text) {
		if hexClasses[text[i]] == 0 {
			return false
		}
	}
	return true
}

// withPlainHexIDs is withPlainIDs as format 1 has it, for UUIDs and hex numbers alone.
func (s *Reading) withPlainHexIDs(text string) string {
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
		mark = s.makePlain(mark, text, int(start), int(end))
	}
	if mark < 0 {
		return text
	}
	return s.since(mark)
}

// hexRun returns the hex characters around text[i], and their classes.
func hexRun(text string, i uint) (start, end uint, seen byteClass) {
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
