package evidence

import (
	"slices"
	"strings"
	"unicode"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// FormerWording returns the known event that a new one rewords: one that could have
// come at its place, and did not come at all.
func (c *Case) FormerWording(e, lastKnown grammar.Symbol) (grammar.Symbol, bool) {
	for _, s := range c.Profile.Of(lastKnown).Successors {
		if s.Event != profile.Edge && c.Tally.Of[s.Event].Count == 0 && c.Severities[s.Event] == c.Severity(e) && c.Rewords(e, s.Event) {
			return s.Event, true
		}
	}
	return 0, false
}

// Rewords reports whether a new event is no graver than a known one, and has the
// same codes and most of its words.
func (c *Case) Rewords(e, known grammar.Symbol) bool {
	if c.Severity(e) > c.Severities[known] {
		return false
	}
	words := func(e grammar.Symbol) []string {
		return strings.FieldsFunc(strings.ToLower(c.Text(e)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	}
	isCode := func(word string) bool { return strings.ContainsAny(word, "0123456789") }
	now, before := words(e), words(known)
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
