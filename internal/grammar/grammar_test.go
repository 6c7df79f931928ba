package grammar

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
)

// alphabet numbers events in the order that it meets them.
type alphabet map[string]Symbol

func (a alphabet) encode(events []string) []Symbol {
	symbols := make([]Symbol, len(events))
	for i, name := range events {
		if _, ok := a[name]; !ok {
			a[name] = Symbol(len(a))
		}
		symbols[i] = a[name]
	}
	return symbols
}

func (a alphabet) lines(lines ...string) [][]Symbol {
	var sequences [][]Symbol
	for _, line := range lines {
		sequences = append(sequences, a.encode(strings.Fields(line)))
	}
	return sequences
}

func (a alphabet) file(tb testing.TB, set, name string) [][]Symbol {
	dataset.Path(tb, "sequences")
	lines, err := dataset.Sequences("sequences/" + set + "/" + name + ".txt.gz")
	require.NoError(tb, err)
	var sequences [][]Symbol
	for _, events := range lines {
		sequences = append(sequences, a.encode(events))
	}
	return sequences
}

func mustTrain(tb testing.TB, sequences [][]Symbol) *Grammar {
	g, _, err := Train(sequences)
	require.NoError(tb, err)
	return g
}

func infos(g *Grammar, sequences [][]Symbol) []int {
	var scorer Scorer
	result := make([]int, len(sequences))
	for i, sequence := range sequences {
		result[i], _ = scorer.Score(g, sequence)
	}
	return result
}

// The paper's tables 2 and 3.
func Example() {
	g, _, _ := Train([][]Symbol{{1, 2, 3, 4}, {1, 2, 3, 5}, {1, 2, 3, 4}, {1, 2, 3, 7}})
	fmt.Println(g.Size(), "symbols")
	var scorer Scorer
	for _, sequence := range [][]Symbol{{2, 2, 3, 8}, {1, 2, 3, 9}} {
		info, _ := scorer.Score(g, sequence)
		fmt.Printf("%v I=%d D=%g\n", sequence, info, Density(info, len(sequence)))
	}
	// Output:
	// 12 symbols
	// [2 2 3 8] I=4 D=1
	// [1 2 3 9] I=2 D=0.5
}

func TestCases(t *testing.T) {
	data, err := os.ReadFile("testdata/cases.jsonl")
	require.NoError(t, err)
	lines := bytes.Split(bytes.TrimSpace(data), []byte("\n"))
	require.Len(t, lines, 120)
	for i, line := range lines {
		var c struct {
			Train, Test []string
			Symbols     int
			Info        []int
		}
		require.NoError(t, json.Unmarshal(line, &c))
		names := alphabet{}
		g := mustTrain(t, names.lines(c.Train...))
		assert.Equal(t, c.Symbols, g.Size(), "line %d", i+1)
		assert.Equal(t, c.Info, infos(g, names.lines(c.Test...)), "line %d", i+1)
	}
}

func TestReferenceValues(t *testing.T) {
	for set, want := range map[string]struct{ size, info int }{
		"xlock": {6191, 345}, "hdfs": {3660, 42169}, "adfa": {52769, 60768},
	} {
		t.Run(set, func(t *testing.T) {
			names := alphabet{}
			g := mustTrain(t, names.file(t, set, "train"))
			assert.Equal(t, want.size, g.Size())
			sum := 0
			for _, info := range infos(g, names.file(t, set, "abnormal")) {
				sum += info
			}
			assert.Equal(t, want.info, sum)
		})
	}
}

// randomSequences mixes noise, runs and pieces of earlier sequences, since
// repeats are what exercise the reductions.
func randomSequences(rng *rand.Rand, n, terminals int, earlier [][]Symbol) [][]Symbol {
	all := slices.Clone(earlier)
	for range n {
		var s []Symbol
		for length := 1 + rng.IntN(24); len(s) < length; {
			switch next := Symbol(rng.IntN(terminals)); {
			case rng.IntN(4) == 0 && len(all) > 0:
				source := all[rng.IntN(len(all))]
				from := rng.IntN(len(source))
				s = append(s, source[from:from+1+rng.IntN(len(source)-from)]...)
			case rng.IntN(4) == 0:
				s = append(s, slices.Repeat([]Symbol{next}, 2+rng.IntN(4))...)
			default:
				s = append(s, next)
			}
		}
		all = append(all, s)
	}
	return all[len(earlier):]
}

func TestAgainstNaiveTwin(t *testing.T) {
	for seed := range uint64(250) {
		rng := rand.New(rand.NewPCG(seed, 1))
		terminals := 1 + rng.IntN(5)
		train := randomSequences(rng, 1+rng.IntN(6), terminals, nil)
		test := randomSequences(rng, 4, terminals+1, train)
		g, symbols, err := Train(train)
		require.NoError(t, err, "seed %d", seed)
		twin := trainNaive(train)
		require.Equal(t, twin.size(), g.Size(), "seed %d", seed)

		before := g.Rules()
		for i, info := range infos(g, test) {
			require.Equal(t, twin.info(test[i]), info, "seed %d, sequence %v", seed, test[i])
		}
		require.Equal(t, before, g.Rules(), "seed %d: scoring changed the grammar", seed)

		plain := &naive{bodies: map[Symbol][]Symbol{}, made: g.NumRules()}
		for rule, body := range before.Bodies {
			plain.bodies[ruleSymbol(rule)] = body
		}
		for i, info := range infos(g, train) {
			require.Equal(t, 1, info, "seed %d", seed)
			require.Equal(t, train[i], plain.expand(symbols[i]), "seed %d", seed)
			require.Equal(t, train[i], g.Expand(symbols[i]), "seed %d", seed)
		}
		require.False(t, plain.replaceRepeatedPair(), "seed %d: a pair is repeated", seed)
	}
}

func TestConcurrentScoring(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	train := randomSequences(rng, 100, 4, nil)
	test := randomSequences(rng, 200, 5, train)
	g := mustTrain(t, train)
	want := infos(g, test)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() { assert.Equal(t, want, infos(g, test)) })
	}
	group.Wait()
}

func TestScoringDoesNotAllocate(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	g := mustTrain(t, randomSequences(rng, 100, 4, nil))
	test := randomSequences(rng, 50, 5, nil)
	var scorer Scorer
	assert.Zero(t, testing.AllocsPerRun(3, func() {
		for _, sequence := range test {
			scorer.Score(g, sequence)
		}
	}))
}

func TestFromRulesRefusesWhatTrainingCannotMake(t *testing.T) {
	r := ruleSymbol
	doubling := [][]Symbol{{0, 0}}
	for i := range 40 {
		doubling = append(doubling, []Symbol{r(i), r(i)})
	}
	for cause, rules := range map[string]Rules{
		"fewer than two":  {Start: []Symbol{r(0)}, Bodies: [][]Symbol{{1}}},
		"not defined":     {Start: []Symbol{r(0)}, Bodies: [][]Symbol{{1, r(7)}}},
		"contains itself": {Start: []Symbol{r(0)}, Bodies: [][]Symbol{{1, r(1)}, {2, r(0)}}},
		"never used":      {Start: []Symbol{r(0)}, Bodies: [][]Symbol{{1, 2}, {3, 4}}},
		"repeats a pair":  {Start: []Symbol{r(0)}, Bodies: [][]Symbol{{1, 2, 1, 2}}},
		"events in all":   {Start: []Symbol{r(40)}, Bodies: doubling},
	} {
		_, err := FromRules(rules)
		assert.ErrorContains(t, err, cause)
	}
}
