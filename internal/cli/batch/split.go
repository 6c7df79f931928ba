package batch

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Identity tells a sequence from the others of the input.
type Identity struct {
	Partition, Key string
	// Number counts a key's sequences from 1, where windows, starts or ends
	// split them. Otherwise it is 0.
	Number int
	// Start is the start of its window, else the time of its first record, else zero.
	Start int64
}

// gathered is one sequence, in time order.
type gathered[E any] struct {
	Identity
	sequence.Sequence
	// bare, if set, stands for the steps; see group.
	bare   []template.ID
	extras []E
	// position is that of its first record in the input, unless windows split its key.
	position int
	// hasStart and hasEnd are set where the input shows that nothing is cut off.
	hasStart, hasEnd bool
	// file is one that has a record of its key.
	file int
}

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
func (g *groups[E]) sequences(how *splitting) ([]gathered[E], error) {
	g.endFile()
	all := make([]gathered[E], 0, len(g.inOrder))
	for _, group := range g.inOrder {
		from := sequence.Order(group.steps, true)
		sequence.Permute(group.extras, from)
		sequence.Permute(group.positions, from)
		all = group.split(how, all)
	}
	numbers := make([]uint16, len(g.sources)+1)
	for i := range all {
		all[i].Sources = renumberSources(all[i].Steps, g.sources, numbers)
	}
	if how.window > 0 && len(all) > 0 && !slices.ContainsFunc(all, func(s gathered[E]) bool { return s.Start != 0 }) {
		return nil, noTimesError(g.format)
	}
	if slices.ContainsFunc(all, func(s gathered[E]) bool { return s.Number > 0 }) {
		slices.SortStableFunc(all, func(a, b gathered[E]) int { return cmp.Or(cmp.Compare(a.Start, b.Start), a.position-b.position) })
	}
	for i := range all {
		g.gaps.NoteSequence(sequence.PeriodOf(all[i].Steps))
	}
	g.inOrder, g.byName, g.latest = nil, nil, nil
	return all, nil
}

// split appends the sequences of a group that is in order.
func (g *group[E]) split(how *splitting, all []gathered[E]) []gathered[E] {
	if g.bare != nil {
		return append(all, gathered[E]{Identity: Identity{Partition: g.partition, Key: g.key}, bare: g.bare, extras: g.extras, position: g.position, file: g.file})
	}
	splitter := sequence.Splitter{HasStarts: how.hasStarts, NoGrace: how.NoGrace}
	if how.habits != nil {
		splitter.Model = how.habits(g.partition)
	}
	for from, number := 0, 1; from < len(g.steps); number++ {
		rest := g.steps[from:]
		s := gathered[E]{Identity: Identity{Partition: g.partition, Key: g.key}, position: g.position, file: g.file}
		var n int
		if how.window > 0 {
			var window sequence.Window
			window, n = sequence.FirstWindow(rest, how.window)
			s.Start, s.hasStart, s.hasEnd = window.Start, true, true
		} else {
			piece := splitter.First(rest)
			if piece.Boundary < 0 && splitter.FollowsEnd && splitter.IsTrail(&rest[0]) {
				s.Cut = sequence.BothEnds
			}
			n, splitter.FollowsEnd = piece.Length, piece.Ended
			s.Start, s.hasStart, s.hasEnd = sequence.PeriodOf(rest[:n]).First, from > 0 || rest[0].Is(sequence.Starts), piece.Boundary >= 0
		}
		s.Steps, s.extras = rest[:n:n], g.extras[from:from+n:from+n]
		if g.positions != nil && (from > 0 || rest[0].Is(sequence.Starts)) {
			s.position = max(g.position, g.positions[from])
		}
		if how.window > 0 || how.hasStarts || n < len(g.steps) {
			s.Number = number
		}
		all, from = append(all, s), from+n
	}
	return all
}

// doubt returns the ends of a sequence that the edges of the input may have cut off.
func (s *gathered[E]) doubt(edges sequence.Edges, before, after time.Duration) sequence.Cut {
	doubt := edges.Doubt(s.file, sequence.PeriodOf(s.Steps), before, after)
	return sequence.Cut{Start: doubt.Start && !s.hasStart, End: doubt.End && !s.hasEnd}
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
