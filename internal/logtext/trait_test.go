package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// sentenceOf returns a sentence that is valid until the test ends.
func sentenceOf(t *testing.T, text string) *Sentence {
	t.Helper()
	s := today.Begin(Message{Text: text})
	t.Cleanup(s.Release)
	return s.Sentence()
}

func TestOneSightingMakesAValueOnlyOfWhatIsAnnouncedOrLooksLikeAName(t *testing.T) {
	// The last word is the one in question.
	for line, want := range map[string]bool{
		"login user=carpet":        true,
		"login of user zorblax":    true,
		"run as root":              true,
		"greeted Maria":            true,
		"connected to pgmain:5432": true,
		"login of user succeeded":  false,
		"waiting for zorblax":      false,
		"order has status zorblax": false,
		"going from idle to Maria": false,
		"scanned the folder root":  false,
	} {
		traits := sentenceOf(t, line).Traits()
		assert.Equal(t, want, traits[len(traits)-1].IsValue(), line)
	}
}

func TestLooks(t *testing.T) {
	for word, want := range map[string]Look{
		"order": LooksEnglish, "reconnected": LooksEnglish, "normalization": LooksEnglish, "entries": LooksEnglish,
		"saveOrder": LooksIdentifier, "ECONNRESET": LooksIdentifier,
		"zorblax": LooksRare, "größe": LooksRare, "root": LooksAccount, "Maria": LooksName, "xQzKpWvRt": LooksName,
	} {
		assert.Equal(t, want, lookOf(word), word)
	}
}
