// Package learn gathers complete sequences from live logs for a first model.
package learn

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const (
	// DefaultSequences is the goal when none is given.
	DefaultSequences = 10_000
	// DefaultDuration is the goal if no key is named either, since sequences may then never come.
	DefaultDuration = time.Hour
)

// Plan says what to learn and for how long. Zero leaves a goal unset.
type Plan struct {
	Settings  model.Settings
	Sequences int
	Duration  time.Duration
	// Bytes is the memory that learning may take, unless that is under MinBytes.
	Bytes int
	// Trust is as in model.Trainer.
	Trust bool
	// HasKey is set if the user has named the key.
	HasKey bool
	// NeedsEnd is set if only end_when makes a sequence complete.
	NeedsEnd bool
}

// Learner is one attempt at learning. It is safe for concurrent use.
type Learner struct {
	plan   Plan
	round  int32
	logger *zap.Logger
	ready  chan struct{}

	mu       sync.Mutex
	trainer  *model.Trainer // nil once Train has taken it
	finished bool           // the trainer takes no more
	began    time.Time
	distinct int      // sequences
	events   int      // in the distinct sequences
	progress Progress // whose Spent is that of earlier runs
	// unmeasured bounds how far the trainer has grown since size was measured.
	unmeasured int
	size       atomic.Int64
}

// New starts an attempt. Rounds tell the sequences of different attempts apart.
func New(plan Plan, round int32, logger *zap.Logger) (*Learner, error) {
	trainer, err := model.NewTrainer(plan.Settings)
	if err != nil {
		return nil, err
	}
	return newLearner(plan, trainer, round, logger), nil
}

func newLearner(plan Plan, trainer *model.Trainer, round int32, logger *zap.Logger) *Learner {
	if plan.Sequences == 0 && plan.Duration == 0 && !plan.HasKey && plan.Settings.Window == 0 {
		plan.Duration = DefaultDuration
	} else if plan.Sequences == 0 && plan.Duration == 0 {
		// One pod would take a week over that many windows of a minute.
		plan.Sequences, plan.Duration = DefaultSequences, verdict.EnoughSequences*min(plan.Settings.Window, math.MaxInt64/verdict.EnoughSequences)
	}
	plan.Bytes, trainer.Trust = max(plan.Bytes, MinBytes), plan.Trust
	return &Learner{plan: plan, round: round, logger: logger, ready: make(chan struct{}), trainer: trainer}
}

// undrafted marks a record that the trainer had no room for. The mark is on the step,
// because a key's records may yet be split into several sequences.
const undrafted template.ID = math.MaxUint64

func isUndrafted(step sequence.Step) bool { return step.Event == undrafted }

// Draft gives a batch's records their provisional events.
func (l *Learner) Draft(batch *buffer.Batch) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.began.IsZero() && (len(batch.Chunks) > 0 || !l.plan.HasKey && len(batch.Arrivals) > 0) {
		l.began = time.Now()
	}
	for i := range batch.Chunks {
		batch.Chunks[i].Round = l.round
		l.progress.Records += len(batch.Chunks[i].Items)
	}
	var failure error
	for i := range batch.Arrivals {
		a := &batch.Arrivals[i]
		a.Event = undrafted
		if !l.finished {
			draft, err := l.trainer.EventAt(a.PartitionName, a.Message, a.Source, a.Time)
			if a.Event = template.ID(draft); err != nil {
				a.Event, failure = undrafted, err
			}
			l.grow(recordBytes + a.Message.Size())
		}
		if a.Item != nil {
			a.Item.Event = a.Event
		}
	}
	if failure != nil {
		l.logger.Warn("Some sequences are left out of learning"+Advice(failure, l.plan.Settings), zap.Error(failure))
	}
}

// Watch counts the records of a batch that Draft has seen, once it is accepted.
func (l *Learner) Watch(arrivals []buffer.Arrival) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range arrivals {
		if a := &arrivals[i]; !l.finished && a.Event != undrafted {
			l.trainer.Watch(a.PartitionName, &a.Record)
			l.progress.Watched++
		}
	}
}

// Advice names the keys that avoid an error of training. It is to end a sentence.
func Advice(err error, settings model.Settings) string {
	switch {
	case errors.Is(err, model.ErrTooManyPartitions):
		return "; model.learn.partition_by can name a field with fewer values"
	case !errors.Is(err, template.ErrTooManyTemplates):
		return ""
	case settings.Event.Attribute != "":
		return "; event.attribute can name a field with fewer values"
	}
	return "; hide the text that varies with model.learn.masks, or take events from event.attribute, and learn again"
}

// Add learns from those closed sequences that are complete.
func (l *Learner) Add(sequences []*buffer.Sequence) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var steps []sequence.Step
	for _, s := range sequences {
		if l.finished || s.Round != l.round {
			continue
		}
		if s.Partial() || slices.ContainsFunc(s.Steps, isUndrafted) || (l.plan.NeedsEnd && s.Ending != buffer.Ended) {
			l.progress.Incomplete++
			continue
		}

		whole := s.ForVerdict(steps)
		steps = whole.Steps
		l.progress.Learned++
		l.progress.LearnedRecords += len(steps)
		isFirst := l.trainer.Add(s.PartitionName, s.Key, whole)
		if isFirst {
			l.distinct++
			l.events += len(steps)
		}
		l.grow(stepBytes * len(steps))
		l.checkGoals()
	}
}

func (l *Learner) checkGoals() {
	switch {
	case l.finished:
	case 0 < l.plan.Sequences && l.plan.Sequences <= l.progress.Learned:
		l.finish()
	case l.distinct >= maxDistinct || l.events >= maxEvents:
		l.endEarly("")
	}
}

// CheckTime ends the gathering if its duration is up. Call it about once a second.
func (l *Learner) CheckTime() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.unmeasured > 0 {
		l.fit()
	}
	if !l.finished && l.plan.Duration > 0 && l.progressNow().Spent >= l.plan.Duration {
		l.finish()
	}
}

func (l *Learner) finish() {
	l.finished = true
	close(l.ready)
}

// Ready is closed when the gathering has ended.
func (l *Learner) Ready() <-chan struct{} { return l.ready }

// Train makes the model, once Ready. Logs keep flowing meanwhile. Call it once.
func (l *Learner) Train(ctx context.Context) (*model.Model, model.Report, error) {
	<-l.ready
	if l.plan.HasKey && l.Progress().Learned == 0 {
		return nil, model.Report{}, errors.New("there are no sequences to train on")
	}
	l.mu.Lock()
	trainer := l.trainer
	l.trainer = nil
	l.mu.Unlock()
	return trainer.Train(ctx, nil)
}
