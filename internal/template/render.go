package template

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	wildcard = "<*>"
	ellipsis = "…"
	noWords  = "(no words)"

	shortNameBytes  = 100
	maxNameBytes    = 400
	maxExampleBytes = 400
	// maxPunctuation is how much punctuation is shown on each side of a wildcard.
	maxPunctuation = 4
)

// A wordSet has a bit for each word of a sentence.
type wordSet uint64

func (set wordSet) has(i int) bool { return set>>i&1 != 0 }

func (set *wordSet) add(i int) { *set |= 1 << i }

// masked returns a copy of the sentence whose text has a wildcard in place of
// each run of values and hidden words. The places of hidden words are void.
func (s *sentence) masked(hidden wordSet) sentence {
	out := *s
	out.words = append([]word(nil), s.words...)
	var text []byte
	from, skipped := 0, false
	for i := range out.words {
		w := &out.words[i]
		if hidden.has(i) {
			skipped = true
			continue
		}
		text = appendGap(text, s.text[from:w.start], skipped)
		from, skipped = int(w.end), false
		w.start = uint16(len(text))
		text = append(text, s.spelling(i)...)
		w.end = uint16(len(text))
	}
	out.text = string(text)
	return out
}

// appendGap appends the punctuation at both ends of a gap, and a wildcard for
// any pieces between.
func appendGap(text []byte, gap string, skipped bool) []byte {
	first, last, k := nextPiece(gap, 0)
	if k == endOfText && !skipped {
		return appendPunctuation(text, gap)
	}
	for _, end, k := nextPiece(gap, last); k != endOfText; _, end, k = nextPiece(gap, end) {
		last = end
	}
	lead := gap[:first]
	if i := strings.Index(lead, wildcard); i >= 0 { // masked before
		lead = lead[:i]
	}
	tail := gap[last:]
	if i := strings.LastIndex(tail, wildcard); i >= 0 {
		tail = tail[i+len(wildcard):]
	}
	text = appendPunctuation(text, strings.TrimRight(lead, "-+"))
	return appendPunctuation(append(text, wildcard...), balanced(gap[first:last], strings.TrimLeft(tail, "%-")))
}

// balanced returns the punctuation that follows some hidden text, less the
// brackets that opened in it and plus those that closed in it.
func balanced(hidden, tail string) string {
	var marks []rune
	open := 0
	for i, r := range hidden + tail {
		closes := strings.ContainsRune(")]}", r)
		switch {
		case i < len(hidden) && strings.ContainsRune("([{", r):
			open++
		case closes && open > 0:
			open--
		case closes || i >= len(hidden):
			marks = append(marks, r)
		}
	}
	return string(marks)
}

func appendPunctuation(text []byte, marks string) []byte {
	if lead, tail, ok := strings.Cut(marks, wildcard); ok && !strings.Contains(tail, wildcard) {
		return appendPunctuation(append(appendPunctuation(text, lead), wildcard...), tail)
	}
	shown := 0
	for _, r := range marks {
		switch {
		case r == ' ' || r == utf8.RuneError || !unicode.IsPrint(r):
			if len(text) > 0 && text[len(text)-1] != ' ' {
				text = append(text, ' ')
			}
		case shown < maxPunctuation:
			text = utf8.AppendRune(text, r)
			shown++
		}
	}
	return text
}

// template returns the sentence for people: its level unless that is Info, and
// its text with wildcards.
func (s *sentence) template(hidden wordSet) string {
	text := noWords
	if s.len() > 0 {
		text = s.masked(hidden).text
	}
	return strings.TrimSpace(s.level.String() + " " + text)
}

// shorten cuts text to at most limit bytes, between characters.
func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	end := limit - len(ellipsis)
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + ellipsis
}
