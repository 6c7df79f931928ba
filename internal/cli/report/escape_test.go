package report

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		`café "日本" C:\tmp`:    `café "日本" C:\tmp`,
		"\x1b]0;title\a":      `\x1b]0;title\a`,
		"a\r\n\tb\x7f":        `a\r\n\tb\x7f`,
		"\u009b2J \u202egpj.": `\u009b2J \u202egpj.`,
		"bad \xff byte":       `bad \xff byte`,
	} {
		assert.Equal(t, want, Escape(text))
	}
}

func TestTextCell(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1",
		"\t=1": `\t=1`, "blk_-1": "blk_-1", "": "",
	} {
		assert.Equal(t, want, textCell(text))
	}
}

func FuzzEscapingLeavesNothingForATerminal(f *testing.F) {
	f.Add("\x1b[2J\u009b\u2028\u2066\x7f\n<*>")
	f.Fuzz(func(t *testing.T, text string) {
		require.False(t, strings.ContainsFunc(Escape(text), isUnsafe))
		require.True(t, utf8.ValidString(Escape(text)))

		var written strings.Builder
		out := newOutput(&written)
		out.json(text, "")
		require.NoError(t, out.close())
		require.False(t, strings.ContainsFunc(strings.TrimSuffix(written.String(), "\n"), isUnsafe))
		var decoded string
		require.NoError(t, json.Unmarshal([]byte(written.String()), &decoded))
		require.Equal(t, string([]rune(text)), decoded)
	})
}
