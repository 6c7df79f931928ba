package batch

import (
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
