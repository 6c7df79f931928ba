package grammaranomaly

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const (
	// A service's first few lines often belong to no request.
	unscoredBeforeWarning = 100
	maxNamesInWarning     = 30
	maxUnknownWarnings    = 256
)

var unscoredAdvice = [...]string{
	buffer.NoKey:            "none has the key; check sequence.group_by or sequence.key_pattern, and parse a JSON or logfmt body before this processor",
	buffer.NoEvent:          "none has the field that the model takes its events from; check event.attribute",
	buffer.UnknownPartition: "the model has no partition for them; see grammaranomaly inspect",
}

// unscoredWatch warns once if records come and none has ever joined a sequence,
// since a wrong key would otherwise look like a quiet day.
type unscoredWatch struct {
	records atomic.Int64
	done    atomic.Bool // a record has joined a sequence, or the warning is out

	mu    sync.Mutex
	named map[uint64]bool // the unknown partitions that have had their warning
}

// tellUnknown warns once of each partition that the model lacks, since a new service
// would otherwise go unwatched with no sign but a metric.
func (w *unscoredWatch) tellUnknown(batch *buffer.Batch, field string, logger *zap.Logger) {
	if len(batch.Unknown) == 0 {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.named == nil {
		w.named = map[uint64]bool{}
	}
	for _, name := range batch.Unknown {
		if hash := xxhash.Sum64String(name); !w.named[hash] && len(w.named) < maxUnknownWarnings {
			w.named[hash] = true
			logger.Warn("The model has no partition for some records, so they pass on unscored; add it with grammaranomaly train --from, or set model.learn.refresh",
				zap.String("field", field), zap.String("value", logtext.Truncate(name, buffer.MaxKeyBytes)))
		}
	}
}

func (w *unscoredWatch) observe(batch *buffer.Batch, logs plog.Logs, logger *zap.Logger) {
	if w.done.Load() {
		return
	}
	if len(batch.Chunks) > 0 {
		w.done.Store(true)
		return
	}
	records := w.records.Add(int64(logs.LogRecordCount() - batch.Skipped[buffer.OwnRecord]))
	skipped := batch.Skipped[:len(unscoredAdvice)]
	if records < unscoredBeforeWarning || slices.Max(skipped) == 0 || w.done.Swap(true) {
		return
	}
	commonest := slices.Index(skipped, slices.Max(skipped))
	logger.Warn("No record has been scored so far: "+unscoredAdvice[commonest],
		zap.Int64("records", records), zap.Strings("attributes_seen", attributeNames(logs)))
}

func attributeNames(logs plog.Logs) []string {
	var names []string
	add := func(attributes pcommon.Map) {
		for name := range attributes.All() {
			if len(names) < maxNamesInWarning && len(name) <= buffer.MaxKeyBytes && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				add(record.Attributes())
			}
			add(scope.Scope().Attributes())
		}
		add(resource.Resource().Attributes())
	}
	return names
}
