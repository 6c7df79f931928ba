package batch

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

// BenchmarkReadForTraining covers all that comes before the grammar: reading,
// making events and grouping, for a million events.
func BenchmarkReadForTraining(b *testing.B) {
	const keys, length = 50_000, 20
	var sequences, pairs strings.Builder
	for key := range keys {
		fmt.Fprintf(&sequences, "\n%d,", key)
		for i := range length {
			fmt.Fprintf(&sequences, "%d ", (key+i*i)%200)
			fmt.Fprintf(&pairs, "%d %d\n", key, (key+i*i)%200)
		}
	}
	for name, content := range map[string]string{"sequences": sequences.String(), "pairs": pairs.String()} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _, err := Training{Files: []string{"-"}, Input: input.Options{Stdin: strings.NewReader(content)}}.read()
				require.NoError(b, err)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*keys*length), "ns/event")
		})
	}
}
