package template_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// sampleLines returns one line of each format that the other tests know.
func sampleLines(f filler) (lines []string) {
	for _, name := range slices.Sorted(maps.Keys(systems)) {
		formats := slices.Concat(systems[name].trained, systems[name].known, systems[name].unseen)
		lines = append(lines, f.lines(len(formats), formats...)...)
	}
	record := strings.NewReplacer("$LEVEL", "WARN", "$L", "W", "$level", "warn", "$message", "card charged")
	for _, form := range lineForms {
		lines = append(lines, record.Replace(f.fill(form)))
	}
	return lines
}

func FuzzAddAndMatch(f *testing.F) {
	lines := sampleLines(newFiller(1))
	for i := 0; i+2 < len(lines); i += 3 {
		f.Add(lines[i], lines[i+1], lines[i+2])
	}
	f.Fuzz(func(t *testing.T, a, b, c string) {
		old := train(t, a, b)
		checkMemo(t, old, newFiller(1), c)
		extended := teach(t, old.Extend(), c)
		for _, line := range []string{a, b, c} {
			if id := old.Match(text(line)); id.Known() {
				require.Equal(t, id, extended.Match(text(line)))
			}
			name := old.Describe(text(line))
			require.True(t, name != "" && utf8.ValidString(name) && len(name) < 500, "%q", name)
		}
	})
}

func FuzzUnmarshalVocabulary(f *testing.F) {
	for _, spec := range []template.Spec{{}, {Masks: []string{"x+"}}, {Attribute: "call"}} {
		data, err := teach(f, newMiner(f, spec), "user alice logged in", "GET /a 200", "job j1 done").MarshalBinary()
		require.NoError(f, err)
		f.Add(data, "user bob logged in")
	}
	f.Fuzz(func(t *testing.T, data []byte, line string) {
		v, err := template.UnmarshalVocabulary(data)
		if err != nil {
			return
		}
		if id := v.Match(text(line)); id.Known() {
			require.Less(t, int(id), v.Len())
		}
		v.Describe(text(line))
		teach(t, v.Extend(), line)
	})
}
