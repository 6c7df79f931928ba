package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

// reportXlock prints our figures beside those of the paper's table of UNM results.
func reportXlock(ctx context.Context, out io.Writer) error {
	fmt.Fprint(out, "## xlock\n\n")
	dir, absent := dataset.Find("sequences/xlock")
	if absent != nil {
		_, err := fmt.Fprintf(out, "Skipped: %v\n", absent)
		return err
	}
	options := input.Options{Named: input.Layout{Format: "sequences"}}
	m, r, err := train(ctx, filepath.Join(dir, "train.txt.gz"), options)
	if err != nil {
		return err
	}
	if err := errors.Join(
		r.score(m, filepath.Join(dir, "normal.txt.gz"), options, func(string) string { return "" }),
		r.score(m, filepath.Join(dir, "abnormal.txt.gz"), options, func(string) string { return "exploit" }),
	); err != nil {
		return err
	}
	normal, exploits := r.split()
	info := func(c testCase) string { return fmt.Sprint(c.Info) }
	density := func(c testCase) string { return fmt.Sprintf("%.3f", c.Density) }
	score := func(c testCase) string { return fmt.Sprintf("%.1f", c.Score) }
	fmt.Fprint(out, "| | Paper | Ours |\n|---|---|---|\n")
	for _, row := range [][3]string{
		{"System calls trained on", "266563", fmt.Sprint(r.trained.Records)},
		{"Symbols in the grammar", "6149", fmt.Sprint(r.trained.Symbols)},
		{"I of the exploits", "183, 176", highest(exploits, byInfo, info)},
		{"Top 5 I of the normal traces", "776, 89, 87, 59, 46", highest(normal, byInfo, info)},
		{"D of the exploits", "0.381, 0.373", highest(exploits, byDensity, density)},
		{"Top 5 D of the normal traces", "0.107, 0.050, 0.037, 0.033, 0.026", highest(normal, byDensity, density)},
		{"Score of the exploits", "", highest(exploits, byScore, score)},
		{"Top 5 scores of the normal traces", "", highest(normal, byScore, score)},
	} {
		fmt.Fprintf(out, "| %s |\n", strings.Join(row[:], " | "))
	}
	fmt.Fprintln(out)
	r.writeCounts(out)
	return nil
}

func highest(cases []testCase, order func(a, b testCase) int, show func(testCase) string) string {
	var shown []string
	for _, c := range ranked(cases, order)[:min(top, len(cases))] {
		shown = append(shown, show(c))
	}
	return strings.Join(shown, ", ")
}
