package template_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// checkMemo matches a line and then its twins with other digits.
func checkMemo(t *testing.T, v *template.Vocabulary, f filler, line string) {
	t.Helper()
	for range 6 {
		id, value := v.Read(text(line))
		if wantID, wantValue := v.ReadAfresh(text(line)); id != wantID || value != wantValue {
			t.Fatalf("the memo changes the event of %q", line)
		}
		twin := []byte(line)
		for i, c := range twin {
			if '0' <= c && c <= '9' && f.IntN(2) == 0 {
				twin[i] = f.from("0012345", 1)[0]
			}
		}
		line = string(twin)
	}
}

func TestTheMemoChangesNoResult(t *testing.T) {
	f := newFiller(1)
	lines := append(sampleLines(f), `{"level":30,"msg":"a"}`, `{"msg":"\u0051 \u0030x"}`, `{"a1":"ok","a2":"bad"}`, `level=3 job done`, "x\n#0 main", "job returned 7")
	v := train(t, lines...)
	for range 4 {
		for _, line := range lines {
			checkMemo(t, v, f, line)
		}
	}
}

func TestTheMemoKeepsVocabulariesAndLevelsApart(t *testing.T) {
	a, b := train(t, "one", "two"), train(t, "two", "one")
	for range 2 {
		require.Equal(t, template.ID(0), a.Match(text("one")))
		require.Equal(t, template.ID(1), b.Match(text("one")))
		require.False(t, a.Match(logtext.Message{Text: "one", Level: logtext.Warn}).Known())
	}
	for c := range 256 { // only digits are alike
		line := "a" + strings.Repeat(string([]byte{byte(c)}), 9) + "z"
		require.Equal(t, a.MatchAfresh(text(line)), a.Match(text(line)), "%q", line)
	}
}
