package modelsource

import (
	"slices"
	"strings"
	"sync"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/learn"
)

// unknownPartitions has the names that records have had since the last poll, and the model lacks.
type unknownPartitions struct {
	mu    sync.Mutex
	names []string
}

// Notice takes the names of partitions that the model lacks. The next poll adds them as
// empty ones, whose sequences are then sampled for a refresh. It needs a Sampler.
func (s *Source) Notice(names []string) {
	if len(names) == 0 {
		return
	}
	u := &s.unknown
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, name := range names {
		if len(name) <= buffer.MaxKeyBytes && len(u.names) < model.MaxPartitions && !slices.Contains(u.names, name) {
			u.names = append(u.names, strings.Clone(name))
		}
	}
}

// addPartitions leaves the file alone: an empty partition comes back with its next record.
func (s *Source) addPartitions() {
	s.unknown.mu.Lock()
	names := s.unknown.names
	s.unknown.names = nil
	s.unknown.mu.Unlock()
	state := s.State()
	if len(names) == 0 || state.Model == nil {
		return
	}
	m, err := state.Model.WithPartitions(names)
	if err != nil {
		s.Throttled.Warn("A new partition cannot be learned, so its records pass on unscored"+learn.Advice(err, state.Settings), zap.Error(err))
	}
	if m == state.Model {
		return
	}
	names = slices.DeleteFunc(names, func(name string) bool { return m.Partition(name) == nil || state.Model.Partition(name) != nil })
	s.Logger.Info("Learning new partitions; their records pass on unscored until a refresh has enough of them",
		zap.String("field", state.Settings.PartitionBy), zap.Strings("values", names))
	_ = s.use(m) // it has the settings of the model in use
}
