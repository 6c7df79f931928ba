// Package verdicttest trains detectors on words, for the tests of evidence and of refresh.
package verdicttest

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
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// A Fixture is a detector whose events are words.
type Fixture struct {
	*verdict.Detector
	verdict.Review
	Names []string
	// Windows and Sources are as Windows and Owners in verdict.Options.
	Windows bool
	Sources []string
}

// Train learns from requests.
func Train(t *testing.T, sequences [][]string) *Fixture {
	return new(Fixture).Teach(t, sequences, false)
}

// Teach returns a detector that has also learned from some sequences. The fixture may be untrained.
func (f *Fixture) Teach(t *testing.T, sequences [][]string, trust bool) *Fixture {
	t.Helper()
	next := &Fixture{Names: slices.Clone(f.Names), Windows: f.Windows}
	var earlier []verdict.Sample
	if f.Detector != nil {
		earlier = f.Samples()
	}
	var run []verdict.Sample
	var order []int32
	index := map[string]int{}
	for _, words := range sequences {
		text := strings.Join(words, "\n")
		if _, ok := index[text]; !ok {
			index[text] = len(run)
			var sample verdict.Sample
			for _, word := range words {
				if !slices.Contains(next.Names, word) {
					next.Names = append(next.Names, word)
				}
				sample.Events = append(sample.Events, grammar.Symbol(slices.Index(next.Names, word)))
			}
			run = append(run, sample)
		}
		run[index[text]].Count++
		order = append(order, int32(index[text]))
	}
	var err error
	next.Detector, next.Review, err = verdict.Train(t.Context(), earlier, run, verdict.Options{Earlier: f.Detector, Order: order, Owners: f.Sources, Vocabulary: next, Windows: f.Windows, Trust: trust, Strangest: 10})
	require.NoError(t, err)
	return next
}

// Len returns the number of known words.
func (f *Fixture) Len() int { return len(f.Names) }

// Name returns a known word.
func (f *Fixture) Name(id template.ID) string { return f.Names[id] }

// Severity counts the exclamation marks that end a word.
func (f *Fixture) Severity(id template.ID) template.Severity {
	if id.Known() {
		return severityOf(f.Names[id])
	}
	return template.Severity(id >> 61 & 3)
}

// ValueStats knows no values.
func (*Fixture) ValueStats(template.ID, template.Value) template.ValueStats {
	return template.ValueStats{}
}

// DescribeValue knows no values.
func (*Fixture) DescribeValue(template.ID, template.Value) (has, normally string) { return "", "" }

func severityOf(word string) template.Severity {
	return template.Severity(len(word) - len(strings.TrimRight(word, "!")))
}

// IDs returns the events of some words, known or not.
func (f *Fixture) IDs(words []string) []template.ID {
	ids := make([]template.ID, len(words))
	for i, word := range words {
		if known := slices.Index(f.Names, word); known >= 0 {
			ids[i] = template.ID(known)
		} else {
			ids[i] = 1<<63 | template.ID(severityOf(word))<<61 | template.ID(finding.CauseOfName(word)>>3)
		}
	}
	return ids
}

// Sequence returns words as a sequence without times.
func (f *Fixture) Sequence(words []string, cut sequence.Cut) sequence.Sequence {
	s := sequence.Untimed(f.IDs(words), cut)
	for at, step := range s.Steps {
		if !step.Event.Known() {
			s.Unseen = append(s.Unseen, sequence.Unseen{Event: step.Event, Name: words[at]})
		}
	}
	return s
}

// ScoreOf scores some words.
func (f *Fixture) ScoreOf(words []string, cut sequence.Cut) float64 {
	return f.Score(f.Sequence(words, cut)).Score
}

// ExplanationOf explains some words.
func (f *Fixture) ExplanationOf(words []string, cut sequence.Cut) verdict.Explanation {
	return f.Explain(f.Sequence(words, cut))
}

// Detected counts the whole sequences that reach a threshold.
func (f *Fixture) Detected(sequences [][]string, threshold float64) int {
	count := 0
	for _, words := range sequences {
		if f.ScoreOf(words, sequence.Cut{}) >= threshold {
			count++
		}
	}
	return count
}

var (
	marks   = map[string]string{"WARN": "!", "ERROR": "!!"}
	numbers = regexp.MustCompile(`\d+`)
	// AllFaults has each kind that a single request can have.
	AllFaults = []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Swapped, synthetic.NewError}
)

// Shop returns synthetic requests, with N for each number.
func Shop(options synthetic.Options) [][]string {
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

// Healthy returns requests without a fault.
func Healthy(seed uint64, n int) [][]string { return Shop(synthetic.Options{Seed: seed, Requests: n}) }

// Faulty returns so many requests with each of the faults.
func Faulty(seed uint64, each int, faults ...synthetic.Fault) [][]string {
	return Shop(synthetic.Options{Seed: seed, Requests: each * len(faults), Faults: slices.Repeat(faults, each)})
}

// Wander returns walks of a Markov chain that favours a few steps from each event.
func Wander(rng *rand.Rand, n, events int) [][]string {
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

// Words splits a text.
func Words(text string) []string { return strings.Fields(text) }

// FindingsOf returns what is found in some words.
func (f *Fixture) FindingsOf(words []string) []finding.Finding {
	var findings finding.Findings
	f.Examine(f.Sequence(words, sequence.Cut{}), &findings)
	return findings.List
}

// Repeat returns so many sequences of the words of a text.
func Repeat(count int, text string) [][]string { return slices.Repeat([][]string{Words(text)}, count) }
