package bench

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/jaeyo/go-drain3/pkg/drain3"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// BenchmarkMessageToEvent trains our matcher and go-drain3 on the raw HDFS
// training lines, and times them in turn on the test lines. Drain has its
// defaults and its fastest search, and masks nothing. x-drain3 is how many times
// as fast we are.
//
// Our matcher remembers lines that differ only in digits and random ids, so each
// pass starts with a fresh copy of it. In "uuids" every line also ends in a
// random UUID, and in "tokens" in random letters and digits. In "unique" it ends
// in a path of random letters, which leaves nothing to remember.
func BenchmarkMessageToEvent(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, test := range []struct {
		name   string
		suffix func() string
	}{
		{"hdfs", func() string { return "" }},
		{"uuids", func() string {
			return fmt.Sprintf(" %08x-%04x-4%03x-a%03x-%012x", rng.Uint32(), rng.IntN(1<<16), rng.IntN(1<<12), rng.IntN(1<<12), rng.Int64N(1<<48))
		}},
		{"tokens", func() string { return " t1" + strconv.FormatUint(rng.Uint64(), 36) }},
		{"unique", func() string {
			path := []byte(" /")
			for range 12 {
				path = append(path, byte('a'+rng.IntN(26)))
			}
			return string(path)
		}},
	} {
		b.Run(test.name, func(b *testing.B) {
			read := func(name string) []string {
				lines, err := dataset.Lines(dataset.Path(b, name))
				require.NoError(b, err)
				for i := range lines {
					lines[i] += test.suffix()
				}
				return lines
			}
			compareMatchers(b, read("raw/hdfs/train.log.gz"), read("raw/hdfs/test.log.gz"))
		})
	}
}

func compareMatchers(b *testing.B, training, lines []string) {
	miner, err := template.NewMiner(template.Spec{})
	require.NoError(b, err)
	drain, err := drain3.NewDrain()
	require.NoError(b, err)
	for _, line := range training {
		_, err := miner.Add(logtext.Message{Text: line})
		require.NoError(b, err)
		_, _, err = drain.AddLogMessage(line)
		require.NoError(b, err)
	}

	var ours, theirs time.Duration
	var known, clustered int
	for b.Loop() {
		vocabulary, _ := miner.Freeze()
		ours += cpuTime(func() {
			for _, line := range lines {
				if vocabulary.Match(logtext.Message{Text: line}).Known() {
					known++
				}
			}
		})
		theirs += cpuTime(func() {
			for _, line := range lines {
				if cluster, _ := drain.Match(line, drain3.SearchStrategyNever); cluster != nil {
					clustered++
				}
			}
		})
	}
	messages := float64(b.N * len(lines))
	require.Greater(b, float64(min(known, clustered))/messages, 0.99, "both must match what they are timed on")
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(ours)/messages, "ns/message")
	b.ReportMetric(float64(theirs)/messages, "drain3-ns/message")
	b.ReportMetric(float64(theirs)/float64(ours), "x-drain3")
}
