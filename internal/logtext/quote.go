package logtext

import (
	"strings"
	"unicode/utf8"
)

// maxQuotedBytes is how far a closing quote is looked for.
const maxQuotedBytes = 2048

var wideQuotes = [...][2]string{{"“", "”"}, {"„", "“"}, {"‘", "’"}, {"«", "»"}, {"「", "」"}, {"『", "』"}}

// quoteMarks has the first byte of each opening quote.
var quoteMarks = [256]bool{'"': true, '\'': true, '`': true, 0xc2: true, 0xe2: true, 0xe3: true}

func hasQuoteMark(text string) bool {
	for i := range len(text) {
		if quoteMarks[text[i]] {
			return true
		}
	}
	return false
}

// quoteIn returns the inside of the first quotation that opens in text[from:to],
// and where it ends. The end is 0 if there is none.
func quoteIn(text string, from, to int) (inside string, open, end int) {
	for open = from; open < to; open++ {
		switch c := text[open]; {
		case !quoteMarks[c]:
		case c < utf8.RuneSelf:
			if before := byteAt(text, open-1); classes[before]&(letter|digit) != 0 || before == c || byteAt(text, open+1) <= ' ' {
				continue // an apostrophe, or the end of another quotation
			}
			if closing := closingQuote(text, open); closing > 0 {
				return text[open+1 : closing], open, closing + 1
			}
		default:
			for _, pair := range wideQuotes {
				rest, opens := strings.CutPrefix(text[open:min(len(text), open+maxQuotedBytes)], pair[0])
				if !opens {
					continue
				}
				if inside, _, closes := strings.Cut(rest, pair[1]); closes {
					return inside, open, open + len(pair[0]) + len(inside) + len(pair[1])
				}
			}
		}
	}
	return "", 0, 0
}

// quoteAround returns the quotation that opens in text[from:start] and holds the token at start.
func quoteAround(text string, from, start int) (inside string, open, end int) {
	for {
		inside, open, end = quoteIn(text, from, start)
		if end == 0 || end > start {
			return inside, open, end
		}
		from = end
	}
}

// closingQuote returns the quote that closes text[open], or 0. It passes
// apostrophes, and quotes that are escaped or doubled.
func closingQuote(text string, open int) int {
	quote := text[open]
	if next := byteAt(text, open+1); strings.IndexByte(",:;)]}", next) >= 0 && strings.Count(text[max(0, open-maxQuotedBytes):open], text[open:open+1])%2 == 1 {
		return 0
	}
	const maxPassed = 8 // or a text of opening quotes would take quadratic time
	for i, passed := open+1, 0; i < min(len(text), open+maxQuotedBytes) && passed < maxPassed; i++ {
		switch next := byteAt(text, i+1); {
		case text[i] == '\\', text[i] == quote && next == quote:
			i++
		case text[i] == quote && classes[next]&(letter|digit) == 0:
			return i
		case text[i] == quote:
			passed++
		}
	}
	return 0
}

// quotedValueEnd returns the end of a quotation that opens in text[from:to] and
// is data, or 0. A phrase is data unless it is what the message has to say. A
// single word is data only in SQL and after a key of free text.
func (c *scan) quotedValueEnd(from, to int) int {
	if c.n == 0 || from < c.within.end || !c.does(skipsData) {
		return 0
	}
	inside, open, end := quoteAround(c.text, from, to)
	if end == 0 {
		return 0
	}
	key := c.rolesBefore(c.text, c.words[:c.n], c.between)
	switch {
	case c.sql && c.text[open] == '\'', key.has(textKey), c.requestEnd > 0 && open >= c.requestEnd && !key.has(meaningKey|failure):
		return end
	case byteAt(c.text, end) == ':' && byteAt(c.text, end+1) != ' ', !isPhrase(inside), c.isStatement(inside, key):
		return 0
	case c.n == 1 && c.text[open-1] != '=' && c.between.Count == 0 && !key.has(nameKey|dataKey):
		return 0 // the word before it may be a logger's name
	}
	return end
}

func isPhrase(text string) bool {
	return strings.IndexByte(text, ' ') >= 0 || classOf(text)&wide != 0 && len(text) > len("成功")
}

// rolesBefore returns the roles of the key that directly precedes a quotation.
// A message's own key counts as that of an error.
func (r *rules) rolesBefore(text string, words []Word, between ValueRun) role {
	if between.Count > 0 || len(words) == 0 {
		return 0
	}
	last := words[len(words)-1]
	if last.roles.has(aboutSecret) && len(words) > 1 { // searched for "…"
		return (last.roles | words[len(words)-2].roles) & (textKey | meaningKey | failure)
	}
	key := text[last.start:last.end]
	roles := r.keyRoles(key)
	if _, segment := cutLastSegment(key); r.lookUp(segment).message != 0 && !roles.has(textKey) {
		roles |= meaningKey | failure
	}
	return roles
}

// isStatement reports whether quoted text is the program's own: a request line or an error.
func (r *rules) isStatement(inside string, key role) bool {
	first, _, _ := strings.Cut(inside, " ")
	return key.has(meaningKey|failure) || isCapitals(first) && r.lookUp(first).roles.has(httpMethod|sqlVerb)
}

// quotedWords returns the words that stand in quotes, other than in a request line or an error.
func (s *Sentence) quotedWords() (words WordSet) {
	end := s.leadingQuoteEnd()
	for i, w := range s.Words[:s.Len()] {
		for from := max(end, s.leadStart(i)); from < int(w.start) && end <= int(w.start); {
			inside, open, closed := quoteIn(s.text, from, int(w.start))
			isKey := s.text[open] == '"' && byteAt(s.text, closed) == ':' && !isPhrase(inside)
			if closed == 0 || closed > int(w.start) && (isKey || isPhrase(inside) && s.isStatement(inside, s.rolesBefore(s.text, s.Words[:i], w.Before)&failure)) {
				break
			}
			from, end = closed, closed
		}
		if int(w.start) < end {
			words.Add(i)
		}
	}
	return words
}

// leadingQuoteEnd returns the end of a quotation that opened in the header and
// that a sentence follows, or 0. One that stands alone or before fields is the message itself.
func (s *Sentence) leadingQuoteEnd() int {
	if s.reading == nil || s.Words[0].roles.has(httpMethod) {
		return 0
	}
	quote := byteAt(s.reading.leadingValues, len(s.reading.leadingValues)-1)
	end := strings.IndexByte(s.text, quote)
	if quote != '"' && quote != '\'' || end < 0 {
		return 0
	}
	if _, stop, k := s.nextToken(s.text, end); k != wordToken || byteAt(s.text, stop) == '=' {
		return 0
	}
	return end
}
