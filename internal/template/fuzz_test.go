package template_test

import (
	"bytes"
	"encoding/binary"
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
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
	for _, kind := range slices.Sorted(maps.Keys(wordings)) {
		for _, w := range wordings[kind] {
			formats := slices.Concat([]string{w.trained}, w.new, w.quiet)
			lines = append(lines, f.lines(len(formats), formats...)...)
		}
	}
	for _, marked := range secretLines {
		line, _ := plainAndSecrets(marked)
		lines = append(lines, line)
	}
	return lines
}

func FuzzAddAndMatch(f *testing.F) {
	lines := sampleLines(newFiller(1))
	for i := 0; i+2 < len(lines); i += 3 {
		f.Add(lines[i], lines[i+1], lines[i+2])
	}
	f.Fuzz(func(t *testing.T, a, b, c string) {
		old := train(t, slices.Repeat([]string{a, b}, 20)...) // often enough to watch values
		checkMemo(t, old, newFiller(1), c)
		extended := teach(t, old.Extend(), c)
		for _, line := range []string{a, b, c} {
			if id := old.Match(text(line)); id.Known() && line != c { // c may have fitted only loosely
				require.Equal(t, id, extended.Match(text(line)))
			}
			name := old.Describe(text(line))
			require.True(t, name != "" && utf8.ValidString(name) && len(name) < 500, "%q", name)
		}
	})
}

func FuzzUnmarshalVocabulary(f *testing.F) {
	// With its word lists, a seed is too large to get far with.
	reader, err := logtext.NewReader(nil)
	require.NoError(f, err)
	var rules wire.Writer
	reader.EncodeRules(&rules)
	_, features := binary.Uvarint(rules.Data)
	fewWords := slices.Concat(rules.Data[:features], []byte("\x01\x07failure\x06errors"))

	f.Add([]byte("\x01\x00\x00\x01\x01a\x01\x00\x00\x00\x04\x01\x01\x01"), "a format 1")
	for _, spec := range []template.Spec{{}, {Masks: []string{"x+"}}, {Attribute: "call"}} {
		data, err := teach(f, newMiner(f, spec), "user alice logged in", "GET /a 200", "0 errors", "job j1 done").MarshalBinary()
		require.NoError(f, err)
		f.Add(bytes.Replace(data, rules.Data, fewWords, 1), "7 errors")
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
		v.DescribeValue(v.Read(text(line)))
		v.ValueStats(v.Read(text(line)))
		teach(t, v.Extend(), line)
	})
}

func FuzzFields(f *testing.F) {
	for _, c := range fieldCases {
		for value := range c.want {
			f.Add(c.name, "200", value)
		}
	}
	f.Add("exception.stacktrace", "a.BError: x\n\tat c\nCaused by: d.EError: EPIPE", "KeyError")
	f.Fuzz(func(t *testing.T, name, usual, other string) {
		for _, form := range []func(record) logtext.Message{record.asAttributes, record.asJSON} {
			v := learn(t, newMiner(t, template.Spec{}), 20, func(int) logtext.Message { return form(record{"call done", name, usual}) })
			require.True(t, v.Match(form(record{"call done", name, usual})).Known())
			for _, m := range []logtext.Message{form(record{"call done", name, other}), form(record{"", name, other}), {Fields: logtext.Fields(other)}} {
				wantID, wantValue := v.ReadAfresh(m)
				id, value := v.Read(m)
				require.Equal(t, [2]uint64{uint64(wantID), uint64(wantValue)}, [2]uint64{uint64(id), uint64(value)})
				require.Less(t, len(tell(v, m)), 600)
				v.Show(m.Text, m.Fields)
			}
			checkMemo(t, v, newFiller(1), form(record{"call done", name, other}).Text)
		}
	})
}
