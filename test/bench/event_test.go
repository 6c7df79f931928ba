package bench

import (
	"testing"

	"github.com/jaeyo/go-drain3/pkg/drain3"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/event"
)

// BenchmarkMessageToEvent trains both matchers on the raw HDFS training lines
// and times them on the test lines. Drain has its defaults and its fastest
// search, and masks nothing.
func BenchmarkMessageToEvent(b *testing.B) {
	read := func(name string) []string {
		lines, err := dataset.Lines(dataset.Path(b, name))
		require.NoError(b, err)
		return lines
	}
	training, lines := read("raw/hdfs/train.log.gz"), read("raw/hdfs/test.log.gz")
	measure := func(b *testing.B, matches func(line string) bool) {
		b.ReportAllocs()
		matched, next := 0, 0
		for b.Loop() {
			if matches(lines[next]) {
				matched++
			}
			if next++; next == len(lines) {
				next = 0
			}
		}
		b.ReportMetric(100*float64(matched)/float64(b.N), "%matched")
	}

	b.Run("ours", func(b *testing.B) {
		miner, err := event.NewMiner(event.Spec{})
		require.NoError(b, err)
		for _, line := range training {
			_, err := miner.Add(event.Message{Text: line})
			require.NoError(b, err)
		}
		vocabulary, _ := miner.Freeze()
		measure(b, func(line string) bool { return vocabulary.Match(event.Message{Text: line}).Known() })
	})

	b.Run("drain3", func(b *testing.B) {
		drain, err := drain3.NewDrain()
		require.NoError(b, err)
		for _, line := range training {
			_, _, err := drain.AddLogMessage(line)
			require.NoError(b, err)
		}
		measure(b, func(line string) bool {
			cluster, err := drain.Match(line, drain3.SearchStrategyNever)
			return err == nil && cluster != nil
		})
	})
}
