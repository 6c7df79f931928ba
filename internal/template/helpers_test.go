package template_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func text(s string) logtext.Message { return logtext.Message{Text: s} }

func newMiner(tb testing.TB, spec template.Spec) *template.Miner {
	tb.Helper()
	miner, err := template.NewMiner(spec)
	require.NoError(tb, err)
	return miner
}

// teach adds the lines and freezes. It checks what must hold of any training:
// each line matches its own event, also after a trip through bytes.
func teach(tb testing.TB, miner *template.Miner, lines ...string) *template.Vocabulary {
	tb.Helper()
	drafts := make([]template.Draft, len(lines))
	for i, line := range lines {
		var err error
		drafts[i], err = miner.Add(text(line))
		if err != nil {
			tb.Fatal(err)
		}
	}
	frozen, events := miner.Freeze()
	data, err := frozen.MarshalBinary()
	require.NoError(tb, err)
	stored, err := template.UnmarshalVocabulary(data)
	require.NoError(tb, err)
	for i, line := range lines {
		if own, got := events[drafts[i]], stored.Match(text(line)); got != own || !got.Known() {
			tb.Fatalf("%q was trained as %q but matches %q", line, frozen.Name(own), stored.Name(got))
		}
	}
	return stored
}

func train(tb testing.TB, lines ...string) *template.Vocabulary {
	tb.Helper()
	return teach(tb, newMiner(tb, template.Spec{}), lines...)
}

func names(v *template.Vocabulary) []string {
	list := make([]string, v.Len())
	for id := range list {
		list[id] = v.Name(template.ID(id))
	}
	return list
}

// A filler writes random values in place of «kind», and picks one of «a|b|c».
type filler struct{ *rand.Rand }

func newFiller(seed uint64) filler { return filler{rand.New(rand.NewPCG(seed, 1))} }

var placeholder = regexp.MustCompile(`«[^»]*»`)

func (f filler) fill(format string) string {
	return placeholder.ReplaceAllStringFunc(format, func(p string) string { return f.value(strings.Trim(p, "«»")) })
}

func (f filler) lines(n int, formats ...string) []string {
	lines := make([]string, n)
	for i := range lines {
		lines[i] = f.fill(formats[i%len(formats)])
	}
	return lines
}

func (f filler) from(alphabet string, n int) string {
	s := make([]byte, n)
	for i := range s {
		s[i] = alphabet[f.IntN(len(alphabet))]
	}
	return string(s)
}

func (f filler) value(kind string) string {
	const letters, hex = "abcdefghijklmnopqrstuvwxyz", "0123456789abcdef"
	if layout, ok := strings.CutPrefix(kind, "time "); ok {
		zone := []*time.Location{time.UTC, time.FixedZone("CET", 3600), time.FixedZone("PDT", -7*3600)}[f.IntN(3)]
		return time.Unix(1.7e9+f.Int64N(1e8), f.Int64N(1e9)).In(zone).Format(layout)
	}
	switch kind {
	case "n":
		return fmt.Sprint(f.IntN(1 << f.IntN(20)))
	case "name":
		return f.from(letters, 5+f.IntN(5))
	case "Name":
		return f.from(strings.ToUpper(letters), 1) + f.from(letters, 4+f.IntN(5))
	case "hex":
		return f.from(hex, 8)
	case "token":
		return f.from(letters+strings.ToUpper(letters)+"0123456789", 12)
	case "uuid":
		return f.from(hex, 8) + "-" + f.from(hex, 4) + "-" + f.from(hex, 4) + "-" + f.from(hex, 4) + "-" + f.from(hex, 12)
	case "ip":
		return fmt.Sprintf("10.%d.%d.%d", f.IntN(256), f.IntN(256), f.IntN(256))
	case "ip6":
		return fmt.Sprintf("2001:db8:%x::%x:%x", f.IntN(1<<16), f.IntN(1<<16), f.IntN(1<<16))
	case "mac":
		return fmt.Sprintf("%02x:%02x:%02x:%02x:%02x:%02x", f.IntN(256), f.IntN(256), f.IntN(256), f.IntN(256), f.IntN(256), f.IntN(256))
	case "host":
		return f.fill("«name».«example.com|example.org|test|prod.internal»")
	case "path":
		return f.fill("/«name»/«name»«|.txt|/7»")
	case "url":
		return f.fill("https://«host»«path»?«name»=«name»&p=«n»")
	case "took":
		return f.fill("«n»«ms|.5s|µs| ms| seconds|m3s»")
	}
	choices := strings.Split(kind, "|")
	if len(choices) == 1 {
		panic("no such kind of value: " + kind)
	}
	return choices[f.IntN(len(choices))]
}
