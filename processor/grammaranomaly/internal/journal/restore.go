package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.opentelemetry.io/collector/extension/xextension/storage"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

// blindSearch is how far past the last chunk a restart looks when the header is
// damaged: more than twice the chunks that the default limits allow.
const blindSearch = 1 << 20

// Contents is what the last run left, oldest first.
type Contents struct {
	Entries []Entry
	Marks   []AgedMark
}

// AgedMark is a mark with its age when the last sequence left. Downtime does not count.
type AgedMark struct {
	sequence.Mark
	Age time.Duration
}

// Open reads what the client holds. Damaged values are reported and left out.
// Unless Open fails, the journal owns the client.
func Open(ctx context.Context, client storage.Client, origins *origin.Cache, metrics *metrics.Metrics, logger *zap.Logger) (*Journal, Contents, error) {
	j := &Journal{client: client, metrics: metrics, logger: logger, restored: map[uint64]bool{}, opened: time.Now()}
	header, err := client.Get(ctx, headerKey)
	if err != nil {
		return nil, Contents{}, err
	}
	if header == nil {
		return j, Contents{}, nil
	}

	var lookAhead int
	if j.storedSlots, err = decodeHeader(header); errors.Is(err, errNewerFormat) {
		return nil, Contents{}, err
	} else if err != nil {
		j.reportDamage(headerKey, err)
		j.storedSlots, lookAhead = 0, blindSearch
	}

	var contents Contents
	if contents.Entries, err = j.readEntries(ctx, lookAhead, origins); err != nil {
		return nil, Contents{}, err
	}
	if contents.Marks, err = j.readMarks(ctx); err != nil {
		return nil, Contents{}, err
	}
	j.deleteDead()
	return j, contents, nil
}

func (j *Journal) readEntries(ctx context.Context, lookAhead int, origins *origin.Cache) ([]Entry, error) {
	var entries []Entry
	j.slots.grow(j.storedSlots)
	for first, end := 0, j.storedSlots+lookAhead; first < end; first += minSlots {
		values, err := j.get(ctx, minSlots, func(i int) string { return chunkKey(sequence.Slot(first + i)) })
		if err != nil {
			return nil, err
		}
		for i, value := range values {
			if value.Value == nil {
				continue
			}
			slot := sequence.Slot(first + i)
			end = max(end, first+lookAhead)
			j.slots.grow(first + minSlots)
			j.slots.claim(slot)
			entry, fingerprint, err := decodeEntry(value.Value, origins)
			if errors.Is(err, errNewerFormat) {
				return nil, fmt.Errorf("%s: %w", value.Key, err)
			} else if err != nil {
				j.reportDamage(value.Key, err)
				j.dead = append(j.dead, slot)
				continue
			}
			entry.Chunk.Slot, j.serial, j.restored[fingerprint] = slot, max(j.serial, entry.serial), true
			entries = append(entries, entry)
		}
	}
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.serial, b.serial) })
	return entries, nil
}

func (j *Journal) readMarks(ctx context.Context) ([]AgedMark, error) {
	values, err := j.get(ctx, closings, marksKey)
	if err != nil {
		return nil, err
	}
	var found []closing
	var newest closing
	for i, value := range values {
		if value.Value == nil {
			continue
		}
		closed, err := decodeClosing(value.Value)
		if err != nil {
			j.reportDamage(value.Key, err)
			continue
		}
		if found = append(found, closed); closed.serial > newest.serial {
			newest, j.nextClosing = closed, (i+1)%closings
		}
	}
	j.serial = max(j.serial, newest.serial)
	slices.SortFunc(found, func(a, b closing) int { return cmp.Compare(a.serial, b.serial) })

	var marks []AgedMark
	for _, closed := range found {
		for _, mark := range closed.marks {
			marks = append(marks, AgedMark{Mark: mark, Age: newest.at.Sub(closed.at)})
		}
	}
	return marks, nil
}

func (j *Journal) get(ctx context.Context, count int, key func(int) string) ([]*storage.Operation, error) {
	operations := make([]*storage.Operation, count)
	for i := range operations {
		operations[i] = storage.GetOperation(key(i))
	}
	return operations, j.client.Batch(ctx, operations...)
}

func (j *Journal) reportDamage(key string, err error) {
	j.metrics.StorageFailed()
	j.logger.Error("A stored entry is damaged and is left out; the others are restored", zap.String("entry", key), zap.Error(err))
}
