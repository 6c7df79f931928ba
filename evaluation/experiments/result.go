package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

const top = 5

// A result is the verdicts on a test log, by a model trained with every default.
type result struct {
	trained model.Stats
	cases   []testCase
}

type testCase struct {
	batch.Sequence
	fault string // "" if healthy
}

func (c testCase) detected() bool { return c.Score >= verdict.DefaultThreshold }

func (c testCase) label() string { return cmp.Or(c.fault, "healthy") }

func train(ctx context.Context, file string, options input.Options) (*model.Model, result, error) {
	m, _, err := batch.Train(ctx, batch.Training{Files: []string{file}, Input: options})
	if err != nil {
		return nil, result{}, err
	}
	return m, result{trained: m.Partition("").Stats()}, nil
}

func (r *result) score(m *model.Model, file string, options input.Options, fault func(key string) string) error {
	sequences, _, err := batch.Score(batch.Scoring{Files: []string{file}, Input: options, Model: m})
	for _, s := range sequences {
		// The recorder runs each sequence to its end, which a log of a few seconds cannot show.
		r.cases = append(r.cases, testCase{s.Whole(), fault(s.Key)})
	}
	return err
}

func judgeRecording(ctx context.Context, dir string) (result, error) {
	list, err := os.ReadFile(filepath.Join(dir, faultsFile))
	if err != nil {
		return result{}, err
	}
	faults := map[string]string{}
	for line := range strings.Lines(string(list)) {
		key, fault, _ := strings.Cut(strings.TrimSpace(line), " ")
		faults[key] = fault
	}
	options := input.Options{Named: input.Layout{Format: "text", KeyPattern: keyPattern}}
	m, r, err := train(ctx, filepath.Join(dir, trainingFile), options)
	if err != nil {
		return r, err
	}
	err = r.score(m, filepath.Join(dir, testFile), options, func(key string) string { return faults[key] })
	return r, err
}

func byInfo(a, b testCase) int    { return cmp.Compare(b.Info, a.Info) }
func byDensity(a, b testCase) int { return cmp.Compare(b.Density, a.Density) }
func byScore(a, b testCase) int   { return cmp.Compare(b.Score, a.Score) }

func ranked(cases []testCase, order func(a, b testCase) int) []testCase {
	return slices.SortedStableFunc(slices.Values(cases), order)
}

func (r result) split() (healthy, faulty []testCase) {
	for _, c := range r.cases {
		if c.fault == "" {
			healthy = append(healthy, c)
		} else {
			faulty = append(faulty, c)
		}
	}
	return healthy, faulty
}

func countDetected(cases []testCase) (n int) {
	for _, c := range cases {
		if c.detected() {
			n++
		}
	}
	return n
}

// write prints the paper's two rankings, and then our verdicts.
func (r result) write(out io.Writer) {
	fmt.Fprintf(out, "Trained on %d sequences: %d lines of %d events, in %d symbols.\n\n",
		r.trained.Sequences, r.trained.Records, r.trained.Events, r.trained.Symbols)
	fmt.Fprint(out, "| Rank | I | Sequence | D | Sequence |\n|---|---|---|---|---|\n")
	info, density := ranked(r.cases, byInfo), ranked(r.cases, byDensity)
	for i := range min(top, len(r.cases)) {
		fmt.Fprintf(out, "| %d | %d | %s | %.3f | %s |\n", i+1, info[i].Info, info[i].label(), density[i].Density, density[i].label())
	}
	fmt.Fprint(out, "\n| Sequence | Length | I | D | Score | Verdict |\n|---|---|---|---|---|---|\n")
	healthy, faulty := r.split()
	for _, c := range ranked(append(faulty, ranked(healthy, byScore)[0]), byScore) {
		label, reason := cmp.Or(c.fault, "the strangest healthy one"), "not detected"
		if c.detected() {
			reason = "`" + strings.NewReplacer("|", `\|`, "`", "'").Replace(c.Explain().Reason) + "`"
		}
		fmt.Fprintf(out, "| %s | %d | %d | %.3f | %.1f | %s |\n", label, c.Length, c.Info, c.Density, c.Score, reason)
	}
	fmt.Fprintln(out)
	r.writeCounts(out)
}

func (r result) writeCounts(out io.Writer) {
	healthy, faulty := r.split()
	fmt.Fprintf(out, "Detected: %d of %d faulty sequences and %d of %d healthy ones.\n",
		countDetected(faulty), len(faulty), countDetected(healthy), len(healthy))
}
