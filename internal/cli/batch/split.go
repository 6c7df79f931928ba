package batch

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// Identity tells a sequence from the others of the input.
type Identity struct {
	Partition, Key string
	// Number counts a key's sequences from 1, where windows or a start pattern
	// split them. Otherwise it is 0.
	Number int
	// Start is the start of its window, else the time of its first record, else zero.
	Start int64
}

// gathered is one sequence, in time order.
type gathered[E any] struct {
	Identity
	sequence.Sequence
	extras []E
	// position is that of its first record in the input, unless windows split its key.
	position int
	// hasStart and hasEnd are set where the input shows that nothing is cut off.
	hasStart, hasEnd bool
	// file is one that has a record of its key.
	file int
}

// splitting says how the records of a key make sequences. The zero value makes one.
type splitting struct {
	window  time.Duration
	atStart bool
}

func (s splitting) splits() bool { return s != splitting{} }

// noTimesError says where a format would have them.
func noTimesError(format input.Format) error {
	remedy := ""
	switch format {
	case input.JSONL, input.CSV:
		remedy = "name its field with --time-field, or "
	case input.Text:
		remedy = "have each line start with one, such as 2026-03-14 15:04:05, or "
	}
	return fmt.Errorf("no record has a time, which windows need; %suse --start-pattern or another key in place of --window", remedy)
}

// sequences ends the input. They come in order of first appearance, or by time if keys are split.
func (g *groups[E]) sequences(how splitting) ([]gathered[E], error) {
	g.endFile()
	all := make([]gathered[E], 0, len(g.inOrder))
	for _, group := range g.inOrder {
		group.sort()
		all = group.split(how, all)
	}
	numbers := make([]uint16, len(g.sources)+1)
	for i := range all {
		all[i].Sources = renumberSources(all[i].Steps, g.sources, numbers)
	}
	if how.window > 0 && len(all) > 0 && !slices.ContainsFunc(all, func(s gathered[E]) bool { return s.Start != 0 }) {
		return nil, noTimesError(g.format)
	}
	if how.splits() {
		slices.SortStableFunc(all, func(a, b gathered[E]) int { return cmp.Or(cmp.Compare(a.Start, b.Start), a.position-b.position) })
	}
	g.inOrder, g.byName, g.latest = nil, nil, nil
	return all, nil
}

// split appends the group's sequences.
func (g *group[E]) split(how splitting, all []gathered[E]) []gathered[E] {
	starts := func(i int) bool { return i < len(g.marks) && g.marks[i].startsAt > 0 }
	var windows []int64
	if how.window > 0 {
		windows = g.windows(int64(how.window))
	}
	for from, number := 0, 1; from < len(g.steps); number++ {
		to := from + 1
		for to < len(g.steps) && !starts(to) && (windows == nil || windows[to] == windows[from]) {
			to++
		}
		s := gathered[E]{
			Identity: Identity{Partition: g.partition, Key: g.key},
			Sequence: sequence.Sequence{Steps: g.steps[from:to:to]}, extras: g.extras[from:to:to], file: g.file,
			hasStart: from > 0 || starts(from) || windows != nil, hasEnd: to < len(g.steps) || windows != nil,
		}
		s.Start = spanOf(s.Steps).first
		if windows != nil {
			s.Start = windows[from]
		}
		s.position = g.position
		if starts(from) {
			s.position = g.marks[from].startsAt
		}
		if how.splits() {
			s.Number = number
		}
		all, from = append(all, s), to
	}
	return all
}

// windows returns the start of each record's window. They never go back, so
// that a record that is out of order does not open one a second time.
func (g *group[E]) windows(size int64) []int64 {
	times := filled(len(g.steps), func(i int) int64 { return g.steps[i].Time })
	if times[0] == 0 && g.marks != nil {
		times = filled(len(g.steps), func(i int) int64 { return g.marks[i].order })
	}
	var latest int64
	for i, at := range times {
		latest = max(latest, at-at%size)
		times[i] = latest
	}
	return times
}

// spanOf returns the earliest and the latest time, or zeros.
func spanOf(steps []sequence.Step) (s span) {
	for _, step := range steps {
		if step.Time != 0 {
			s = span{min(cmp.Or(s.first, step.Time), step.Time), max(s.last, step.Time)}
		}
	}
	return s
}

// renumberSources gives a sequence a list of its own sources. The scratch
// space numbers is as long as the sources and one more, and is left all zero.
func renumberSources(steps []sequence.Step, sources []string, numbers []uint16) (own []string) {
	var used []uint16
	for i, step := range steps {
		if step.Source != 0 && numbers[step.Source] == 0 {
			own, used = append(own, sources[step.Source-1]), append(used, step.Source)
			numbers[step.Source] = uint16(len(own))
		}
		steps[i].Source = numbers[step.Source]
	}
	for _, source := range used {
		numbers[source] = 0
	}
	return own
}
