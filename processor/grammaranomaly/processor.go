package grammaranomaly

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/processor"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/journal"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/modelsource"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/scoring"
)

// logsProcessor wires the parts together, and starts and stops them.
//
//	sender -> reader -> (journal) -> buffer -> scorer -> outbox -> next consumer
//
// A sender's goroutine goes as far as the outbox's queue (consume.go, dispatch.go).
// One more ticks the buffer, one reports incidents, and one keeps the model current.
type logsProcessor struct {
	factory *factory
	id      component.ID
	config  *Config
	metrics *metrics.Metrics
	// throttled is for what may happen with every batch.
	logger, throttled *zap.Logger

	reader  *buffer.Reader
	buffer  *buffer.Buffer
	scorer  *scoring.Scorer
	outbox  *forward.Outbox
	sampler *learn.Sampler // nil without refresh

	recent   buffer.RecentArrivals
	unscored unscoredWatch
	cuts     cutWatch

	// Set by Start.
	models  *modelsource.Source
	journal *journal.Journal // nil without storage
	// modelsStopped is closed once nothing keeps the model current any more.
	modelsStopped chan struct{}

	mu      sync.Mutex
	stop    context.CancelFunc // nil unless running
	working sync.WaitGroup     // senders and our own goroutines

	// Shutdown freezes the buffer, because it cannot wait for every sender.
	changing sync.RWMutex
	frozen   bool
}

// senderPatience is how long Shutdown waits for batches that have no answer yet.
const senderPatience = 3 * time.Second

func newProcessor(f *factory, settings processor.Settings, config *Config, next consumer.Logs) (*logsProcessor, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	p := &logsProcessor{factory: f, id: settings.ID, config: config, logger: settings.Logger, throttled: throttle(settings.Logger)}
	telemetry := settings.TelemetrySettings
	telemetry.Logger = p.throttled
	rules, err := config.Sequence.rules(telemetry)
	if err != nil {
		return nil, err
	}
	p.metrics, err = metrics.New(settings)
	if err != nil {
		return nil, err
	}

	p.reader = &buffer.Reader{Rules: rules, MaxRecords: config.Limits.SequenceRecords, Origins: &origin.Cache{}}
	p.buffer = buffer.New(buffer.Limits{
		Tenants:      config.MetadataCardinalityLimit,
		HasTenants:   len(config.MetadataKeys) > 0,
		Sequences:    config.Limits.OpenSequences,
		Records:      config.Limits.SequenceRecords,
		Bytes:        config.Limits.BufferedBytes,
		IdleTimeout:  config.Sequence.IdleTimeout,
		MaxAge:       config.Sequence.MaxAge,
		EndGrace:     config.Sequence.EndGrace,
		HasStartWhen: len(config.Sequence.StartWhen) > 0,
	})
	if config.refresh() > 0 {
		p.sampler = learn.NewSampler(config.refresh())
	}
	p.scorer = scoring.New(scoring.Settings{
		Threshold:    config.Threshold,
		KeyIsTraceID: !config.Sequence.namesKey() || slices.Equal(config.Sequence.GroupBy, []string{"trace_id"}),
		HasStartWhen: len(config.Sequence.StartWhen) > 0,
		Incidents:    p.newIncidents(),
		Sampler:      p.sampler,
		Metrics:      p.metrics,
	})
	p.outbox = forward.New(forward.Settings{
		Next:         next,
		BatchRecords: config.Limits.BatchRecords,
		// Open sequences may take three quarters, and a tenant's backlog half of the rest.
		SuspectBytes: config.Limits.BufferedBytes / 10,
		Done:         p.release,
		MaxAge:       config.Sequence.MaxAge,
		Durable:      config.Storage != nil,
		Metrics:      p.metrics,
		Logger:       p.throttled,
	})
	return p, nil
}

// throttle lets each message through once in ten seconds.
func throttle(logger *zap.Logger) *zap.Logger {
	return logger.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, 10*time.Second, 1, 0)
	}))
}

// Capabilities says that no batch is changed, even in hold mode. A receiver that feeds
// several pipelines offers the same batch to all of them again if one refuses it.
func (p *logsProcessor) Capabilities() consumer.Capabilities {
	return consumer.Capabilities{MutatesData: false}
}

