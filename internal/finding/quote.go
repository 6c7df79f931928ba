package finding

import (
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// MaxNameBytes bounds a quoted name.
const MaxNameBytes = 100

// Unquoted is Quote without the quotation marks.
func Unquoted(text string) string {
	quoted := Quote(text, "")
	return quoted[1 : len(quoted)-1]
}

// Quote escapes what is not printable and shortens the result to MaxNameBytes. It
// keeps what tells the outcome, and where the text differs from another.
func Quote(text, other string) string {
	// The backslashes of quoted values take room too.
	escapes := min(len(strconv.Quote(text))-len(text), MaxNameBytes/4)
	text = logtext.Shorten(text, MaxNameBytes-escapes, other)
	if quoted := strconv.Quote(text); len(quoted) <= MaxNameBytes {
		return quoted
	}
	const clipped = `…"`
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		quoted := strconv.Quote(string(r))
		if b.Len()+len(quoted)-2+len(clipped) > MaxNameBytes {
			return b.String() + clipped
		}
		b.WriteString(quoted[1 : len(quoted)-1])
	}
	return b.String() + `"`
}
