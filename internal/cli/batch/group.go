// Package batch trains and scores on files. Where the processor closes a
// sequence by time, here every sequence stays open until the input ends.
package batch

import (
	"cmp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

// groups gathers the events of each key. It keeps no text but the keys.
type groups[E any] struct {
	inOrder []*group[E] // of first appearance
	byName  map[groupName]*group[E]
	latest  *group[E]
}

type groupName struct{ part, key string }

type group[E any] struct {
	groupName
	events []E
	// times is nil until a record has a time, and then as long as events.
	times []int64
}

func (g *groups[E]) add(record *input.Record, event E) {
	name := groupName{record.Part, record.Key}
	if record.Starts {
		g.start(name)
	} else if g.latest == nil || g.latest.groupName != name {
		if g.latest = g.byName[name]; g.latest == nil {
			g.start(name)
			if g.byName == nil {
				g.byName = map[groupName]*group[E]{}
			}
			g.byName[g.latest.groupName] = g.latest
		}
	}
	g.latest.append(record, event)
}

func (g *groups[E]) start(name groupName) {
	g.latest = &group[E]{groupName: groupName{strings.Clone(name.part), strings.Clone(name.key)}}
	g.inOrder = append(g.inOrder, g.latest)
}

// append gives a record without a time that of its neighbour in the sequence,
// so that the two stay together.
func (g *group[E]) append(record *input.Record, event E) {
	g.events = append(g.events, event)
	if record.Timed {
		for len(g.times) < len(g.events) {
			g.times = append(g.times, record.Time)
		}
	} else if g.times != nil {
		g.times = append(g.times, g.times[len(g.times)-1])
	}
}

// inTimeOrder returns the events by time. Ties keep their file order.
func (g *group[E]) inTimeOrder() []E {
	if slices.IsSorted(g.times) {
		return g.events
	}
	order := make([]int, len(g.events))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(g.times[a], g.times[b]), a-b) })
	sorted := make([]E, len(order))
	for i, from := range order {
		sorted[i] = g.events[from]
	}
	return sorted
}
