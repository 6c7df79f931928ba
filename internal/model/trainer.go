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
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// ErrTooManyPartitions reports one value too many of the partition field.
var ErrTooManyPartitions = fmt.Errorf("more than %d partitions: partition by a field with fewer values", MaxPartitions)

// Trainer collects sequences and makes a model of them. It is not safe for
// concurrent use.
type Trainer struct {
	// Trust takes every sequence as normal, so that none is set aside as a suspected fault.
	Trust bool
	// Constants, if set, replace the method's own. Only the evaluation sets them:
	// the model's file does not keep them.
	Constants *verdict.Constants

	settings      Settings
	old           *Model // the model being extended, if any
	additions     map[string]*addition
	newPartitions int // additions for partitions that old lacks
	flow          activity.Flow
	squeezes      int // how often Fit has halved the room for samples
}

// An addition is the new sequences of one partition.
type addition struct {
	miner      *template.Miner
	activity   *activity.Learner
	moments    moments
	sequences  corpus
	clocks     sequence.CoarseEvents
	waiting    []waitingSequence // to know whether clocks are mixed
	owners     owners            // by draft
	order      []int32           // the places in sequences of the first maxOrdered, as they came
	orderIsCut bool              // by Fit, so it takes no more
}

type waitingSequence struct {
	key string
	sequence.Sequence
}

const (
	maxOrdered = 100_000
	maxWaiting = 200
)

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

func (t *Trainer) partitionName(value string) string {
	if t.settings.PartitionBy == "" {
		return ""
	}
	return value
}

// Event returns the event of a message, for Add to the same partition.
func (t *Trainer) Event(partition string, message logtext.Message) (template.Draft, error) {
	return t.EventAt(partition, message, "", 0)
}

// EventAt is Event for a record whose source and time are known, and that Watch will count.
func (t *Trainer) EventAt(partition string, message logtext.Message, source string, at int64) (template.Draft, error) {
	name := t.partitionName(partition)
	a, ok := t.additions[name]
	if !ok {
		miner, err := t.newMiner(name)
		if err != nil {
			return 0, err
		}
		a = &addition{miner: miner, activity: activity.NewLearner(&t.flow)}
		// The sequences of an earlier model are in its order, which new ones must keep to.
		if old := t.old.byName[name]; old != nil {
			a.clocks.Decided, a.clocks.Mixed = true, old.MixesClocks()
		}
		t.additions[strings.Clone(name)] = a
		t.shareRoom()
	}
	return a.moments.addRecord(a.miner, message, source, at)
}

func (t *Trainer) newMiner(name string) (*template.Miner, error) {
	if old := t.old.byName[name]; old != nil {
		return old.Vocabulary.Extend(), nil
	}
	if len(t.old.partitions)+t.newPartitions >= MaxPartitions {
		return nil, ErrTooManyPartitions
	}
	t.newPartitions++
	return t.settings.newMiner()
}

func (s Settings) newMiner() (*template.Miner, error) {
	spec := s.Event
	spec.Identifiers = slices.DeleteFunc(append([]string{s.Input.SourceField, s.Input.TimeField, s.PartitionBy}, s.Input.GroupBy...), func(name string) bool { return name == "" })
	return template.NewMiner(spec)
}

func (t *Trainer) partitionNames() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(t.additions)), maps.Keys(t.old.byName))
	slices.Sort(names)
	return slices.Compact(names)
}

// Add takes one whole sequence, whose events are drafts. Equal sequences take room
// once: it reports whether the sequence is the first of its kind.
func (t *Trainer) Add(partition, key string, s sequence.Sequence) (first bool) {
	if len(s.Steps) == 0 {
		return false
	}
	a := t.additions[t.partitionName(partition)]
	if t.settings.Window > 0 {
		return a.add(key, s, nil)
	}
	a.activity.AddSequence(s)
	a.moments.addSequence(s)
	if !a.clocks.Note(s.Steps) {
		return a.add(key, s, s.Delays())
	}
	a.waiting = append(a.waiting, waitingSequence{strings.Clone(key), sequence.Sequence{Steps: slices.Clone(s.Steps), Sources: slices.Clone(s.Sources)}})
	if len(a.waiting) == maxWaiting || a.clocks.Decided {
		return a.addWaiting()
	}
	return true
}