func (p *logsProcessor) Start(ctx context.Context, host component.Host) error {
	var err error
	p.models, err = modelsource.Open(modelsource.Settings{
		Path:           p.config.Model.Path,
		BuiltIn:        p.factory.builtInModel,
		Learn:          p.learningPlan(),
		Refresh:        p.config.refresh(),
		Sampler:        p.sampler,
		HasIncidents:   p.config.Incidents.HasValue(),
		EventAttribute: p.config.Event.Attribute,
		Window:         p.config.Sequence.Window,
		HasBoundaries:  p.config.Sequence.hasBoundaries(),
		Threshold:      p.config.Threshold,
		Metrics:        p.metrics,
		Logger:         p.logger,
		Throttled:      p.throttled,
	})
	if err != nil {
		return err
	}
	p.tellChoices()
	if limits := p.config.Sequence; limits.MaxAge <= limits.IdleTimeout && p.models.State().Settings.Window == 0 {
		p.logger.Warn("sequence.max_age is not above sequence.idle_timeout, so every sequence that end_when does not close will be partial")
	}
	if err := p.metrics.Observe(p.levels); err != nil {
		return err
	}
	if p.config.Incidents.HasValue() {
		if err := p.metrics.ObserveIncidents(p.scorer.Incidents.Series); err != nil {
			return err
		}
	}
	if p.config.Storage != nil {
		if err := p.openStorage(ctx, host); err != nil {
			return fmt.Errorf("storage %q: %w", p.config.Storage, err)
		}
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	running, stop := context.WithCancel(context.Background())
	p.stop = stop
	p.modelsStopped = make(chan struct{})
	go func() { p.models.Run(running); close(p.modelsStopped) }()
	p.working.Go(func() { p.expire(running) })
	p.working.Go(func() { p.reportIncidents(running) })
	return nil
}

func (p *logsProcessor) learningPlan() *learn.Plan {
	config, keys := p.config.Model.Learn.Get(), p.config.Sequence
	if config == nil {
		return nil
	}
	return &learn.Plan{
		Settings: model.Settings{
			Input:       model.Input{GroupBy: keys.GroupBy, KeyPattern: keys.KeyPattern, SourceField: p.config.sourceField(), Boundaries: keys.boundaries()},
			Event:       template.Spec{Attribute: p.config.Event.Attribute, Masks: config.Masks, IgnoreFields: config.IgnoreFields},
			PartitionBy: config.PartitionBy,
			Window:      keys.Window,
		},
		Sequences: config.Sequences,
		Duration:  config.Duration,
		Bytes:     p.config.Limits.BufferedBytes / 2,
		Trust:     config.Trust,
		HasKey:    keys.namesKey(),
		NeedsEnd:  len(keys.EndWhen) > 0,
	}
}

func (p *logsProcessor) levels() (levels metrics.Levels) {
	levels.OpenSequences, levels.BufferedBytes = p.buffer.Usage()
	if state := p.models.State(); state.Learner != nil {
		levels.Learning, levels.LearnedSequences = 1, state.Learner.Progress().Learned
		levels.BufferedBytes += state.Learner.Size()
	} else {
		levels.StalePartitions = state.Drift.StalePartitions()
	}
	if p.config.Incidents.HasValue() {
		levels.OpenIncidents = p.scorer.Incidents.Open()
	}
	return levels
}

func (p *logsProcessor) expire(ctx context.Context) {
	every(ctx, p.buffer.TickInterval(), func() { p.change(p.tick) })
}

// every does work at an interval until ctx is done.
func every(ctx context.Context, interval time.Duration, work func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			work()
		}
	}
}

func (p *logsProcessor) tick() []*buffer.Sequence {
	state, learning := p.models.State(), 0
	if state.Learner != nil {
		learning = state.Learner.Size()
	}
	p.buffer.Reserve(learning)
	closed, current := p.buffer.Tick(), state.Model
	for _, s := range closed {
		// Since a reload took the partition away, its records have gone by unnoticed.
		if s.Partition != nil && current.Partition(s.PartitionName) == nil {
			s.Cut.End = true
		}
	}
	return closed
}

// Shutdown forwards all that is closed. What is open stays in storage if there is
// any, and is cut and forwarded if not.
func (p *logsProcessor) Shutdown(ctx context.Context) error {
	defer p.metrics.Shutdown()
	p.mu.Lock()
	stop := p.stop
	p.stop = nil
	p.mu.Unlock()
	if stop == nil {
		return nil
	}
	stop()
	patient, cancel := context.WithTimeout(ctx, senderPatience)
	defer cancel()
	_ = await(patient, func() error { p.working.Wait(); return nil })
	p.changing.Lock()
	p.frozen = true
	p.changing.Unlock()
	p.saveProgress(ctx)

	if p.journal != nil {
		p.reportIncidentsLast()
		p.outbox.Shutdown(ctx)
		return await(ctx, func() error { return p.closeStorage(ctx) })
	}
	p.dispatch(p.buffer.CloseAll())
	p.reportIncidentsLast()
	if left := p.outbox.Shutdown(ctx); left > 0 {
		p.metrics.Dropped(left)
		return errors.Join(fmt.Errorf("%d log records are lost: the next consumer did not take them in time, and there is no storage", left), ctx.Err())
	}
	return nil
}

// saveProgress waits for a training to notice the stop. The progress was saved before that began.
func (p *logsProcessor) saveProgress(ctx context.Context) {
	select {
	case <-p.modelsStopped:
		p.models.SaveProgress()
	case <-time.After(senderPatience):
	case <-ctx.Done():
	}
}

// await runs work, but waits for it only until ctx is done.
func await(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}
