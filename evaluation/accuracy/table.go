package main

import (
	"fmt"
	"slices"
	"strings"
)

type table struct {
	title  string
	header []string
	rows   [][]string
}

func newTable(title string, header ...string) *table { return &table{title: title, header: header} }

func (t *table) add(row ...string) { t.rows = append(t.rows, row) }

func (t *table) print() {
	fmt.Printf("%s\n\n| %s |\n|%s\n", t.title, strings.Join(t.header, " | "), strings.Repeat("---|", len(t.header)))
	for _, row := range t.rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
	fmt.Println()
}

type fraction struct{ count, of int }

func (f fraction) String() string { return fmt.Sprintf("%d of %d", f.count, f.of) }
func (f fraction) share() float64 { return float64(f.count) / float64(f.of) }

func (f fraction) plus(other fraction) fraction {
	return fraction{f.count + other.count, f.of + other.of}
}

func median(values []float64) float64 {
	sorted, last := slices.Sorted(slices.Values(values)), len(values)-1
	return (sorted[last/2] + sorted[(last+1)/2]) / 2
}

// spread writes the median and the range.
func spread(values []float64, decimals int) string {
	return fmt.Sprintf("%.*f (%.*f to %.*f)", decimals, median(values), decimals, slices.Min(values), decimals, slices.Max(values))
}

func each[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

func where[T any](values []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(values), func(value T) bool { return !wanted(value) })
}
