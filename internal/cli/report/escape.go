// Package report writes results for people and for programs. Whatever comes
// from a log stays text: in a terminal, a spreadsheet and a browser.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Escape spells out what a terminal would act on instead of showing.
func Escape(text string) string {
	return replaceUnsafe(text, func(raw string) string {
		quoted := strconv.QuoteToASCII(raw)
		return quoted[1 : len(quoted)-1]
	})
}

// escapeJSON does the same to encoded JSON without changing its meaning.
// encoding/json leaves DEL, C1 controls and bidirectional marks as they are.
func escapeJSON(encoded string) string {
	return replaceUnsafe(encoded, func(raw string) string {
		if char, _ := utf8.DecodeRuneInString(raw); char >= ' ' {
			return fmt.Sprintf(`\u%04x`, char)
		}
		return raw // the encoder's own line ends
	})
}

func replaceUnsafe(text string, replace func(raw string) string) string {
	var out strings.Builder
	done := 0
	for at := 0; at < len(text); {
		char, size := utf8.DecodeRuneInString(text[at:])
		if isUnsafe(char) || char == utf8.RuneError && size == 1 {
			out.WriteString(text[done:at])
			out.WriteString(replace(text[at : at+size]))
			done = at + size
		}
		at += size
	}
	if done == 0 {
		return text
	}
	return out.String() + text[done:]
}

func isUnsafe(char rune) bool {
	return unicode.IsControl(char) || char > unicode.MaxLatin1 && unicode.In(char, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// shorten cuts text to a number of characters.
func shorten(text string, limit int) string {
	for at := range text {
		limit--
		if limit < 0 {
			return text[:at] + "…"
		}
	}
	return text
}

// count writes a number with its noun.
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