func (a *addition) add(key string, s sequence.Sequence, delays []sequence.Delay) (first bool) {
	sample := verdict.Sample{Events: make([]grammar.Symbol, len(s.Steps)), Count: 1}
	for at, step := range s.Steps {
		sample.Events[at] = grammar.Symbol(step.Event)
		a.owners.note(int(step.Event), s.SourceName(at))
	}
	if delays != nil {
		sample.Delays = [][]sequence.Delay{delays}
	}
	at, first := a.sequences.add(key, sample)
	if len(a.order) < maxOrdered && !a.orderIsCut {
		a.order = append(a.order, at)
	}
	return first
}

// addWaiting settles whether clocks are mixed, and reports whether the last
// sequence is the first of its kind.
func (a *addition) addWaiting() (first bool) {
	a.clocks.Decided = true
	for _, w := range a.waiting {
		if a.clocks.Mixed {
			sequence.CoarseLast(w.Steps, a.clocks.IsCoarse)
		}
		first = a.add(w.key, w.Sequence, w.Delays())
	}
	a.waiting = nil
	return first
}

// Train makes the model, and uses the trainer up: what it holds goes as the model grows, since
// memory peaks here. The function progress may be nil.
func (t *Trainer) Train(ctx context.Context, progress func(done, total int)) (*Model, Report, error) {
	var partitions []*Partition
	var report Report
	names, taught := t.partitionNames(), false
	for i, name := range names {
		partition := t.old.byName[name]
		if a := t.additions[name]; a != nil && (len(a.sequences.samples)+len(a.waiting) > 0 || a.hasActivity(partition)) {
			a.addWaiting()
			options := verdict.Options{Trust: t.Trust, Windows: t.settings.Window > 0, Constants: t.Constants, Strangest: maxStrangest}
			if progress != nil {
				options.Progress = func(done, total int) { progress(i*total+done, len(names)*total) }
			}
			var err error
			partition, err = a.teach(ctx, name, t.settings.Window, partition, &report, options)
			if err != nil {
				return nil, Report{}, err
			}
			taught = true
		}
		delete(t.additions, name)
		if partition != nil {
			partitions = append(partitions, partition)
		}
	}
	if !taught {
		return nil, Report{}, errors.New("there are no sequences to train on, and no records with a time")
	}
	slices.SortStableFunc(report.Strangest, func(a, b Strange) int { return cmp.Compare(b.Score, a.Score) })
	report.Strangest = report.Strangest[:min(len(report.Strangest), maxStrangest)]
	m := newModel(t.settings, partitions)
	m.checksum = sync.OnceValue(func() string { return checksumOf(m.Encode()) })
	return m, report, nil
}

// teach trains a partition on the sequences of its old self, which may be nil, and the addition's.
func (a *addition) teach(ctx context.Context, name string, window time.Duration, old *Partition, report *Report, options verdict.Options) (*Partition, error) {
	vocabulary, ids := a.miner.Freeze()
	var earlier []verdict.Sample
	var known owners
	options.Coarse = a.clocks.ByEvent(ids, vocabulary.Len())
	if old != nil {
		options.Coarse = slices.Concat(old.Coarse(), options.Coarse[min(len(old.Coarse()), len(options.Coarse)):])
		options.Earlier = old.Detector
		earlier = thinned(old.Samples())
		for e, owner := range old.Owners() {
			known.note(e, owner)
		}
	}
	for draft, owner := range a.owners {
		known.merge(int(ids[draft]), owner)
	}
	// Drafts that turn out to be one event can make sequences equal.
	var all corpus
	places := make([]int32, len(a.sequences.samples))
	for i, sample := range a.sequences.samples {
		symbols := make([]grammar.Symbol, len(sample.Events))
		for at, draft := range sample.Events {
			symbols[at] = grammar.Symbol(ids[draft])
		}
		places[i], _ = all.add(a.sequences.keys[i], verdict.Sample{Events: symbols, Count: sample.Count, Delays: sample.Delays})
	}
	for _, at := range a.order {
		options.Order = append(options.Order, places[at])
	}
	options.Vocabulary, options.Owners = vocabulary, known.names()
	a.miner, a.sequences = nil, corpus{}
	detector, review, err := verdict.Train(ctx, earlier, all.samples, options)
	if err != nil {
		return nil, err
	}
	partition := &Partition{Name: name, Vocabulary: vocabulary, Window: window, Detector: detector}
	partition.Activity = a.trainActivity(partition, old, ids)
	report.add(partition, review, all.keys)
	return partition, nil
}
