package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"go.opentelemetry.io/collector/extension/xextension/storage"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// blindSearch is how far past the last chunk a restart looks when the header is
// damaged: more than twice the chunks that the default limits allow.
const blindSearch = 1 << 20

// Contents is what the last run left, oldest first.
type Contents struct {
	// Entries can be ranged over once. Each is decoded only then, because all of them
	// together would take several times the buffer's memory.
	Entries    iter.Seq[Entry]
	ClosedKeys []AgedKey
}

// A storedEntry is known to be undamaged.
type storedEntry struct {
	id     buffer.EntryID
	serial uint64
	value  []byte
}

// AgedKey is a key with its age when the last sequence left. Downtime does not count.
type AgedKey struct {
	buffer.ClosedKey
	Age time.Duration
}

// Open reads what the client holds. Damaged values are reported and left out.
// Unless Open fails, the journal owns the client.
func Open(ctx context.Context, client storage.Client, origins *origin.Cache, sourceField string, metrics *metrics.Metrics, logger *zap.Logger) (*Journal, Contents, error) {
	j := &Journal{client: client, metrics: metrics, logger: logger, origins: origins, sourceField: sourceField, departed: map[buffer.EntryID][]mark{}}
	header, err := client.Get(ctx, headerKey)
	if err != nil {
		return nil, Contents{}, err
	}
	if header == nil {
		return j, Contents{Entries: j.decodeEntries(nil)}, nil
	}

	var lookAhead int
	j.storedIDs, err = decodeHeader(header)
	if errors.Is(err, errNewerFormat) {
		return nil, Contents{}, err
	} else if err != nil {
		j.reportDamage(headerKey, err)
		j.storedIDs, lookAhead = 0, blindSearch
	}

	entries, err := j.readEntries(ctx, lookAhead)
	if err != nil {
		return nil, Contents{}, err
	}
	keys, err := j.readClosedKeys(ctx)
	if err != nil {
		return nil, Contents{}, err
	}
	contents := Contents{Entries: j.decodeEntries(entries), ClosedKeys: keys}
	j.deleteDead()
	return j, contents, nil
}

func (j *Journal) decodeEntries(stored []storedEntry) iter.Seq[Entry] {
	afterDamage := len(j.dead) > 0
	return func(yield func(Entry) bool) {
		for i := range stored {
			entry, _ := decodeEntry(stored[i].value, j.origins, j.sourceField)
			entry.Chunk.EntryID, entry.Chunk.AfterDamage, stored[i].value = stored[i].id, afterDamage, nil
			if !yield(entry) {
				return
			}
		}
	}
}

func (j *Journal) readEntries(ctx context.Context, lookAhead int) ([]storedEntry, error) {
	var entries []storedEntry
	j.ids.grow(j.storedIDs)
	for first, end := 0, j.storedIDs+lookAhead; first < end; first += minIDs {
		values, err := j.get(ctx, minIDs, func(i int) string { return chunkKey(buffer.EntryID(first + i)) })
		if err != nil {
			return nil, err
		}
		for i, value := range values {
			if value.Value == nil {
				continue
			}
			id := buffer.EntryID(first + i)
			end = max(end, first+lookAhead)
			j.ids.grow(first + minIDs)
			entry, err := decodeEntry(value.Value, j.origins, j.sourceField)
			if errors.Is(err, errNewerFormat) {
				return nil, fmt.Errorf("%s: %w", value.Key, err)
			} else if err != nil {
				j.reportDamage(value.Key, err)
				j.ids.claim(id, 0)
				j.dead = append(j.dead, id)
				continue
			}
			j.ids.claim(id, len(entry.Chunk.Items))
			j.serial.Store(max(j.serial.Load(), entry.serial))
			entries = append(entries, storedEntry{id, entry.serial, value.Value})
		}
	}
	slices.SortFunc(entries, func(a, b storedEntry) int { return cmp.Compare(a.serial, b.serial) })
	return entries, nil
}

func (j *Journal) readClosedKeys(ctx context.Context) ([]AgedKey, error) {
	values, err := j.get(ctx, closings, closedKeysKey)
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
		found = append(found, closed)
		if closed.serial > newest.serial {
			newest, j.nextClosing = closed, (i+1)%closings
		}
	}
	j.serial.Store(max(j.serial.Load(), newest.serial))
	slices.SortFunc(found, func(a, b closing) int { return cmp.Compare(a.serial, b.serial) })

	var keys []AgedKey
	for _, closed := range found {
		for _, key := range closed.keys {
			keys = append(keys, AgedKey{ClosedKey: key, Age: newest.at.Sub(closed.at)})
		}
	}
	return keys, nil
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
