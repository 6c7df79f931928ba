package logtext_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

func TestShortenKeepsTheOutcomeAndTheDifference(t *testing.T) {
	const servlet = "ERROR Servlet.service() for servlet [dispatcherServlet] in context with path [] threw exception " +
		"[Request processing failed; nested exception is java.lang.IllegalStateException: No instances available for ts-seat-service]"
	assert.Equal(t, servlet, logtext.Shorten(servlet, len(servlet), ""))
	assert.Regexp(t, `^ERROR Servlet.* … .*IllegalStateException: No `, logtext.Shorten(servlet, 100, ""))
	assert.Regexp(t, `^ERROR .* for ts-seat-service]$`, logtext.Shorten(servlet, 100, strings.Replace(servlet, "seat", "food", 1)))
	assert.Regexp(t, `^\[pay\].*….*declined`, logtext.Shorten("[pay][ask the bank about the order of the customer][card was declined][order <*>]", 50, ""))
	assert.Equal(t, "one two three …", logtext.Shorten("one two three four five six", 20, ""))
}

func TestShortenKeepsToItsLimit(t *testing.T) {
	parts := []string{" ", " ", "a", "failed", "][", "KeyError", "支付失败", "é", ".", "<*>", "…", strings.Repeat("x", 70)}
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() (text string) {
		for range rng.IntN(40) {
			text += parts[rng.IntN(len(parts))]
		}
		return text
	}
	for range 3000 {
		text, limit := random(), rng.IntN(120)
		short := logtext.Shorten(text, limit, random())
		require.LessOrEqual(t, len(short), limit, text)
		require.True(t, utf8.ValidString(short), text)
	}
}
