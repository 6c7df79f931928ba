package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSequences(t *testing.T) {
	for _, content := range []string{
		"a,x y\nb,z\n", " a , x  y \n# note\nb,z", "a;x y\nb;z\n", "a\tx y\nb\tz\n", `"a","x y"` + "\n" + `"b","z"`, "a,x y,\nb,z,\n",
	} {
		assert.Equal(t, []string{"a: x", "a: y", "b: z"}, keysAndTexts(t, content, Options{}), content)
	}
	assert.Equal(t, []string{"1", "1", "1", "k", "2"}, keys(t, "x y z\n\nk,x\n,y\n", Options{}))

	records, warnings, err := read("a,x y\nb,\na,z\n", Options{})
	require.NoError(t, err)
	assert.Equal(t, []bool{true, false, true}, []bool{records[0].NewLine, records[1].NewLine, records[2].NewLine})
	assert.Equal(t, []string{"skipped 1 sequences without events (the first is at standard input:2)"}, warnings)
}

func TestMalformedEventLines(t *testing.T) {
	_, _, err := read("a,x\nb,x,y\n", Options{Named: Layout{Format: Sequences}})
	require.ErrorContains(t, err, "standard input:2: more than one comma")

	_, _, err = read(strings.Repeat("7 open\n", 20)+"7 open file\n", Options{})
	assert.ErrorContains(t, err, `standard input:21: "7 open file" is not two words`)
}

func BenchmarkRead(b *testing.B) {
	for _, c := range []struct {
		name, header, line string
		options            Options
	}{
		{"sequences", "", "key," + strings.Repeat("125 6 ", 20), Options{}},
		{"pairs", "", "2826 125", Options{}},
		{"text", "", "2026-03-02T09:00:00.123Z INFO id=r123 card charged, amount 12.50", byID},
		{"jsonl", "", `{"time":"2026-03-02T09:00:00.123Z","level":"INFO","id":"r123","message":"card charged"}`, byID},
		{"csv", "time,level,id,message\n", `2026-03-02 09:00:00.123,INFO,r123,"card charged, amount 12.50"`, byID},
	} {
		b.Run(c.name, func(b *testing.B) {
			content := c.header + strings.Repeat(c.line+"\n", 100_000)
			records := 0
			for b.Loop() {
				c.options.Stdin = strings.NewReader(content)
				_, err := Read([]string{"-"}, c.options, func(*Record) error { records++; return nil })
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(records), "ns/record")
		})
	}
}
