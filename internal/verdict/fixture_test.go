package verdict

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A fixture is a detector whose events are words.
type fixture struct {
	*Detector
	Review
	names []string
}

func train(t *testing.T, sequences [][]string) *fixture {
	return (&fixture{Detector: &Detector{}}).teach(t, sequences, false)
}

func (f *fixture) teach(t *testing.T, sequences [][]string, trust bool) *fixture {
	t.Helper()
	next := &fixture{names: slices.Clone(f.names)}
	var run []Sample
	var order []int32
	index := map[string]int{}
	for _, words := range sequences {
		text := strings.Join(words, "\n")
		if _, ok := index[text]; !ok {
			index[text] = len(run)
			var sample Sample
			for _, word := range words {
				if !slices.Contains(next.names, word) {
					next.names = append(next.names, word)
				}
				sample.Events = append(sample.Events, grammar.Symbol(slices.Index(next.names, word)))
			}
			run = append(run, sample)
		}
		run[index[text]].Count++
		order = append(order, int32(index[text]))
	}
	var err error
	next.Detector, next.Review, err = Train(t.Context(), f.Samples(), run, Options{Earlier: f.Detector, Order: order, Vocabulary: next, Windows: f.method == &forWindows, Trust: trust, Strangest: 10})
	require.NoError(t, err)
	return next
}

func (f *fixture) Len() int                   { return len(f.names) }
func (f *fixture) Name(id template.ID) string { return f.names[id] }

func (f *fixture) Severity(id template.ID) template.Severity {
	if id.Known() {
		return severityOf(f.names[id])
	}
	return template.Severity(id >> 61 & 3)
}

func (*fixture) ValueStats(template.ID, template.Value) template.ValueStats {
	return template.ValueStats{}
}
func (*fixture) DescribeValue(template.ID, template.Value) (has, normally string) { return "", "" }

// severityOf counts the exclamation marks that end a word.
func severityOf(word string) template.Severity {
	return template.Severity(len(word) - len(strings.TrimRight(word, "!")))
}

func (f *fixture) events(words []string) []template.ID {
	ids := make([]template.ID, len(words))
	for i, word := range words {
		if known := slices.Index(f.names, word); known >= 0 {
			ids[i] = template.ID(known)
		} else {
			ids[i] = 1<<63 | template.ID(severityOf(word))<<61 | template.ID(finding.CauseOfName(word)>>3)
		}
	}
	return ids
}

func (f *fixture) sequence(words []string, cut sequence.Cut) sequence.Sequence {
	s := sequence.Untimed(f.events(words), cut)
	for at, step := range s.Steps {
		if !step.Event.Known() {
			s.Unseen = append(s.Unseen, sequence.Unseen{Event: step.Event, Name: words[at]})
		}
	}
	return s
}

func (f *fixture) score(words []string, cut sequence.Cut) float64 {
	return f.Score(f.sequence(words, cut)).Score
}

func (f *fixture) explain(words []string, cut sequence.Cut) Explanation {
	return f.Explain(f.sequence(words, cut))
}

// detected counts the whole sequences that reach a threshold.
func (f *fixture) detected(sequences [][]string, threshold float64) int {
	count := 0
	for _, words := range sequences {
		if f.score(words, sequence.Cut{}) >= threshold {
			count++
		}
	}
	return count
}

var (
	marks     = map[string]string{"WARN": "!", "ERROR": "!!"}
	numbers   = regexp.MustCompile(`\d+`)
	allFaults = []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}
)

// shop returns synthetic requests, with N for each number.
func shop(options synthetic.Options) [][]string {
	var requests [][]string
	index := map[string]int{}
	for _, r := range synthetic.Generate(options).Records {
		if _, ok := index[r.RequestID]; !ok {
			index[r.RequestID] = len(requests)
			requests = append(requests, nil)
		}
		requests[index[r.RequestID]] = append(requests[index[r.RequestID]], numbers.ReplaceAllString(r.Message, "N")+marks[r.Level])
	}
	return requests
}

func healthy(seed uint64, n int) [][]string { return shop(synthetic.Options{Seed: seed, Requests: n}) }

func faulty(seed uint64, each int, faults ...synthetic.Fault) [][]string {
	return shop(synthetic.Options{Seed: seed, Requests: each * len(faults), Faults: slices.Repeat(faults, each)})
}

// wander returns walks of a Markov chain that favours a few steps from each event.
func wander(rng *rand.Rand, n, events int) [][]string {
	walks := make([][]string, n)
	for i := range walks {
		at := 0
		for range 1 + rng.IntN(30) {
			at = (3*at + int(rng.ExpFloat64())) % events
			walks[i] = append(walks[i], string(rune('a'+at)))
		}
	}
	return walks
}

func words(text string) []string { return strings.Fields(text) }
