package modelsource

import (
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func (s *Source) checkWindow(window time.Duration) error {
	switch old := s.State(); {
	case s.Window != 0 && s.Window != window:
		return fmt.Errorf("sequence.window is %s, but the model was trained on %s", s.Window, describeWindow(window))
	case s.HasBoundaries && window != 0:
		return fmt.Errorf("sequence.start_when or sequence.end_when is set, but the model was trained on %s", describeWindow(window))
	case old != nil && old.Model != nil && old.Settings.Window != window:
		return fmt.Errorf("the change from %s to %s needs a restart", describeWindow(old.Settings.Window), describeWindow(window))
	}
	return nil
}

func describeWindow(window time.Duration) string {
	if window == 0 {
		return "whole sequences"
	}
	return "windows of " + window.String()
}

// tellUnsplit warns if the model's sequences were split at starts, and ours will not be.
func (s *Source) tellUnsplit(trained model.Input) {
	if !s.HasBoundaries && (trained.StartPattern != "" || len(trained.Boundaries.StartWhen) > 0) {
		s.Logger.Warn("The model was trained on keys that were split at starts. Set sequence.start_when to do the same, or a key's sequences will be judged as one",
			zap.String("start_pattern", trained.StartPattern), zap.Strings("start_when", trained.Boundaries.StartWhen))
	}
}
