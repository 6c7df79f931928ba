// Package journal keeps accepted data in a storage extension until it has been
// forwarded.
//
// Each chunk is one value, written before its batch is acknowledged and deleted
// when all its records have left. So the store holds only live data, needs no
// compaction, and a damaged value costs one chunk.
package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/collector/extension/xextension/storage"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

const (
	// The keys of the last sequences to leave are kept in a ring of values.
	closings          = 256
	maxKeysPerClosing = 1024
)

var errClosed = errors.New("the storage is closed")

// Journal is safe for concurrent use.
type Journal struct {
	metrics *metrics.Metrics
	logger  *zap.Logger
	serial  atomic.Uint64
	// These are for decoding.
	origins     *origin.Cache
	sourceField string

	mu          sync.Mutex
	client      storage.Client // nil once closed
	ids         ids
	storedIDs   int // as the header has it
	nextClosing int
	dead        []buffer.EntryID          // still to be deleted
	keys        []buffer.ClosedKey        // still to be stored
	departed    map[buffer.EntryID][]mark // the records that have left, of chunks that live on
	writeError  error                     // of the last write
}

// Write stores the entries, all or none, and notes in each chunk where it went.
func (j *Journal) Write(entries []Entry) error {
	values := make([][]byte, len(entries))
	serial := j.serial.Add(uint64(len(entries))) - uint64(len(entries))
	for i, entry := range entries {
		entry.serial = serial + uint64(i) + 1
		values[i] = entry.encode()
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	// Failed writes leave dead ids, which must not pile up while storage is down.
	if j.writeError != nil && !j.deleteDead() {
		return j.writeError
	}
	operations := make([]*storage.Operation, 0, len(entries))
	for i, entry := range entries {
		chunk := entry.Chunk
		chunk.EntryID, chunk.StoredBytes = j.ids.take(len(chunk.Items)), len(values[i])
		operations = append(operations, storage.SetOperation(chunkKey(chunk.EntryID), values[i]))
	}

	err := j.storeHeader()
	if err == nil {
		err = j.apply(operations...)
	}
	j.writeError = nil
	if err != nil {
		j.logger.Error("Cannot write to storage; refusing batches until it works again", zap.Error(err))
		for _, entry := range entries {
			j.dead = append(j.dead, entry.Chunk.EntryID)
		}
		j.deleteDead()
		j.writeError = fmt.Errorf("cannot write to storage: %s", err.Error()) // not wrapped, so that it stays retryable
		return j.writeError
	}
	j.storeClosedKeys()
	return nil
}

// storeHeader comes before any write to an id that a restart would not search.
func (j *Journal) storeHeader() error {
	size := len(j.ids.used)
	if size == j.storedIDs {
		return nil
	}
	err := j.apply(storage.SetOperation(headerKey, encodeHeader(size)))
	if err == nil {
		j.storedIDs = size
	}
	return err
}

// Erase deletes chunks that will join no sequence after all.
func (j *Journal) Erase(entries []Entry) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, entry := range entries {
		j.dead = append(j.dead, entry.Chunk.EntryID)
	}
	j.deleteDead()
}

// Discount notes that some, but not all, of a chunk's records will not be released.
func (j *Journal) Discount(id buffer.EntryID, records int) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.ids.records[id] -= int32(records)
}

// Release deletes sequences that have left, and keeps their keys.
func (j *Journal) Release(sequences []*buffer.Sequence) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, s := range sequences {
		for _, id := range s.Entries {
			if j.ids.releaseRecord(id) {
				j.dead = append(j.dead, id)
				delete(j.departed, id)
			}
		}
		if key, ok := s.ClosedKey(); ok {
			j.keys = append(j.keys, key)
		}
	}
	j.noteDeparted(sequences)
	j.keys = slices.Delete(j.keys, 0, max(len(j.keys)-maxKeysPerClosing, 0))
	j.catchUp()
}

// catchUp deletes the dead and stores the keys, in one step if it can.
func (j *Journal) catchUp() {
	// On a full disk, deleting alone may still work, and make room for the keys.
	if !j.storeClosedKeys() && j.deleteDead() {
		j.storeClosedKeys()
	}
}

// storeClosedKeys reports whether it stored some, and with that deleted the dead.
func (j *Journal) storeClosedKeys() bool {
	if len(j.keys) == 0 {
		return false
	}
	closed := closing{serial: j.serial.Add(1), at: time.Now(), keys: j.keys}
	if !j.deleteDead(storage.SetOperation(closedKeysKey(j.nextClosing), closed.encode())) {
		return false
	}
	j.keys, j.nextClosing = j.keys[:0], (j.nextClosing+1)%closings
	return true
}

// deleteDead reports whether it worked. If not, the next call tries again.
func (j *Journal) deleteDead(also ...*storage.Operation) bool {
	operations := also
	for _, id := range j.dead {
		operations = append(operations, storage.DeleteOperation(chunkKey(id)))
	}
	if err := j.apply(operations...); err != nil {
		j.logger.Warn("Cannot delete from storage; a restart before it works again repeats some records", zap.Error(err))
		return false
	}
	for _, id := range j.dead {
		j.ids.free(id)
	}
	j.dead = j.dead[:0]
	return true
}

// apply takes no context: a sender that hangs up must not leave a write half done.
func (j *Journal) apply(operations ...*storage.Operation) error {
	if len(operations) == 0 {
		return nil
	}
	if j.client == nil {
		return errClosed
	}
	err := j.client.Batch(context.Background(), operations...)
	if err != nil {
		j.metrics.StorageFailed()
	}
	return err
}

// Close closes the storage client.
func (j *Journal) Close(ctx context.Context) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.catchUp()
	j.trim(ctx)
	client := j.client
	j.client = nil
	return client.Close(ctx)
}
