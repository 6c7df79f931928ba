package logtext

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPlainIDsAgainstARegularExpression(t *testing.T) {
	run := regexp.MustCompile(`(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|[0-9a-f]{8,}`)
	parts := []string{" ", " - ", " é ", " 1234 ", " c0ffee ", " DEADBEEF ", " 12345678 ", " 0123456789abcdef0 ", " 123e4567-e89b-12d3-a456-426614174000 ", "."}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var text string
		for range rng.IntN(8) {
			text += parts[rng.IntN(len(parts))]
		}
		text = strings.TrimSpace(text)
		want := run.ReplaceAllStringFunc(text, func(id string) string {
			if isDigits(id) {
				return id
			}
			return "f" + strings.Repeat("0", len(id)-1)
		})
		require.Equal(t, want, plain(format1Rules(), text), text)
		if !strings.Contains(text, "DEADBEEF") { // no letter meets a digit in it
			require.Equal(t, want, plain(currentRules(), text), text)
		}
	}
}

func TestPlainIDsLeaveWordsAlone(t *testing.T) {
	for text, want := range map[string]string{
		"12345678accepted":   "12345678accepted",
		"20260102-dead":      "20260102-dead",
		`caf\u00e9abcdef`:    `caf\u00e9abcdef`,
		"0x7fed875eb5d":      "0xf0000000000",
		"req-1a2b3c4d-added": "req-f0000000-added",
	} {
		require.Equal(t, want, plain(format1Rules(), text))
		require.Equal(t, want, plain(currentRules(), text))
	}
}

func TestPlainIDsTakeRandomLettersAndDigits(t *testing.T) {
	const words = "Base64DecoderError h2c4xStreamFailed 1500millis 2026-01-02T03:04:05Z"
	require.Equal(t, words, plain(currentRules(), words))
	require.Equal(t, "f0000000-e89b-12d3-a456-f0000000000000", plain(currentRules(), "123e4567-e89b-12d3-a456-4266141740009a"), "no UUID")
	require.Equal(t, "f000000000000 f0000000.added", plain(currentRules(), "6b28174a.368d 6b28174a.added"))
	require.Equal(t, "ch_f0000000000000 paid", plain(currentRules(), "ch_3MtwBwLk9Iw7x2 paid"))
}

func plain(r *rules, text string) string { return (&Reading{rules: r}).withPlainIDs(text) }
