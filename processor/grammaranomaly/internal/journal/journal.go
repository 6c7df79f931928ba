// Package journal keeps accepted data in a storage extension until it has been
// forwarded.
//
// Each chunk is one value, written before its batch is acknowledged and deleted
// when its sequence has left. So the store holds only live data, needs no
// compaction, and a damaged value costs one chunk.
package journal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/collector/extension/xextension/storage"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/wire"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

const (
	// The marks of the last sequences to leave are kept in a ring of values.
	closings           = 256
	maxMarksPerClosing = 1024

	// resendWindow is how long after a start a restored chunk is known again.
	// The Collector's exporters retry for five minutes.
	resendWindow = 10 * time.Minute
)

var errClosed = errors.New("the storage is closed")

// Journal is safe for concurrent use.
type Journal struct {
	metrics *metrics.Metrics
	logger  *zap.Logger

	mu          sync.Mutex
	client      storage.Client // nil once closed
	slots       slots
	storedSlots int // as the header has it
	serial      uint64
	nextClosing int
	dead        []sequence.Slot // still to be deleted
	marks       []sequence.Mark // still to be stored
	writeError  error           // of the last write
	restored    map[uint64]bool // fingerprints
	opened      time.Time
}

// Write stores the entries, all or none, and notes in each chunk where it went.
//
// A crash between storing and acknowledging makes the sender repeat a batch that
// has been restored. Its chunks are marked stray, so their events count once.
func (j *Journal) Write(entries []Entry) error {
	contents, fingerprints := make([]*wire.Writer, len(entries)), make([]uint64, len(entries))
	for i, entry := range entries {
		contents[i], fingerprints[i] = entry.encodeContent()
	}

	j.mu.Lock()
	defer j.mu.Unlock()
	if j.restored != nil && time.Since(j.opened) > resendWindow {
		j.restored = nil
	}
	// Failed writes leave dead slots, which must not pile up while storage is down.
	if j.writeError != nil && !j.deleteDead() {
		return j.writeError
	}
	operations := make([]*storage.Operation, 0, len(entries))
	for i, entry := range entries {
		chunk := entry.Chunk
		// Without a time, equal records may well be different ones.
		chunk.Stray = chunk.Stray || (j.restored[fingerprints[i]] && chunk.Items[0].Time != 0)
		j.serial++
		entry.serial = j.serial
		value := entry.encodePlace(contents[i])
		chunk.Slot, chunk.StoredBytes = j.slots.take(), len(value)
		operations = append(operations, storage.SetOperation(chunkKey(chunk.Slot), value))
	}

	err := j.storeHeader()
	if err == nil {
		err = j.apply(operations...)
	}
	j.writeError = nil
	if err != nil {
		j.logger.Error("Cannot write to storage; refusing batches until it works again", zap.Error(err))
		for _, entry := range entries {
			j.dead = append(j.dead, entry.Chunk.Slot)
		}
		j.deleteDead()
		j.writeError = fmt.Errorf("cannot write to storage: %s", err.Error()) // not wrapped, so that it stays retryable
		return j.writeError
	}
	j.storeMarks()
	return nil
}

// storeHeader comes before any write to a slot that a restart would not search.
func (j *Journal) storeHeader() error {
	size := len(j.slots.used)
	if size == j.storedSlots {
		return nil
	}
	err := j.apply(storage.SetOperation(headerKey, encodeHeader(size)))
	if err == nil {
		j.storedSlots = size
	}
	return err
}

// Erase deletes chunks that will join no sequence after all.
func (j *Journal) Erase(entries []Entry) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, entry := range entries {
		j.dead = append(j.dead, entry.Chunk.Slot)
	}
	j.deleteDead()
}

// Release deletes sequences that have left, and keeps their marks.
func (j *Journal) Release(sequences []*sequence.Sequence) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, s := range sequences {
		j.dead = append(j.dead, s.Slots...)
		if mark, ok := s.Mark(); ok {
			j.marks = append(j.marks, mark)
		}
	}
	j.marks = slices.Delete(j.marks, 0, max(len(j.marks)-maxMarksPerClosing, 0))
	j.catchUp()
}

// catchUp deletes the dead and stores the marks, in one step if it can.
func (j *Journal) catchUp() {
	// On a full disk, deleting alone may still work, and make room for the marks.
	if !j.storeMarks() && j.deleteDead() {
		j.storeMarks()
	}
}

// storeMarks reports whether it stored some, and with that deleted the dead.
func (j *Journal) storeMarks() bool {
	if len(j.marks) == 0 {
		return false
	}
	j.serial++
	closed := closing{serial: j.serial, at: time.Now(), marks: j.marks}
	if !j.deleteDead(storage.SetOperation(marksKey(j.nextClosing), closed.encode())) {
		return false
	}
	j.marks, j.nextClosing = j.marks[:0], (j.nextClosing+1)%closings
	return true
}

// deleteDead reports whether it worked. If not, the next call tries again.
func (j *Journal) deleteDead(also ...*storage.Operation) bool {
	operations := also
	for _, slot := range j.dead {
		operations = append(operations, storage.DeleteOperation(chunkKey(slot)))
	}
	if err := j.apply(operations...); err != nil {
		j.logger.Warn("Cannot delete from storage; a restart before it works again repeats some records", zap.Error(err))
		return false
	}
	for _, slot := range j.dead {
		j.slots.free(slot)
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
	client := j.client
	j.client = nil
	return client.Close(ctx)
}
