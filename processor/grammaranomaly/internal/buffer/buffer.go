// Package buffer is the first stage: it gathers records into sequences, and
// decides when each closes.
//
// A Reader turns a batch into chunks: the records that one key has in it. That
// changes nothing, so the batch can still be refused whole. All work for single
// records is done by then, so the Buffer's one lock is taken briefly, and a few
// times a batch. A closed sequence is not changed again.
package buffer

import (
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Limits bound a Buffer. All are positive.
type Limits struct {
	Tenants   int
	Sequences int
	Records   int // in one sequence
	Bytes     int // open, and closed but not yet released

	IdleTimeout time.Duration
	MaxAge      time.Duration
}

// Tight limits make more late records, so they must not shrink the memory of them.
const (
	minRecent    = 10_000
	minRetention = 5 * time.Minute
)

// Buffer holds the open sequences, and accounts for closed ones until they are
// released. It is safe for concurrent use.
type Buffer struct {
	limits Limits

	mu           sync.Mutex
	tenants      map[tenant.ID]*tenantState
	byAge        list
	closedKeys   closedKeys
	open         int
	openLedger   ledger
	closedLedger ledger
	freed        chan struct{} // closed to wake those who wait for room
	closed       []*Sequence   // by the call that holds mu
}

// tenantState is one tenant's share of the buffer. It exists while the tenant has data.
type tenantState struct {
	id          tenant.ID
	salt        uint64
	open        map[uint64]*Sequence
	byActivity  list
	closedBytes int
	clock       idleClock
}

// New returns an empty buffer.
func New(limits Limits) *Buffer {
	return &Buffer{
		limits:       limits,
		tenants:      map[tenant.ID]*tenantState{},
		byAge:        list{order: byAge},
		openLedger:   ledger{users: map[*origin.Origin]int{}},
		closedLedger: ledger{users: map[*origin.Origin]int{}},
		closedKeys: closedKeys{
			capacity:  max(limits.Sequences, minRecent),
			retention: max(limits.MaxAge, limits.IdleTimeout, minRetention),
			epoch:     time.Now(),
		},
	}
}

// Usage returns the number of open sequences and the bytes accounted for.
func (b *Buffer) Usage() (open, bytes int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.open, b.openLedger.bytes + b.closedLedger.bytes
}

// Add puts a batch's chunks into their sequences, and returns those that close.
// The caller owns closed sequences, and must Release them.
func (b *Buffer) Add(id tenant.ID, chunks []Chunk) []*Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	owner, now := b.tenant(id), time.Now()
	for i := range chunks {
		b.add(owner, &chunks[i], now)
		// A quarter of the bytes is kept free for sequences on their way out.
		for b.open > b.limits.Sequences || b.openLedger.bytes > b.limits.Bytes-b.limits.Bytes/4 {
			b.cut(b.byAge.front, OverLimit, now)
		}
	}
	return b.takeClosed()
}

func (b *Buffer) add(owner *tenantState, chunk *Chunk, now time.Time) {
	if chunk.Kind == Unscored {
		b.passThrough(owner, chunk)
		return
	}
	s := owner.open[chunk.Hash]
	past := b.lookBack(owner, s, chunk, now)
	if past.late {
		b.passThrough(owner, chunk)
		return
	}

	switch {
	case s == nil:
		s = b.start(owner, chunk, past.startGone, now)
		s.followsEnd = past.ended
	case !s.accepts(chunk):
		b.cut(s, Handover, now)
		s = b.start(owner, chunk, true, now)
	case len(s.Steps)+len(chunk.Items) > b.limits.Records:
		b.cut(s, OverLimit, now)
		s = b.start(owner, chunk, true, now)
	case s.lastTick != owner.clock.ticks:
		s.lastTick = owner.clock.ticks
		owner.byActivity.remove(s)
		owner.byActivity.pushBack(s)
	}
	bytes, origins := s.Bytes, len(s.Origins)
	s.extend(chunk)
	b.openLedger.add(s.Bytes-bytes, s.Origins[origins:])

	if chunk.Ends {
		s.endTime = chunk.Items[len(chunk.Items)-1].Time
		b.close(s, Ended, now)
	}
}

