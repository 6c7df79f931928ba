// Package batch trains and scores on files. Where the processor closes a
// sequence by time, here every sequence stays open until the input ends.
package batch

import (
	"math"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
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
	files        sequence.Files
	gaps         sequence.Gaps
	// format is that of the last file.
	format input.Format
	// keepsBare lets groups be bare.
	keepsBare bool
	file      fileState[E]
}

type groupName struct{ partition, key string }

type group[E any] struct {
	groupName
	position int // of its first record in the input, from 1
	steps    []sequence.Step
	// bare, if set, stands for steps that have nothing but their events, in a sixth of the memory.
	bare   []template.ID
	extras []E
	// positions is nil until a record starts or ends a sequence, and then as long as
	// steps. From there on it has the position of each in the input.
	positions []int
	// file is the last that had a record of the group, and fileStart the first such record.
	file, fileStart int
}

// fileState finds out whether the current file has its newest records first.
type fileState[E any] struct {
	number int
	groups []*group[E]
	trend  sequence.Trend
}

// add returns the key as it is kept.
func (g *groups[E]) add(record *input.Record, step sequence.Step, extra E) (key *string) {
	if record.File != g.file.number {
		g.endFile()
		g.file.number, g.format = record.File, record.Format
	}
	g.records++
	to := g.groupOf(record)
	if to.bare != nil {
		to.bare, to.extras, to.file = append(to.bare, step.Event), append(to.extras, extra), record.File
		return &to.key
	}
	if to.file != record.File {
		g.files.NoteKey(record.File, to.file)
		to.file, to.fileStart = record.File, len(to.steps)
		g.file.groups = append(g.file.groups, to)
	}
	step.Source = g.numberOf(record.Source)
	g.noteTime(record)
	if step.Is(sequence.Starts|sequence.Ends) || to.positions != nil {
		to.positions = append(append(to.positions, make([]int, len(to.steps)-len(to.positions))...), g.records)
	}
	to.steps, to.extras = append(to.steps, step), append(to.extras, extra)
	return &to.key
}

func (g *groups[E]) groupOf(record *input.Record) *group[E] {
	name := groupName{record.Partition, record.Key}
	if !record.NewLine && g.latest != nil && g.latest.groupName == name && (g.latest.bare == nil || record.LineEvents > 0) {
		return g.latest
	}
	g.latest = g.byName[name]
	if g.latest != nil && !record.NewLine {
		return g.latest
	}
	g.latest = &group[E]{groupName: groupName{strings.Clone(name.partition), strings.Clone(name.key)}, position: g.records}
	if record.NewLine && g.keepsBare {
		g.latest.bare = make([]template.ID, 0, record.LineEvents)
	} else {
		g.latest.steps = make([]sequence.Step, 0, record.LineEvents)
	}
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
	g.files.NoteTime(record.File, at)
	g.gaps.NoteTime(at)
	if at == 0 || record.KeepsPlace {
		at = record.Order
	}
	g.file.trend.Note(at)
}

// endFile turns round a file that is newest first. Sorting alone would leave
// its records of equal time backwards.
func (g *groups[E]) endFile() {
	if g.file.trend.Falls() {
		for _, group := range g.file.groups {
			slices.Reverse(group.steps[group.fileStart:])
			slices.Reverse(group.extras[group.fileStart:])
			slices.Reverse(group.positions[min(group.fileStart, len(group.positions)):])
		}
	}
	g.file = fileState[E]{groups: g.file.groups[:0]}
}
