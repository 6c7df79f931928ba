package modelsource

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
)

const (
	previousSuffix = ".previous"
	// maxLoggedEvents is how many of the added and of the dropped events the log names.
	maxLoggedEvents = 10
)

var errReplaced = errors.New("someone else has replaced the file")

// firstRefresh counts from the file's last change, so that a collector that restarts
// every night still refreshes every day. It needs some traffic first.
func (s *Source) firstRefresh() time.Time {
	wait := s.Refresh
	if s.file != nil {
		wait = min(max(s.Refresh-time.Since(s.file.ModTime()), s.Refresh/4), s.Refresh)
	}
	return time.Now().Add(wait)
}

func (s *Source) refreshIfDue(ctx context.Context) {
	state := s.State()
	if s.Sampler == nil || state.Model == nil || time.Now().Before(s.refreshAt) {
		return
	}
	// The time before another replica's refresh has been counted by that one.
	m, changes, err := state.Model.Refresh(ctx, s.Sampler.Recent(), time.Since(state.Since))
	if ctx.Err() != nil {
		return
	}
	if err == nil && m != state.Model {
		err = s.replace(m)
	}
	if errors.Is(err, errReplaced) {
		// The next poll loads that model, and refreshes it with the same sample.
		return
	}
	s.Sampler.Reset(changes.Waiting...)
	s.refreshAt = time.Now().Add(s.Refresh)
	if err != nil {
		s.Metrics.ModelRefreshed("failure")
		s.Logger.Error("Cannot refresh the model; carrying on as before", zap.Error(err))
		return
	}
	s.tellChanges(changes)
}

// replace puts a refreshed model to use, whether or not it can be saved.
func (s *Source) replace(m *model.Model) error {
	var err error
	if s.unsaved == nil {
		err = s.replaceFile(m)
	} else {
		s.unsaved = m
	}
	if errors.Is(err, errReplaced) {
		return err
	}
	if err != nil {
		s.Logger.Warn("The refreshed model is in use but not saved, so a restart or a change of the file undoes it", zap.String("path", s.Path), zap.Error(err))
	}
	return s.use(m)
}

// replaceFile writes both new files beside the model first, so that only two renames
// follow the last look at whether it is still the one that was read.
func (s *Source) replaceFile(m *model.Model) error {
	if s.hasChanged() {
		return errReplaced
	}
	switch {
	case s.fileChecksum == "":
		return errors.New("the file is gone, or is no model that can be used")
	case s.file.Mode().Perm()&0o222 == 0:
		return errors.New("the file is read-only")
	}
	target, err := filepath.EvalSymlinks(s.Path)
	if err != nil {
		return err
	}
	old, err := os.ReadFile(target)
	if err != nil {
		return err
	}
	previous, err := s.writeBeside(s.Path, old)
	if err != nil {
		return err
	}
	defer os.Remove(previous)
	next, err := s.writeBeside(target, m.Encode())
	if err != nil {
		return err
	}
	defer os.Remove(next)
	written, err := os.Stat(next)
	if err != nil {
		return err
	}

	if s.hasChanged() {
		return errReplaced
	}
	if err := os.Rename(next, target); err != nil {
		return err
	}
	s.file, s.fileChecksum = written, m.Checksum()
	if err := os.Rename(previous, s.Path+previousSuffix); err != nil {
		s.Logger.Warn("Cannot keep the previous model", zap.Error(err))
	}
	return nil
}

// writeBeside returns the name of a new hidden file, which has the model's permissions.
func (s *Source) writeBeside(path string, data []byte) (string, error) {
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return "", fmt.Errorf("its folder cannot be written: %w", errors.Unwrap(err))
	}
	_, err = file.Write(data)
	err = errors.Join(err, file.Chmod(s.file.Mode().Perm()), file.Sync(), file.Close())
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return file.Name(), err
}

func (s *Source) tellChanges(changes model.Changes) {
	if changes.Unlearned != nil {
		s.Logger.Warn("Some new lines are left out of the refresh"+learn.Advice(changes.Unlearned, s.State().Settings), zap.Error(changes.Unlearned))
	}
	for _, c := range []struct {
		names   []string
		message string
	}{
		{changes.Joined, "New partitions are learned, and scored from now on"},
		{changes.Waiting, "New partitions have too few sequences so far, and wait for a later refresh"},
		{changes.Forgotten, "Partitions that have long been silent are forgotten"},
	} {
		if len(c.names) > 0 {
			s.Logger.Info(c.message, zap.Strings("values", c.names))
		}
	}
	if changes.IsEmpty() {
		s.Metrics.ModelRefreshed("unchanged")
		s.Logger.Info("The model stays as it is: nothing that it can learn from has come since the last refresh", zap.Int("sampled", changes.Sampled))
		return
	}
	first := func(names []string) []string { return names[:min(len(names), maxLoggedEvents)] }
	s.Metrics.ModelRefreshed("success")
	s.Logger.Info("Model refreshed", zap.Int("sampled", changes.Sampled), zap.Int("learned", changes.Learned),
		zap.Int("added", len(changes.Added)), zap.Strings("added_events", first(changes.Added)),
		zap.Int("dropped", len(changes.Dropped)), zap.Strings("dropped_events", first(changes.Dropped)))
}
