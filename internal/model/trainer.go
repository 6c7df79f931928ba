package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// ErrTooManyPartitions reports one value too many of the partition field.
var ErrTooManyPartitions = fmt.Errorf("more than %d parts: partition by a field with fewer values", MaxPartitions)

// Trainer collects sequences and makes a model of them. It is not safe for
// concurrent use.
type Trainer struct {
	// Trust takes every sequence as normal, so that none is set aside as a suspected fault.
	Trust bool

	settings  Settings
	old       *Model // the model being extended, if any
	additions map[string]*addition
	newParts  int // additions for parts that old lacks
}

// An addition is the new sequences of one part.
type addition struct {
	miner     *template.Miner
	sequences corpus
}

// NewTrainer starts a model from nothing.
func NewTrainer(settings Settings) (*Trainer, error) {
	if _, err := template.NewMiner(settings.Event); err != nil {
		return nil, err
	}
	return &Trainer{settings: settings, old: newModel(settings, nil), additions: map[string]*addition{}}, nil
}

// Extend starts a model that knows all that m knows.
func (m *Model) Extend() *Trainer {
	return &Trainer{settings: m.settings, old: m, additions: map[string]*addition{}}
}

func (t *Trainer) partName(value string) string {
	if t.settings.PartitionBy == "" {
		return ""
	}
	return value
}

// Event returns the event of a message, for Add to the same part.
func (t *Trainer) Event(part string, message logtext.Message) (template.Draft, error) {
	name := t.partName(part)
	a, ok := t.additions[name]
	if !ok {
		miner, err := t.newMiner(name)
		if err != nil {
			return 0, err
		}
		a = &addition{miner: miner}
		t.additions[strings.Clone(name)] = a
	}
	return a.miner.Add(message)
}

func (t *Trainer) newMiner(name string) (*template.Miner, error) {
	if old := t.old.byName[name]; old != nil {
		return old.Vocabulary.Extend(), nil
	}
	if len(t.old.parts)+t.newParts >= MaxPartitions {
		return nil, ErrTooManyPartitions
	}
	t.newParts++
	return template.NewMiner(t.settings.Event)
}

func (t *Trainer) partNames() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(t.additions)), maps.Keys(t.old.byName))
	slices.Sort(names)
	return slices.Compact(names)
}

// Add takes one whole sequence, whose events are drafts. Equal sequences take room
// once: it reports whether the sequence is the first of its kind.
func (t *Trainer) Add(part, key string, s verdict.Sequence) (first bool) {
	if len(s.Steps) == 0 {
		return false
	}
	symbols := make([]grammar.Symbol, len(s.Steps))
	for i, step := range s.Steps {
		symbols[i] = grammar.Symbol(step.Event)
	}
	return t.additions[t.partName(part)].sequences.add(key, verdict.Sample{Events: symbols, Count: 1})
}

// Train makes the model. The function progress may be nil.
func (t *Trainer) Train(ctx context.Context, progress func(done, total int)) (*Model, Report, error) {
	var parts []*Partition
	var report Report
	names, taught := t.partNames(), false
	for i, name := range names {
		part := t.old.byName[name]
		if a := t.additions[name]; a != nil && len(a.sequences.samples) > 0 {
			options := verdict.Options{Trust: t.Trust, Strangest: maxStrangest}
			if progress != nil {
				options.Progress = func(done, total int) { progress(i*total+done, len(names)*total) }
			}
			var err error
			if part, err = a.teach(ctx, name, part, &report, options); err != nil {
				return nil, Report{}, err
			}
			taught = true
		}
		if part != nil {
			parts = append(parts, part)
		}
	}
	if !taught {
		return nil, Report{}, errors.New("there are no sequences to train on")
	}
	slices.SortStableFunc(report.Strangest, func(a, b Strange) int { return cmp.Compare(b.Score, a.Score) })
	report.Strangest = report.Strangest[:min(len(report.Strangest), maxStrangest)]
	m := newModel(t.settings, parts)
	m.checksum = sync.OnceValue(func() string { return checksumOf(m.Encode()) })
	return m, report, nil
}

// teach trains a part on the sequences of its old self, which may be nil, and the addition's.
func (a *addition) teach(ctx context.Context, name string, old *Partition, report *Report, options verdict.Options) (*Partition, error) {
	vocabulary, ids := a.miner.Freeze()
	var earlier []verdict.Sample
	if old != nil {
		earlier = old.detector.Samples()
	}
	// Drafts that turn out to be one event can make sequences equal.
	var all corpus
	for i, sample := range a.sequences.samples {
		symbols := make([]grammar.Symbol, len(sample.Events))
		for at, draft := range sample.Events {
			symbols[at] = grammar.Symbol(ids[draft])
		}
		all.add(a.sequences.keys[i], verdict.Sample{Events: symbols, Count: sample.Count})
	}
	options.Events, options.Name = vocabulary.Len(), vocabulary.Name
	detector, findings, err := verdict.Train(ctx, earlier, all.samples, options)
	if err != nil {
		return nil, err
	}
	part := &Partition{Name: name, Vocabulary: vocabulary, detector: detector}
	report.add(part, findings, all.keys)
	return part, nil
}
