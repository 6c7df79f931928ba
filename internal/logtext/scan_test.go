package logtext

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func assertTemplates(t *testing.T, templates map[string]string) {
	t.Helper()
	for line, want := range templates {
		assert.Equal(t, want, templateOf(today, Message{Text: line}), line)
	}
}

func TestValuesAreLeftOut(t *testing.T) {
	assertTemplates(t, map[string]string{
		"saved 3 rows in 12 ms":                    "saved <*> rows in <*>",
		"renewed on Friday, 4 März 2026":           "renewed on <*>",
		"paid with trace_id=abc at last":           "paid with <*> at last",
		"shipped to country=NO by boat":            "shipped to country=<*> by boat",
		"\x1b[31mcard\x1b[0m charged":              "card charged",
		"10:00:00 42":                              NoWords,
		"10:00:00 [scheduler]":                     "[scheduler]",
		"SELECT name FROM users WHERE city='Oslo'": "SELECT name FROM users WHERE city='<*>'",
	})
}

func TestOnlyNewOutcomesCountInALongMessage(t *testing.T) {
	long := strings.Repeat("word ", plainWords)
	assert.Equal(t, eventOf(today, long), eventOf(today, long+"more"))
	assert.NotEqual(t, eventOf(today, long), eventOf(today, long+"more failed"))
	assert.Equal(t, eventOf(today, long+"failed"), eventOf(today, long+"failed and failed"))
}

func TestMasks(t *testing.T) {
	r, err := NewReader([]string{`wish: \w+`})
	require.NoError(t, err)
	assert.Equal(t, "granted <*> today", templateOf(r, Message{Text: "granted wish: pony today"}))

	for mask, want := range map[string]string{"(": "missing closing )", "a*": "matches empty text", strings.Repeat("a", MaxMaskBytes+1): "longer than the limit"} {
		_, err = NewReader([]string{mask})
		require.ErrorContains(t, err, want)
	}
	_, err = NewReader(make([]string, MaxMasks+1))
	require.ErrorContains(t, err, "more than the limit")
}
