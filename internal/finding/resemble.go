package finding

import (
	"slices"
	"strings"
	"unicode"
)

// Resembles reports whether a new event's name says much what a known one did. The caller
// compares their severities.
//
// No list can know every way to tell of a failure, so the test is the other way round.
// The new name must speak of the same things, and say that the same happened to them:
// "order saved" may become "new order stored", but not "order discarded". A word that is
// not known here never passes for another.
func Resembles(name, known string) bool {
	now, before := gistOf(name), gistOf(known)
	if now.negated != before.negated || countAmong(now.codes, before.codes) < len(now.codes) {
		return false
	}
	things, actions := countAmong(before.things, now.things), countAmong(before.actions, now.actions)
	const addedWords = 2
	isAsShort := len(now.things)-things <= len(before.things)+addedWords
	if kept := things + actions; actions == len(before.actions) && 4*things >= 3*len(before.things) && kept > 0 {
		return kept > 1 || isAsShort
	}
	// With fewer words kept, the line must be about as short as it was, and its verbs alike.
	if !isAsShort || 2*things < len(before.things) || things == 0 && len(now.things) > 0 || len(before.actions) == 0 {
		return false
	}
	for _, action := range before.actions {
		isAlike := func(other string) bool {
			return other == action || senses[action] != 0 && senses[other] == senses[action]
		}
		if !slices.ContainsFunc(now.actions, isAlike) {
			return false
		}
	}
	return true
}

// A gist is the words of a name that carry its meaning, in lower case.
type gist struct {
	things, actions []string
	codes           []string // words with digits
	negated         bool
}

func gistOf(name string) (g gist) {
	for _, word := range wordsOf(name) {
		switch sense := senses[word]; {
		case sense == filler:
		case sense == negation:
			g.negated = true
		case strings.ContainsAny(word, "0123456789"):
			g.codes = append(g.codes, word)
		case sense != 0 || len(word) > len("seed") && strings.HasSuffix(word, "ed"):
			g.actions = append(g.actions, word)
		default:
			g.things = append(g.things, strings.TrimSuffix(word, "s"))
		}
	}
	return g
}

// wordsOf also parts camelCase, and scripts that are written without spaces.
func wordsOf(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsLower(previous) && unicode.IsUpper(r) || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func countAmong(words, others []string) (count int) {
	for _, word := range words {
		if slices.Contains(others, word) {
			count++
		}
	}
	return count
}
