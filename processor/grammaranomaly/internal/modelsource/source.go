// Package modelsource provides the model in use: built in, loaded from a file and
// reloaded when that changes, learned, or refreshed. One goroutine does all that changes it.
package modelsource

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/drift"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
)

const pollInterval = time.Second

// Settings say where the model comes from.
type Settings struct {
	// Path is the model file. Without it, BuiltIn is the model.
	Path    string
	BuiltIn []byte
	// Learn, if set, applies while there is no file.
	Learn *learn.Plan
	// Sampler, if set, has the traffic that the model learns from after each Refresh.
	Sampler *learn.Sampler
	Refresh time.Duration
	// HasIncidents is set if the processor reports them.
	HasIncidents bool
	// EventAttribute, if set, is the one that the model must have.
	EventAttribute string
	// Window, if set, is the one that the model must have. HasBoundaries is set if
	// records start or end sequences, which no model of windows can score.
	Window        time.Duration
	HasBoundaries bool
	Threshold     float64
	Metrics       *metrics.Metrics
	// Logger is for what happens once, and Throttled for what may repeat.
	Logger, Throttled *zap.Logger
}

// State is the model at one moment. It has either a Model and Drift, or a Learner.
type State struct {
	Settings model.Settings
	Model    *model.Model
	Drift    *drift.Monitor
	Learner  *learn.Learner
	// NewPartitions says from when on the records of a partition have been followed, if not
	// from the start. None of its times is after Since.
	NewPartitions map[string]time.Time
	Since         time.Time
}

// Source keeps the State current.
type Source struct {
	Settings
	state atomic.Pointer[State]

	file fs.FileInfo // as it was when last read
	// fileChecksum is that of the model in it, or "" if it has none that can be used.
	fileChecksum string
	refreshAt    time.Time
	unknown      unknownPartitions
	rounds       int32
	unsaved      *model.Model // learned, and not on disk yet

	reported, progressSaved time.Time // when progress was last logged, and saved
	mayHaveProgress         bool      // in a file
}

// Open gets the first State.
func Open(settings Settings) (*Source, error) {
	s := &Source{Settings: settings, mayHaveProgress: settings.Learn != nil}
	if s.Path == "" {
		m, err := model.Decode(s.BuiltIn)
		if err != nil {
			return nil, fmt.Errorf("the built-in model: %w", err)
		}
		return s, s.use(m)
	}
	err := s.load()
	if s.Learn != nil && errors.Is(err, fs.ErrNotExist) {
		err = checkWritable(s.Path)
		if err == nil {
			err = s.resumeLearning()
		}
	}
	if err == nil {
		s.tellIdleOptions()
		s.refreshAt = s.firstRefresh()
	}
	return s, err
}

// State is safe to call at any time.
func (s *Source) State() *State { return s.state.Load() }

// Run reloads and learns until ctx is done.
func (s *Source) Run(ctx context.Context) {
	if s.Path == "" {
		return
	}
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		var ready <-chan struct{}
		learner := s.State().Learner
		if learner != nil {
			ready = learner.Ready()
		}
		select {
		case <-ctx.Done():
		case <-ready:
			s.train(ctx, learner)
		case <-ticker.C:
			s.reload()
			s.save()
			s.watchLearning()
			s.addPartitions()
			s.refreshIfDue(ctx)
		}
	}
}

// use makes m the model for sequences that open from now on.
func (s *Source) use(m *model.Model) error {
	settings := m.Settings()
	if s.EventAttribute != "" && hasBareEvents(settings) {
		settings.Event.Attribute = s.EventAttribute
	}
	if err := s.check(settings); err != nil {
		return err
	}
	state := &State{Settings: settings, Model: m, Drift: drift.NewMonitor(m, s.Threshold, s.staleAdvice(), s.Logger), NewPartitions: map[string]time.Time{}, Since: time.Now()}
	if old := s.State(); old != nil {
		readAlike := old.Settings.Event.Attribute == settings.Event.Attribute && old.Settings.PartitionBy == settings.PartitionBy && old.Settings.Window == settings.Window
		for _, partition := range m.Partitions() {
			if !readAlike || (old.Model != nil && old.Model.Partition(partition.Name) == nil) {
				state.NewPartitions[partition.Name] = state.Since
			} else if since, ok := old.NewPartitions[partition.Name]; ok {
				state.NewPartitions[partition.Name] = since
			}
		}
	}
	if old := s.State(); old != nil && old.Model == nil {
		s.refreshAt = state.Since.Add(s.Refresh)
	}
	s.state.Store(state)
	s.tellUnsplit(settings.Input)
	s.Metrics.ModelLoaded(nil)
	s.Logger.Info("Model loaded", zap.String("path", s.Path), zap.String("checksum", m.Checksum()), zap.Int("parts", len(m.Partitions())))
	return nil
}

func (s *Source) staleAdvice() string {
	const teach = "teach the model as docs/learning.md#teaching says"
	advice := "If the software has changed, " + teach + ", or set model.learn.refresh"
	if s.Sampler != nil {
		advice = "The next refresh will learn harmless new lines. If failures or missing steps are now normal, " + teach
	}
	if !s.HasIncidents {
		advice += ". It may also be an outage: `incidents: {}` tells the two apart"
	}
	return advice
}

// RenewPartitions makes all partitions count as new. It must come before Run.
func (s *Source) RenewPartitions() {
	state := *s.State()
	if state.Model == nil {
		return
	}
	state.NewPartitions, state.Since = map[string]time.Time{}, time.Now()
	for _, partition := range state.Model.Partitions() {
		state.NewPartitions[partition.Name] = state.Since
	}
	s.state.Store(&state)
}

// hasBareEvents reports whether a model was trained on files that name no field,
// so that its attribute is only the command line's default.
func hasBareEvents(settings model.Settings) bool {
	return (settings.Input.Format == "sequences" || settings.Input.Format == "pairs") && settings.Event.Attribute == model.DefaultEventField
}

func (s *Source) check(settings model.Settings) error {
	attribute := settings.Event.Attribute
	if s.EventAttribute != "" && s.EventAttribute != attribute {
		return fmt.Errorf("event.attribute is %q, but the model was trained on %s", s.EventAttribute, describeEvents(attribute))
	}
	if err := s.checkWindow(settings.Window); err != nil {
		return err
	}
	old := s.State()
	if old == nil || old.Model == nil {
		return nil
	}
	// Open sequences could not go on if their records were read in another way.
	if was := old.Settings.Event.Attribute; was != attribute {
		return fmt.Errorf("the change from %s to %s needs a restart", describeEvents(was), describeEvents(attribute))
	}
	if was := old.Settings.PartitionBy; was != settings.PartitionBy {
		return fmt.Errorf("the change of the partition field from %q to %q needs a restart", was, settings.PartitionBy)
	}
	return nil
}

func describeEvents(attribute string) string {
	if attribute == "" {
		return "message templates"
	}
	return fmt.Sprintf("the attribute %q", attribute)
}
