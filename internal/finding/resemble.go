package finding

import (
	"slices"
	"strings"
	"unicode"
)

// Resembles reports whether a new event's name says much what a known one did: it has
// the same codes, and most of its words. The caller compares their severities.
func Resembles(name, known string) bool {
	isCode := func(word string) bool { return strings.ContainsAny(word, "0123456789") }
	now, before := wordsOf(name), wordsOf(known)
	if slices.ContainsFunc(now, func(word string) bool { return isCode(word) && !slices.Contains(before, word) }) {
		return false
	}
	kept := 0
	for _, word := range before {
		if slices.Contains(now, word) {
			kept++
		}
	}
	return 4*kept >= 3*len(before) && kept > 0
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}