// past is what the closed sequences of a key say about a chunk.
type past struct {
	ended     bool // the last of them met end_when
	late      bool // the chunk is wholly of that one, or was seen before
	startGone bool // the chunk would open a sequence whose start has gone
}

// lookBack takes the key's open sequence, or nil.
func (b *Buffer) lookBack(owner *tenantState, s *Sequence, chunk *Chunk, now time.Time) past {
	if chunk.Late || (s != nil && !s.followsEnd) {
		return past{late: chunk.Late}
	}
	key, found := b.closedKeys.find(chunk.Hash^owner.salt, now)
	return past{ended: key.Ended, late: key.covers(chunk, s != nil), startGone: chunk.Offset > 0 || (found && key.continuedBy(chunk))}
}

func (b *Buffer) start(owner *tenantState, chunk *Chunk, startGone bool, now time.Time) *Sequence {
	s := newSequence(owner, chunk)
	s.Cut.Start, s.opened, s.lastTick = startGone, now, owner.clock.ticks
	owner.open[s.Hash] = s
	owner.byActivity.pushBack(s)
	b.byAge.pushBack(s)
	b.open++
	b.openLedger.add(s.Bytes, s.Origins)
	return s
}

// passThrough closes a chunk by itself, and leaves its key's sequence alone.
func (b *Buffer) passThrough(owner *tenantState, chunk *Chunk) {
	s := newSequence(owner, chunk)
	s.extend(chunk)
	s.Cause, s.Cut.Start, s.Cut.End = Late, true, true
	b.handOver(s)
}

// cut closes a sequence whose end may be yet to come.
func (b *Buffer) cut(s *Sequence, cause Cause, now time.Time) {
	s.Cut.End = true
	b.close(s, cause, now)
}

func (b *Buffer) close(s *Sequence, cause Cause, now time.Time) {
	s.Cause = cause
	delete(s.owner.open, s.Hash)
	s.owner.byActivity.remove(s)
	b.byAge.remove(s)
	b.open--
	b.openLedger.remove(s.Bytes, s.Origins)
	if key, ok := s.ClosedKey(); ok {
		b.closedKeys.add(key, now)
	}
	b.handOver(s)
}

func (b *Buffer) handOver(s *Sequence) {
	s.sortByTime()
	b.closedLedger.add(s.Bytes, s.Origins)
	s.owner.closedBytes += s.Bytes
	b.closed = append(b.closed, s)
}

func (b *Buffer) takeClosed() []*Sequence {
	closed := b.closed
	b.closed = nil
	return closed
}

// CloseAll cuts every open sequence, for shutdown.
func (b *Buffer) CloseAll() []*Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	for now := time.Now(); b.byAge.front != nil; {
		b.cut(b.byAge.front, Shutdown, now)
	}
	return b.takeClosed()
}

// Release frees the room of closed sequences that have been dealt with.
func (b *Buffer) Release(closed []*Sequence) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range closed {
		b.closedLedger.remove(s.Bytes, s.Origins)
		s.owner.closedBytes -= s.Bytes
		b.dropIfUnused(s.owner)
	}
	if b.freed != nil {
		close(b.freed)
		b.freed = nil
	}
}

func (b *Buffer) tenant(id tenant.ID) *tenantState {
	found := b.tenants[id]
	if found == nil {
		found = &tenantState{id: id, salt: xxhash.Sum64String(string(id)), open: map[uint64]*Sequence{}, byActivity: list{order: byActivity}}
		b.tenants[id] = found
	}
	return found
}

func (b *Buffer) dropIfUnused(owner *tenantState) {
	if len(owner.open) == 0 && owner.closedBytes == 0 && owner.clock.unanswered == 0 {
		delete(b.tenants, owner.id)
	}
}
