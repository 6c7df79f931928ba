package template

import "strings"

const (
	// maxTextBytes is how much of a message is read.
	maxTextBytes = 32 << 10
	// plainWords is how many words count. Past them a message is mostly a dump
	// of some object, and only new outcome words count, up to maxWords.
	plainWords = 32
	maxWords   = 40
	// maxGapValues is where the count of values between two words stops.
	maxGapValues = 7
)

// A word is a piece of a message that is not plainly a value.
type word struct {
	hash       uint64
	start, end uint16
	roles      role
	before     gap
}

// A gap is the values between two words.
type gap struct {
	values uint8
	kinds  uint8 // a bit for each kind among them
}

func (g *gap) add(k kind) {
	g.values = min(g.values+1, maxGapValues)
	g.kinds |= 1 << k
}

func (g gap) has(k kind) bool { return g.kinds&(1<<k) != 0 }

// A sentence is a message as events see it. Its last word is empty, and is
// there for the gap before it.
type sentence struct {
	text  string
	level Level
	hash  uint64 // of the level and the words
	words []word
	// digitsMatter tells that other digits in the message might give another sentence.
	digitsMatter bool
}

func (s *sentence) len() int { return len(s.words) - 1 }

func (s *sentence) spelling(i int) string { return s.text[s.words[i].start:s.words[i].end] }

// wordSpace holds a sentence's words, on the stack when matching.
type wordSpace [maxWords + 1]word

// readWords reads a text that has no header or wrapper left.
func readWords(text string, level Level, space *wordSpace) sentence {
	text = text[:min(len(text), maxTextBytes)]
	var (
		s       = sentence{text: text, level: level, hash: levelHash(level)}
		n       int
		between gap
		request bool // an HTTP status is yet to come
		within  dump
	)
	for start, end, k := nextPiece(text, 0); k != endOfText && n < maxWords; start, end, k = nextPiece(text, end) {
		var w word
		if k == wordPiece {
			if start < within.end && !within.keeps(text, start, end, between.values == 0 && isKeyOf(text, space[:n], start)) {
				between.add(amountPiece)
				continue
			}
			w.hash = hashWord(text, start, end)
			w.roles = lookUpHash(w.hash).roles
			if w.roles.has(value | unit | contextKey | httpMethod) {
				switch after := byteAt(text, end); {
				case w.roles.has(value):
					between.add(amountPiece)
					continue
				case w.roles.has(unit) && between.values > 0 && after != '=':
					continue
				case w.roles.has(contextKey) && (after == '=' || after == ':'):
					end = skipContextValue(text, end)
					continue
				case w.roles.has(httpMethod) && isCapitals(text[start:end]):
					request = true
				}
			}
		} else {
			place := noCode
			if k != amountPiece && end-start <= maxCodeBytes && n > 0 {
				place = codePlaceOf(text, start, end, space[:n], between, request)
				s.digitsMatter = s.digitsMatter || place != noCode
			}
			if place == noCode || !place.holds(text, start, end) {
				request = request && (k != integerPiece || end-start != len("200"))
				between.add(k)
				continue
			}
			if byteAt(text, start-1) == '-' && byteAt(text, start-2) != '-' {
				start--
			}
			w.hash, w.roles, request = hashWord(text, start, end), code, false
		}
		if (n >= plainWords || within.inList(start)) && (!w.roles.has(outcome) || hasWord(space[:n], w.hash)) {
			continue
		}
		w.start, w.end, w.before = uint16(start), uint16(end), between
		space[n], s.hash, between = w, chain(s.hash, w.hash), gap{}
		n++
		if start >= within.end && end+1 < len(text) && (text[end] != ' ' || text[end+1] == '{') {
			within = dumpAfter(text, start, end)
		}
	}
	space[n] = word{start: uint16(len(text)), end: uint16(len(text)), before: between}
	s.words = space[:n+1]
	return s
}

// isKeyOf reports whether the last word is the key of the value at text[start].
func isKeyOf(text string, words []word, start int) bool {
	return len(words) > 0 && strings.Trim(text[words[len(words)-1].end:start], `=:"' `) == ""
}

func hasWord(words []word, hash uint64) bool {
	for i := range words {
		if words[i].hash == hash {
			return true
		}
	}
	return false
}

// skipContextValue returns where the value ends that follows a context key and
// the = or : at text[mark]. A word after a colon is the rest of a sentence.
func skipContextValue(text string, mark int) int {
	start, end, k := nextPiece(text, mark)
	if k == wordPiece && (text[mark] == ':' || strings.Contains(text[mark:start], " ") || tellsOutcome(text[start:end])) {
		return mark
	}
	return end
}
