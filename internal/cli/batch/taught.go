package batch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// taughtPartitions lets the model that is being added to say how sequences begin.
type taughtPartitions map[string]*taughtPartition

// A taughtPartition answers for drafts, which are the events of new sequences.
type taughtPartition struct {
	*model.Partition
	events map[template.ID]template.ID // by draft
}

func (all taughtPartitions) note(old *model.Model, record *input.Record, draft template.ID) {
	p := all[record.Partition]
	if p == nil {
		if old.Partition(record.Partition) == nil {
			return
		}
		p = &taughtPartition{old.Partition(record.Partition), map[template.ID]template.ID{}}
		all[strings.Clone(record.Partition)] = p
	}
	if _, ok := p.events[draft]; !ok {
		p.events[draft] = p.Vocabulary.Match(record.Message)
	}
}

func (all taughtPartitions) habits(partition string) sequence.Habits {
	if p := all[partition]; p != nil {
		return p
	}
	return nil
}

func (p *taughtPartition) Opens(draft template.ID) bool { return p.Partition.Opens(p.events[draft]) }

func (p *taughtPartition) Leads(from, to template.ID) bool {
	return p.Partition.Leads(p.events[from], p.events[to])
}

// newSources are the first few sources in taught logs that the model lacks.
type newSources []string

func (all *newSources) note(old *model.Model, record *input.Record) {
	const most = 5
	p := old.Partition(record.Partition)
	if len(*all) < most && p != nil && p.Activity != nil && !p.Activity.HasSource(record.Source) && !slices.Contains(*all, record.Source) {
		*all = append(*all, strings.Clone(record.Source))
	}
}

// warn is for the user who saved a source's lines under another name, and so taught that source nothing.
func (all newSources) warn() []string {
	if len(all) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("learned new sources %q; their lines do not become normal for the model's other sources, so keep the files' names if those are the sources", []string(all))}
}
