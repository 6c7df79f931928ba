package sequence

import (
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// Limits bound a Table. All are positive.
type Limits struct {
	Tenants   int
	Sequences int
	Records   int // in one sequence
	Bytes     int // open, and closed but not yet settled

	IdleTimeout time.Duration
	MaxAge      time.Duration
}

// Tight limits make more late records, so they must not shrink the memory of them.
const (
	minRecent    = 10_000
	minRetention = 5 * time.Minute
)

// Table holds the open sequences, and accounts for closed ones until they are
// settled. It is safe for concurrent use.
type Table struct {
	limits Limits

	mu           sync.Mutex
	lanes        map[tenant.ID]*lane
	byAge        list
	recent       recent
	open         int
	openLedger   ledger
	closedLedger ledger
	freed        chan struct{} // closed to wake those who wait for room
	closed       []*Sequence   // by the call that holds mu
}

// lane is one tenant's share of the table. It exists while the tenant has data.
type lane struct {
	id          tenant.ID
	salt        uint64
	open        map[uint64]*Sequence
	byActivity  list
	closedBytes int
	clock       idleClock
}

// NewTable returns an empty table.
func NewTable(limits Limits) *Table {
	return &Table{
		limits:       limits,
		lanes:        map[tenant.ID]*lane{},
		byAge:        list{order: byAge},
		openLedger:   ledger{users: map[*origin.Origin]int{}},
		closedLedger: ledger{users: map[*origin.Origin]int{}},
		recent: recent{
			capacity:  max(limits.Sequences, minRecent),
			retention: max(limits.MaxAge, limits.IdleTimeout, minRetention),
			epoch:     time.Now(),
		},
	}
}

// Usage returns the number of open sequences and the bytes accounted for.
func (t *Table) Usage() (open, bytes int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.open, t.openLedger.bytes + t.closedLedger.bytes
}

// Add puts a batch's chunks into their sequences, and returns those that close.
// The caller owns closed sequences, and must Settle them.
func (t *Table) Add(id tenant.ID, chunks []Chunk) []*Sequence {
	t.mu.Lock()
	defer t.mu.Unlock()
	lane, now := t.lane(id), time.Now()
	for i := range chunks {
		t.add(lane, &chunks[i], now)
		// A quarter of the bytes is kept free for sequences on their way out.
		for t.open > t.limits.Sequences || t.openLedger.bytes > t.limits.Bytes-t.limits.Bytes/4 {
			t.cut(t.byAge.front, OverLimit, now)
		}
	}
	return t.takeClosed()
}

func (t *Table) add(lane *lane, chunk *Chunk, now time.Time) {
	if chunk.Kind == Loose {
		t.passThrough(lane, chunk)
		return
	}
	s := lane.open[chunk.Hash]
	past := t.lookBack(lane, s, chunk, now)
	if past.stray {
		t.passThrough(lane, chunk)
		return
	}

	switch {
	case s == nil:
		s = t.start(lane, chunk, past.late, now)
		s.followsEnd = past.ended
	case !s.accepts(chunk):
		t.cut(s, Handover, now)
		s = t.start(lane, chunk, true, now)
	case len(s.Steps)+len(chunk.Items) > t.limits.Records:
		t.cut(s, OverLimit, now)
		s = t.start(lane, chunk, true, now)
	case s.lastTick != lane.clock.ticks:
		s.lastTick = lane.clock.ticks
		lane.byActivity.remove(s)
		lane.byActivity.pushBack(s)
	}
	bytes, origins := s.Bytes, len(s.Origins)
	s.extend(chunk)
	t.openLedger.add(s.Bytes-bytes, s.Origins[origins:])

	if chunk.Ends {
		s.endTime = chunk.Items[len(chunk.Items)-1].Time
		t.close(s, Ended, now)
	}
}

// past is what the closed sequences of a key say about a chunk.
type past struct {
	ended bool // the last of them met end_when
	stray bool // the chunk is wholly of that one, or was seen before
	late  bool // the chunk would open a sequence whose start has gone
}

// lookBack takes the key's open sequence, or nil.
func (t *Table) lookBack(lane *lane, s *Sequence, chunk *Chunk, now time.Time) past {
	if chunk.Stray || (s != nil && !s.followsEnd) {
		return past{stray: chunk.Stray}
	}
	mark, found := t.recent.find(chunk.Hash^lane.salt, now)
	return past{ended: mark.Ended, stray: mark.covers(chunk, s != nil), late: chunk.Offset > 0 || (found && mark.continuedBy(chunk))}
}

func (t *Table) start(lane *lane, chunk *Chunk, late bool, now time.Time) *Sequence {
	s := newSequence(lane, chunk)
	s.Cut.Start, s.opened, s.lastTick = late, now, lane.clock.ticks
	lane.open[s.Hash] = s
	lane.byActivity.pushBack(s)
	t.byAge.pushBack(s)
	t.open++
	t.openLedger.add(s.Bytes, s.Origins)
	return s
}

// passThrough closes a chunk by itself, and leaves its key's sequence alone.
func (t *Table) passThrough(lane *lane, chunk *Chunk) {
	s := newSequence(lane, chunk)
	s.extend(chunk)
	s.Cause, s.Cut.Start, s.Cut.End = Late, true, true
	t.handOver(s)
}

// cut closes a sequence whose end may be yet to come.
func (t *Table) cut(s *Sequence, cause Cause, now time.Time) {
	s.Cut.End = true
	t.close(s, cause, now)
}

func (t *Table) close(s *Sequence, cause Cause, now time.Time) {
	s.Cause = cause
	delete(s.lane.open, s.Hash)
	s.lane.byActivity.remove(s)
	t.byAge.remove(s)
	t.open--
	t.openLedger.remove(s.Bytes, s.Origins)
	if mark, ok := s.Mark(); ok {
		t.recent.add(mark, now)
	}
	t.handOver(s)
}

func (t *Table) handOver(s *Sequence) {
	t.closedLedger.add(s.Bytes, s.Origins)
	s.lane.closedBytes += s.Bytes
	t.closed = append(t.closed, s)
}

func (t *Table) takeClosed() []*Sequence {
	closed := t.closed
	t.closed = nil
	return closed
}

// CloseAll cuts every open sequence, for shutdown.
func (t *Table) CloseAll() []*Sequence {
	t.mu.Lock()
	defer t.mu.Unlock()
	for now := time.Now(); t.byAge.front != nil; {
		t.cut(t.byAge.front, Shutdown, now)
	}
	return t.takeClosed()
}

// Settle frees the room of closed sequences that have been dealt with.
func (t *Table) Settle(closed []*Sequence) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, s := range closed {
		t.closedLedger.remove(s.Bytes, s.Origins)
		s.lane.closedBytes -= s.Bytes
		t.dropIfUnused(s.lane)
	}
	if t.freed != nil {
		close(t.freed)
		t.freed = nil
	}
}

func (t *Table) lane(id tenant.ID) *lane {
	found := t.lanes[id]
	if found == nil {
		found = &lane{id: id, salt: xxhash.Sum64String(string(id)), open: map[uint64]*Sequence{}, byActivity: list{order: byActivity}}
		t.lanes[id] = found
	}
	return found
}

func (t *Table) dropIfUnused(lane *lane) {
	if len(lane.open) == 0 && lane.closedBytes == 0 && lane.clock.inHand == 0 {
		delete(t.lanes, lane.id)
	}
}
