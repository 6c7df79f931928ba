// Package drift notices when a model no longer fits the logs.
package drift

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const (
	// A share is far above its promise at this many times the promise, and at no
	// less than minShare.
	tolerance = 10
	minShare  = 0.01
	// staleExcess is how many sequences beyond that make a partition stale.
	staleExcess = 100

	warningInterval = 10 * time.Minute
	maxTemplates    = 256 // counted for one partition
	namedTemplates  = 5
)

// excess is a cumulative sum of how far hits run ahead of their allowed share.
// Calm traffic wears it down, so only a lasting or large rise gets it far.
type excess struct{ allowed, sum float64 }

func newExcess(promised float64) excess {
	return excess{allowed: min(max(tolerance*promised, minShare), (1+promised)/2)}
}

func (e *excess) add(hit bool) {
	e.sum -= e.allowed
	if hit {
		e.sum++
	}
	e.sum = min(max(e.sum, 0), staleExcess)
}

type partitionState struct {
	detections, unseen excess
	stale              bool
	templates          map[string]int // sequences with each new template
}

// Monitor watches the verdicts of one model. It is safe for concurrent use.
type Monitor struct {
	advice string
	logger *zap.Logger

	mu         sync.Mutex
	partitions map[*model.Partition]*partitionState
	warned     time.Time
}

// NewMonitor watches a model that is used with the given threshold. Its warning
// ends with the advice.
func NewMonitor(m *model.Model, threshold float64, advice string, logger *zap.Logger) *Monitor {
	partitions := map[*model.Partition]*partitionState{}
	for _, partition := range m.Partitions() {
		partitions[partition] = &partitionState{
			detections: newExcess(math.Pow(10, -threshold)),
			unseen:     newExcess(partition.Stats().UnseenRate),
			templates:  map[string]int{},
		}
	}
	return &Monitor{advice: advice, logger: logger, partitions: partitions}
}

// Observe takes the verdict on a sequence. Those of other models do not count.
func (m *Monitor) Observe(s *buffer.Sequence, detected bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	state := m.partitions[s.Partition]
	if state == nil {
		return
	}
	state.detections.add(detected)
	state.unseen.add(len(s.Unseen) > 0)
	for _, unseen := range s.Unseen {
		state.count(unseen.Name)
	}

	worst := max(state.detections.sum, state.unseen.sum)
	state.stale = worst == staleExcess || (state.stale && worst > staleExcess/2)
	if worst == 0 && len(state.templates) > 0 {
		clear(state.templates)
	}
	if worst == staleExcess && (m.warned.IsZero() || time.Since(m.warned) >= warningInterval) {
		m.warned = time.Now()
		m.logger.Warn("The model is stale: far more sequences are strange than calibration promised. "+m.advice,
			zap.String("part", s.Partition.Name), zap.Strings("new_templates", state.commonest()))
	}
}

// count keeps the frequent templates in bounded room, as Misra and Gries do.
func (p *partitionState) count(template string) {
	if _, known := p.templates[template]; known || len(p.templates) < maxTemplates {
		p.templates[template]++
		return
	}
	for other := range p.templates {
		p.templates[other]--
		if p.templates[other] == 0 {
			delete(p.templates, other)
		}
	}
}

func (p *partitionState) commonest() []string {
	templates := slices.SortedFunc(maps.Keys(p.templates), func(a, b string) int {
		return cmp.Or(p.templates[b]-p.templates[a], cmp.Compare(a, b))
	})
	return templates[:min(len(templates), namedTemplates)]
}

// StalePartitions counts the partitions that are stale.
func (m *Monitor) StalePartitions() (count int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, state := range m.partitions {
		if state.stale {
			count++
		}
	}
	return count
}
