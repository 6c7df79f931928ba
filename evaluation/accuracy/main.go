// Command accuracy prints the tables of docs/accuracy.md.
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/measure"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// draws is how many seeded variants of a split are tried.
const draws = 10

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	raw, err := loadRawHDFS()
	if err != nil {
		return err
	}
	var splits []split
	for _, name := range []string{"hdfs", "adfa", "bgl", "xlock"} {
		s, err := loadSequences(name)
		if err != nil {
			return err
		}
		splits = append(splits, s)
	}
	splits = slices.Insert(splits, 1, raw)
	// xlock has too few sequences to vary.
	large := splits[:len(splits)-1]

	if err := printGiven(splits); err != nil {
		return err
	}
	if err := printVaried("Other splits", large, split.redrawn, false); err != nil {
		return err
	}
	hdfs := splits[:1]
	return errors.Join(
		printVaried("With 1% abnormal sequences in training", large, pollute(0.01), false),
		printVaried("With 1% and --trust", hdfs, pollute(0.01), true),
		printVaried("With 0.25%", hdfs, pollute(0.0025), false),
		printVaried("With 3%", hdfs, pollute(0.03), false),
	)
}

func (t trained) measure(d detector, threshold float64) measure.Metrics {
	scores := func(sequences [][]template.ID) []float64 {
		all := make([]float64, len(sequences))
		for i, events := range sequences {
			all[i] = d(events)
		}
		return all
	}
	return measure.Scores(scores(t.normal), scores(t.abnormal), threshold, t.normalWeight)
}

func printGiven(splits []split) error {
	ranking := table{"Ranking: AUC / best F1", []string{"Data", "anomaly.score", "I", "D", "3-grams", "gzip"}, nil}
	alarms := table{"Alarms", []string{"Data", "Threshold", "F1", "Detected", "False alarms", "Promised"}, nil}
	for _, s := range splits {
		t, err := train(s, false)
		if err != nil {
			return err
		}
		gzipGrowth, err := t.gzipGrowth()
		if err != nil {
			return err
		}
		row := []string{s.name}
		for _, d := range []detector{t.score, t.info, t.density, t.trigrams(), gzipGrowth} {
			m := t.measure(d, 0)
			row = append(row, fmt.Sprintf("%.3f / %.3f", m.AUC, m.BestF1))
		}
		ranking.rows = append(ranking.rows, row)
		for _, threshold := range []float64{verdict.DefaultThreshold, verdict.DefaultThreshold - 1} {
			m := t.measure(t.score, threshold)
			alarms.rows = append(alarms.rows, []string{
				s.name, fmt.Sprint(threshold), fmt.Sprintf("%.3f", m.F1),
				fmt.Sprintf("%d of %d", m.Detected, len(s.abnormal)), fmt.Sprintf("%d of %d", m.FalseAlarms, len(s.normal)),
				fmt.Sprintf("%.1f", float64(len(s.normal))*math.Pow(10, -threshold)),
			})
		}
	}
	ranking.print()
	alarms.print()
	return nil
}

func printVaried(title string, splits []split, vary func(split, uint64) split, trust bool) error {
	out := table{
		fmt.Sprintf("%s: median (lowest to highest) of %d draws", title, draws),
		[]string{"Data", "AUC", "Best F1", "F1", "False alarms in 1,000", "Set aside"}, nil,
	}
	for _, s := range splits {
		var auc, best, f1, alarms, setAside []float64
		for seed := range uint64(draws) {
			t, err := train(vary(s, seed), trust)
			if err != nil {
				return err
			}
			m := t.measure(t.score, verdict.DefaultThreshold)
			auc, best, f1 = append(auc, m.AUC), append(best, m.BestF1), append(f1, m.F1)
			alarms = append(alarms, 1000*float64(m.FalseAlarms)/float64(len(t.normal)))
			setAside = append(setAside, float64(t.part.Stats().SetAside))
		}
		out.rows = append(out.rows, []string{s.name, spread(auc, 3), spread(best, 3), spread(f1, 3), spread(alarms, 1), spread(setAside, 0)})
	}
	out.print()
	return nil
}

func spread(values []float64, decimals int) string {
	slices.Sort(values)
	last := len(values) - 1
	median := (values[last/2] + values[(last+1)/2]) / 2
	return fmt.Sprintf("%.*f (%.*f to %.*f)", decimals, median, decimals, values[0], decimals, values[last])
}

type table struct {
	title  string
	header []string
	rows   [][]string
}

func (t table) print() {
	fmt.Printf("%s\n\n| %s |\n|%s\n", t.title, strings.Join(t.header, " | "), strings.Repeat("---|", len(t.header)))
	for _, row := range t.rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
	fmt.Println()
}
