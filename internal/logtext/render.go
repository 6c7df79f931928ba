package logtext

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	wildcard = "<*>"
	ellipsis = "…"
	// NoWords is the template of a message that has none.
	NoWords = "(no words)"

	// maxPunctuation is how much punctuation is shown on each side of a wildcard.
	maxPunctuation = 4
)

// Masked returns a copy of the sentence whose text has a wildcard in place of
// each run of values and hidden words. The places of hidden words are void.
func (s *Sentence) Masked(hidden WordSet) Sentence {
	out := *s
	out.Words, out.reading = slices.Clone(s.Words), nil
	var text []byte
	from, skipped, secrets := 0, false, s.secretWords()
	for i := range out.Words {
		w := &out.Words[i]
		w.secret = secrets.Has(i)
		if hidden.Has(i) {
			skipped = true
			continue
		}
		text = s.appendBetween(text, s.text[:w.start], from, skipped)
		from, skipped = int(w.end), false
		w.start = uint16(len(text))
		text = append(text, s.Spelling(i)...)
		w.end = uint16(len(text))
	}
	out.text = string(text)
	return out
}

// appendBetween appends the punctuation at both ends of source[from:], and a
// wildcard for any tokens between.
func (r *rules) appendBetween(text []byte, source string, from int, skipped bool) []byte {
	if !r.does(splitsTokens) {
		source, from = source[from:], 0
	}
	first, last, k := r.nextToken(source, from)
	if k == endOfText && !skipped {
		return appendPunctuation(text, source[from:])
	}
	for _, end, k := r.nextToken(source, last); k != endOfText; _, end, k = r.nextToken(source, end) {
		last = end
	}
	lead, _, _ := strings.Cut(source[from:first], wildcard) // masked before
	tail := source[last:]
	if i := strings.LastIndex(tail, wildcard); i >= 0 {
		tail = tail[i+len(wildcard):]
	}
	for _, quote := range [...]string{`"`, "'"} { // one that opened among the tokens
		if strings.Count(source[first:last], quote)%2 == 1 && !strings.Contains(lead, quote) && bytes.Count(text, []byte(quote))%2 == 0 {
			tail = strings.Replace(tail, quote, "", 1)
		}
	}
	text = appendPunctuation(text, strings.TrimRight(lead, "-+"))
	return appendPunctuation(append(text, wildcard...), balanced(source[first:last], strings.TrimLeft(tail, "%-")))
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

// Template returns the sentence for people: its level unless that is Info, and
// its text with wildcards for values, secrets and the hidden words.
func (s *Sentence) Template(hidden WordSet) string {
	text := NoWords
	if s.Len() > 0 {
		text = s.Masked(hidden | s.secretWords()).text
	}
	return strings.TrimSpace(s.Level.String() + " " + text)
}
