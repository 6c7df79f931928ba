package bench

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A judge holds one training set's grammar, and its detector.
type judge struct {
	grammar  *grammar.Grammar
	detector *verdict.Detector
	events   int
}

// numbered is a vocabulary of so many events that have no words.
type numbered int

func (n numbered) Len() int                             { return int(n) }
func (numbered) Name(id template.ID) string             { return strconv.Itoa(int(id)) }
func (numbered) Severity(template.ID) template.Severity { return template.Plain }

func (numbered) ValueStats(template.ID, template.Value) template.ValueStats {
	return template.ValueStats{}
}
func (numbered) DescribeValue(template.ID, template.Value) (has, normally string) { return "", "" }

func newJudge(b *testing.B, training [][]grammar.Symbol) judge {
	var j judge
	var err error
	var symbols []grammar.Symbol
	j.grammar, symbols, err = grammar.Train(training)
	require.NoError(b, err)
	var run []verdict.Sample
	index := map[grammar.Symbol]int{}
	for i, sequence := range training {
		j.events = max(j.events, int(slices.Max(sequence))+1)
		if _, ok := index[symbols[i]]; !ok {
			index[symbols[i]] = len(run)
			run = append(run, verdict.Sample{Events: sequence})
		}
		run[index[symbols[i]]].Count++
	}
	j.detector, _, err = verdict.Train(b.Context(), nil, run, verdict.Options{Vocabulary: numbered(j.events)})
	require.NoError(b, err)
	return j
}

// timers returns functions that time one pass of I alone and of the verdict, and the events in a pass.
func (j judge) timers(sequences [][]grammar.Symbol) (info, full func() time.Duration, events int) {
	ids := make([][]template.ID, len(sequences))
	for i, sequence := range sequences {
		events += len(sequence)
		for _, s := range sequence {
			id := template.ID(s)
			if int(s) >= j.events {
				id |= 1 << 63
			}
			ids[i] = append(ids[i], id)
		}
	}
	whole := make([]sequence.Sequence, len(ids))
	for i := range ids {
		whole[i] = sequence.Untimed(ids[i], sequence.Cut{})
	}
	var scorer grammar.Scorer
	info = func() time.Duration {
		began := time.Now()
		for _, sequence := range sequences {
			scorer.Score(j.grammar, sequence)
		}
		return time.Since(began)
	}
	full = func() time.Duration {
		began := time.Now()
		for _, sequence := range whole {
			j.detector.Score(sequence)
		}
		return time.Since(began)
	}
	info()
	full()
	return info, full, events
}

// BenchmarkScoring times I alone and the full verdict, in turn, over all test
// sequences of a data set, normal and abnormal.
func BenchmarkScoring(b *testing.B) {
	for _, set := range []string{"adfa", "hdfs"} {
		b.Run(set, func(b *testing.B) {
			dataset.Path(b, "sequences")
			symbols := map[string]grammar.Symbol{}
			read := func(name string) [][]grammar.Symbol {
				lines, err := dataset.Sequences("sequences/" + set + "/" + name + ".txt.gz")
				require.NoError(b, err)
				sequences := make([][]grammar.Symbol, len(lines))
				for i, events := range lines {
					for _, e := range events {
						if _, ok := symbols[e]; !ok {
							symbols[e] = grammar.Symbol(len(symbols))
						}
						sequences[i] = append(sequences[i], symbols[e])
					}
				}
				return sequences
			}
			info, full, events := newJudge(b, read("train")).timers(slices.Concat(read("normal"), read("abnormal")))
			b.ReportAllocs()
			var infoTime, fullTime time.Duration
			for b.Loop() {
				infoTime, fullTime = infoTime+info(), fullTime+full()
			}
			millions := float64(b.N*events) / 1e6
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(millions/infoTime.Seconds(), "I-Mevents/s")
			b.ReportMetric(millions/fullTime.Seconds(), "verdict-Mevents/s")
			b.ReportMetric(float64(fullTime)/float64(infoTime), "x-I")
		})
	}
}

// BenchmarkVerdictByModelSize compares the verdict's cost after training on
// 100,000 different sequences with its cost after 1,000.
func BenchmarkVerdictByModelSize(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	training, test := walks(rng, 100_000, 40, 50), walks(rng, 5000, 40, 50)
	_, small, _ := newJudge(b, training[:1000]).timers(test)
	_, large, _ := newJudge(b, training).timers(test)
	var smallTime, largeTime time.Duration
	for b.Loop() {
		smallTime, largeTime = smallTime+small(), largeTime+large()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(largeTime)/float64(smallTime), "x-small")
}

// walks returns sequences from a Markov chain that favours a few steps from each
// event. It carries about 1.5 bits an event.
func walks(rng *rand.Rand, n, length, events int) [][]grammar.Symbol {
	all := make([][]grammar.Symbol, n)
	for i := range all {
		all[i] = make([]grammar.Symbol, length)
		at := 0
		for step := range all[i] {
			at = (7*at + 1 + int(rng.ExpFloat64())) % events
			all[i][step] = grammar.Symbol(at)
		}
	}
	return all
}
