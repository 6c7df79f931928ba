// Package batch trains and scores on files. Where the processor closes a
// sequence by time, here every sequence stays open until the input ends.
package batch

import (
	"math"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// groups gathers the records of each key. It keeps a step and an E for each,
// and no text but keys and sources.
type groups[E any] struct {
	inOrder []*group[E] // of first appearance
	byName  map[groupName]*group[E]
	latest  *group[E]
	records int

	// sources is numbered from 1 for all groups together.
	sources      []string
	sourceNumber map[string]uint16
	files        fileSpans
	// format is that of the last file.
	format input.Format
	file   fileState[E]
}

type groupName struct{ partition, key string }

type span struct{ first, last int64 }

type group[E any] struct {
	groupName
	position int // of its first record in the input, from 1
	steps    []sequence.Step
	extras   []E
	// marks is nil until a record has one, and then as long as steps.
	marks []mark
	// keepsOrder is set if times must not move the records.
	keepsOrder bool
	// file is the last that had a record of the group, and fileStart the first such record.
	file, fileStart int
}

// A mark is what orders and splits the records of a key, besides their times.
type mark struct {
	order int64
	// startsAt is the position in the input of a record that starts a sequence, or 0.
	startsAt int
}

// fileState finds out whether the current file has its newest records first.
type fileState[E any] struct {
	number         int
	groups         []*group[E]
	last           int64
	later, earlier int // records, than the one before
}

func (g *groups[E]) add(record *input.Record, step sequence.Step, extra E) {
	if record.File != g.file.number {
		g.endFile()
		g.file.number, g.format = record.File, record.Format
	}
	g.records++
	to := g.groupOf(record)
	if to.file != record.File {
		g.files.noteKey(record.File, to.file)
		to.file, to.fileStart = record.File, len(to.steps)
		g.file.groups = append(g.file.groups, to)
	}
	step.Time, step.Source = record.Time, g.numberOf(record.Source)
	g.noteTime(record)
	to.keepsOrder = to.keepsOrder || record.KeepsPlace
	m := mark{order: record.Order}
	if record.Starts {
		m.startsAt = g.records
	}
	if m != (mark{}) || to.marks != nil {
		to.marks = append(append(to.marks, make([]mark, len(to.steps)-len(to.marks))...), m)
	}
	to.steps, to.extras = append(to.steps, step), append(to.extras, extra)
}

func (g *groups[E]) groupOf(record *input.Record) *group[E] {
	name := groupName{record.Partition, record.Key}
	if !record.NewLine && g.latest != nil && g.latest.groupName == name {
		return g.latest
	}
	g.latest = g.byName[name]
	if g.latest != nil && !record.NewLine {
		return g.latest
	}
	g.latest = &group[E]{groupName: groupName{strings.Clone(name.partition), strings.Clone(name.key)}, position: g.records}
	g.inOrder = append(g.inOrder, g.latest)
	if g.byName == nil {
		g.byName = map[groupName]*group[E]{}
	}
	if !record.NewLine {
		g.byName[g.latest.groupName] = g.latest
	}
	return g.latest
}

// maxSources is how many sources have a name. Records of any more have none.
const maxSources = math.MaxUint16

func (g *groups[E]) numberOf(source string) uint16 {
	if source == "" {
		return 0
	}
	if number, ok := g.sourceNumber[source]; ok || len(g.sources) == maxSources {
		return number
	}
	if g.sourceNumber == nil {
		g.sourceNumber = map[string]uint16{}
	}
	source = strings.Clone(source)
	g.sources = append(g.sources, source)
	g.sourceNumber[source] = uint16(len(g.sources))
	return uint16(len(g.sources))
}

func (g *groups[E]) noteTime(record *input.Record) {
	at := record.Time
	g.files.noteTime(record.File, at)
	if at == 0 || record.KeepsPlace {
		at = record.Order
	}
	switch {
	case at == 0:
		return
	case g.file.last == 0:
	case at > g.file.last:
		g.file.later++
	case at < g.file.last:
		g.file.earlier++
	}
	g.file.last = at
}

// endFile turns round a file that is newest first. Sorting alone would leave
// its records of equal time backwards.
func (g *groups[E]) endFile() {
	if g.file.earlier > 2*g.file.later+1 {
		for _, group := range g.file.groups {
			slices.Reverse(group.steps[group.fileStart:])
			slices.Reverse(group.extras[group.fileStart:])
			slices.Reverse(group.marks[min(group.fileStart, len(group.marks)):])
		}
	}
	g.file = fileState[E]{groups: g.file.groups[:0]}
}
