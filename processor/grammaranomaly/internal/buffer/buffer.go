// Package buffer is the first stage: it holds the records of each key, and
// decides when their time is up.
//
// A Reader turns a batch into chunks: the records that one key has in it. That
// changes nothing, so the batch can still be refused whole. All work for single
// records is done by then, so the Buffer's one lock is taken briefly, and a few
// times a batch.
//
// The Buffer collects a key's records as they come. Only when some must close does it
// have package sequence mark the repeats, put them in order and split them. So within
// the grace and the limits, a sequence does not depend on how its records were
// delivered. A closed one is not changed again.
package buffer

import (
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Limits bound a Buffer. All but EndGrace are positive.
type Limits struct {
	Tenants   int
	Sequences int
	Records   int // in one sequence
	Bytes     int // open, and closed but not yet released

	IdleTimeout time.Duration
	MaxAge      time.Duration
	EndGrace    time.Duration
	// HasTenants is set if there can be several, so that none may take all the room.
	HasTenants bool
	// HasStartWhen is set if records say where sequences start, so that it need not be guessed.
	HasStartWhen bool
}

// Tight limits make more late records, so they must not shrink the memory of them.
const (
	minClosedKeys = 10_000
	minRetention  = 5 * time.Minute
)

// Buffer holds the open sequences, and accounts for closed ones until they are
// released. It is safe for concurrent use.
type Buffer struct {
	limits Limits

	mu           sync.Mutex
	tenants      map[tenant.ID]*tenantState
	byAge        ageQueue
	closedKeys   closedKeys
	open         int
	room         int // the limit on bytes, less what is reserved
	openLedger   ledger
	closedLedger ledger
	freed        chan struct{} // closed to wake those who wait for room
	batches      uint32
	streams      streams
	flows        recent[*flow] // by tenant
	replays      sequence.Replays
	// openers is from one round of learning.
	openers sequence.Openers
	round   int32

	// Of the call that holds mu.
	now    time.Time
	closed []*Sequence
}

// tenantState is one tenant's share of the buffer. It exists while the tenant has data.
type tenantState struct {
	id          tenant.ID
	salt        uint64
	open        map[uint64]*openKey
	byActivity  list
	closedBytes int
	clock       idleClock
	retries     retries
	flow        *flow
	lastTick    int64   // at the last record
	graces      []grace // oldest first
}

// touch notes that a key is active now.
func (t *tenantState) touch(o *openKey) {
	if o.lastTick != t.clock.ticks {
		o.lastTick = t.clock.ticks
		t.byActivity.remove(o)
		t.byActivity.pushBack(o)
	}
}

// New returns an empty buffer.
func New(limits Limits) *Buffer {
	return &Buffer{
		limits:       limits,
		room:         limits.Bytes,
		tenants:      map[tenant.ID]*tenantState{},
		openLedger:   ledger{users: map[*origin.Origin]int{}},
		closedLedger: ledger{users: map[*origin.Origin]int{}},
		streams:      newStreams(),
		flows:        recent[*flow]{capacity: limits.Tenants},
		closedKeys: closedKeys{
			keys:      recent[agedKey]{capacity: max(limits.Sequences, minClosedKeys)},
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

// Add puts a batch's chunks with their keys, and returns the sequences that close.
// The caller owns those, and must Release them.
func (b *Buffer) Add(id tenant.ID, chunks []Chunk) []*Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	owner := b.tenant(id)
	b.now, owner.lastTick = time.Now(), owner.clock.ticks
	for i := range chunks {
		b.add(owner, &chunks[i])
		// Without a grace, earlier records later in the batch still belong.
		if b.limits.EndGrace == 0 && (i+1 == len(chunks) || chunks[i+1].Hash != chunks[i].Hash) {
			b.closeAfterGrace(owner, owner.clock.ticks)
		}
		for b.open > b.limits.Sequences || b.openLedger.bytes > b.openRoom() {
			b.makeRoom()
		}
	}
	return b.takeClosed()
}

// openRoom keeps a quarter of the bytes free for sequences on their way out.
func (b *Buffer) openRoom() int { return b.room - b.room/4 }

// CutOldest cuts one key, if the open ones have no room beside so many bytes that wait for them.
func (b *Buffer) CutOldest(waitingBytes int) []*Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.limits.HasTenants {
		waitingBytes *= 2 // as admission counts them
	}
	if b.now = time.Now(); b.open > 0 && b.openLedger.bytes+waitingBytes > b.openRoom() {
		b.cut(b.byAge.oldest(), NoRoom)
	}
	return b.takeClosed()
}

func (b *Buffer) add(owner *tenantState, chunk *Chunk) {
	if chunk.Kind == Unscored || chunk.Late {
		b.passThrough(owner, chunk)
		return
	}
	o := b.keyFor(owner, chunk)
	bytes, origins, steps, split := o.Bytes, len(o.Origins), len(o.Steps), o.hasBoundary
	o.extend(chunk)
	b.openLedger.add(o.Bytes-bytes, o.Origins[origins:])
	o.noteArrival(b.now, b.limits.MaxAge)
	owner.touch(o)
	if chunk.ends() || chunk.starts() {
		owner.beginGrace(o)
	}

	owner.flow.note(o.Steps[steps:], b.now)
	for i := steps; i < len(o.Steps); i++ {
		b.replays.Remember(owner.salt, &o.Steps[i])
	}
	if chunk.kafka != nil {
		chunk.kafka.NoteNewest(o.newest)
	}
	if chunk.Restored {
		b.batches = chunk.Batch
	}
	if chunk.Round != b.round {
		b.openers, b.round = sequence.Openers{}, chunk.Round
	}
	if chunk.Kind == Learning && !split && !o.followsEnd && !o.Cut.Start {
		b.openers.Count(o.PartitionName, o.Steps[0].Event, o.Steps[steps:], steps == 0)
		b.openers.NotePauses(o.Steps[max(steps-1, 0):])
	}
}

// keyFor returns the open key that a chunk joins, after closing what is in its way.
func (b *Buffer) keyFor(owner *tenantState, chunk *Chunk) *openKey {
	isFull := func(o *openKey) bool { return len(o.Steps)+len(chunk.Items) > b.limits.Records }
	o := owner.open[chunk.Hash]
	if o != nil && o.hasBoundary && isFull(o) {
		o.gracedThrough = o.batches
		b.closeEnded(o, true)
	}
	switch {
	case o == nil || !o.isOpen:
		return b.start(owner, chunk)
	case !o.accepts(chunk):
		b.cut(o, Handover)
	case !isFull(o):
		return o
	case o.Window.Length > 0:
		// A window has no start or end to miss, so each piece is whole.
		b.close(o, TooLong)
		next := b.start(owner, chunk)
		next.Cut.Start = false
		return next
	case chunk.starts():
		b.close(o, NextStart)
	default:
		b.cut(o, TooLong)
	}
	return b.start(owner, chunk)
}

func (b *Buffer) start(owner *tenantState, chunk *Chunk) *openKey {
	o := newOpenKey(owner, chunk)
	closed, wasClosed := b.closedKeys.find(chunk.Hash^owner.salt, b.now)
	o.followsClosed, o.followsEnd = wasClosed, closed.Ended
	o.Cut.Start = wasClosed && !closed.Ended || chunk.Restored && chunk.Offset > 0 && !closed.Ended
	o.isOpen, o.opened, o.lastTick, o.stream = true, b.now, owner.clock.ticks, b.streams.of(owner, chunk, b.now)

	owner.open[o.Hash] = o
	owner.byActivity.pushBack(o)
	b.byAge.add(o)
	b.open++
	b.openLedger.add(o.Bytes, o.Origins)
	if o.Window.Length > 0 {
		owner.meetNeighbours(o)
	}
	return o
}

// passThrough closes a chunk by itself, and leaves its key alone.
func (b *Buffer) passThrough(owner *tenantState, chunk *Chunk) {
	o := newOpenKey(owner, chunk)
	o.extend(chunk)
	if o.Kind != Unscored {
		o.arrange()
	}
	o.Ending, o.Cut = Late, sequence.BothEnds
	b.handOver(&o.Sequence)
}

// EndRestoring comes after the stored chunks are added. What follows is new to us.
func (b *Buffer) EndRestoring() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.streams = newStreams()
}

// CloseAll cuts every open sequence, for shutdown.
func (b *Buffer) CloseAll() []*Sequence {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.now = time.Now()
	for o := b.byAge.oldest(); o != nil; o = b.byAge.oldest() {
		b.cut(o, Shutdown)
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
		found = &tenantState{id: id, salt: saltOf(id), open: map[uint64]*openKey{}, byActivity: list{order: byActivity}}
		found.flow = b.flowOf(found.salt)
		b.tenants[id] = found
	}
	return found
}

// saltOf keeps a tenant's keys apart in what all tenants share.
func saltOf(id tenant.ID) uint64 { return xxhash.Sum64String(string(id)) }

func (b *Buffer) dropIfUnused(owner *tenantState) {
	if len(owner.open) == 0 && owner.closedBytes == 0 && owner.clock.unanswered == 0 {
		delete(b.tenants, owner.id)
	}
}
