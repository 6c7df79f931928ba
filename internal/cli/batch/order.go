package batch

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// sort puts the records in time order. Ties go by Order, and then by file order.
func (g *group[E]) sort() {
	if g.marks != nil {
		g.sortBy(func(i int) int64 { return g.marks[i].order })
	}
	logrecord.Align(g.steps, func(step *sequence.Step) *int64 { return &step.Time })
	if !g.keepsOrder {
		g.sortBy(func(i int) int64 { return g.steps[i].Time })
	}
}

func (g *group[E]) sortBy(timeOf func(int) int64) {
	if inOrder(len(g.steps), timeOf) {
		return
	}
	times := filled(len(g.steps), timeOf)
	order := make([]int, len(times))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(times[a], times[b]), a-b) })
	g.steps, g.extras, g.marks = permuted(g.steps, order), permuted(g.extras, order), permuted(g.marks, order)
}

func inOrder(n int, timeOf func(int) int64) bool {
	var last int64
	for i := range n {
		at := timeOf(i)
		if at != 0 && at < last {
			return false
		}
		last = max(last, at)
	}
	return true
}

// filled gives a record without a time that of its neighbour, so that the two stay together.
func filled(n int, timeOf func(int) int64) []int64 {
	times := make([]int64, n)
	for i := range times {
		times[i] = timeOf(i)
		if i > 0 && times[i] == 0 {
			times[i] = times[i-1]
		}
	}
	for i := n - 2; i >= 0; i-- {
		times[i] = cmp.Or(times[i], times[i+1])
	}
	return times
}

func permuted[T any](items []T, order []int) []T {
	if items == nil {
		return nil
	}
	result := make([]T, len(order))
	for i, from := range order {
		result[i] = items[from]
	}
	return result
}
