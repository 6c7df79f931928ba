package forward

import (
	"cmp"
	"iter"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

type backlogKey struct {
	tenant   tenant.ID
	instance origin.Instance
}

// Expect announces the chunks of one batch, all of whose records will be pushed. It gives
// those in a backlog their slots, so that what comes after them does not get far ahead.
func (o *Outbox) Expect(id tenant.ID, chunks []buffer.Chunk) {
	now := time.Now()
	o.mu.Lock()
	defer o.mu.Unlock()
	places := o.placesOf(id, chunks, now)
	if len(places) == 0 {
		return
	}
	var at place
	var last *origin.Origin
	for item, chunk := range itemsOf(chunks) {
		if item.Origin != last {
			at, last = places[item.Origin.Instance()], item.Origin
		}
		if at.backlog != nil {
			item.Slot = slotOf(stampOf(item, chunk), now)
			if !chunk.Restored { // those come key by key, so their order says nothing
				item.Slot = max(item.Slot, at.least)
			}
			at.backlog.add(item.Slot)
		}
	}
}

// A place is where a batch's records of one instance go. One that comes out of order joins
// the slot that was the newest before the batch, and so holds back nothing more.
type place struct {
	backlog *backlog
	least   origin.Slot
}

// placesOf has the chunks' instances that have a backlog, and begins one where an old record is held.
func (o *Outbox) placesOf(id tenant.ID, chunks []buffer.Chunk, now time.Time) (places map[origin.Instance]place) {
	var placed *origin.Origin
	for item, chunk := range itemsOf(chunks) {
		if item.Origin == placed {
			continue
		}
		key := backlogKey{id, item.Origin.Instance()}
		b := o.backlogs[key]
		if b == nil {
			if !o.beginsBacklog(item, chunk, now) {
				continue
			}
			b = &backlog{}
			o.backlogs[key] = b
		}
		if places == nil {
			places = map[origin.Instance]place{}
		}
		places[key.instance], placed = place{b, b.newest()}, item.Origin
	}
	return places
}

func (o *Outbox) beginsBacklog(item *buffer.Item, chunk *buffer.Chunk, now time.Time) bool {
	return chunk.Kind == buffer.Held && o.MaxAge <= maxOrderedHolding-chunk.Window.Length && isOld(slotOf(stampOf(item, chunk), now), now)
}

// itemsOf yields the records that are to go out from the buffer.
func itemsOf(chunks []buffer.Chunk) iter.Seq2[*buffer.Item, *buffer.Chunk] {
	return func(yield func(*buffer.Item, *buffer.Chunk) bool) {
		for i := range chunks {
			if !chunks[i].Kind.KeepsRecords() {
				continue
			}
			for _, item := range chunks[i].Items {
				if !yield(item, &chunks[i]) {
					return
				}
			}
		}
	}
}

func stampOf(item *buffer.Item, chunk *buffer.Chunk) pcommon.Timestamp {
	if chunk.Kind == buffer.Held {
		return pcommon.Timestamp(item.Stamp())
	}
	return item.Log.Stamp()
}

// holdsBack reports whether some record of a batch would get too far ahead of a held one.
func (o *Outbox) holdsBack(id tenant.ID, logs plog.Logs) bool {
	if len(o.backlogs) == 0 {
		return false
	}
	now := time.Now()
	for _, resource := range logs.ResourceLogs().All() {
		b := o.backlogs[backlogKey{id, origin.InstanceOf(resource.Resource())}]
		if b == nil {
			continue
		}
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				if b.holdsBack(slotOf(cmp.Or(record.Timestamp(), record.ObservedTimestamp()), now)) {
					return true
				}
			}
		}
	}
	return false
}

// WaitingBytes returns the memory of the parcels that wait for held records.
func (o *Outbox) WaitingBytes() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.waitingBytes
}

// queueInOrder queues a parcel, or as much of it as a backlog allows, and all that waited for it.
func (o *Outbox) queueInOrder(parcel *Parcel, now time.Time) {
	if len(o.backlogs) == 0 { // so no record has a slot
		o.enqueue(parcel)
		return
	}
	todo := []*Parcel{parcel}
	if o.blockedIn(parcel) != nil {
		todo = parcel.bySlot()
	}
	for ; len(todo) > 0; todo = todo[1:] {
		next := todo[0]
		if s := o.blockedIn(next); s != nil {
			s.waiting, o.waitingBytes = append(s.waiting, next), o.waitingBytes+next.noteWaiting(1)
			continue
		}
		for key, run := range next.slotRuns(0) {
			b := o.backlogs[key]
			s := b.slot(run.slot())
			next.isOld = next.isOld || isOld(s.number, now)
			for _, woken := range b.remove(s, run.to-run.from) {
				todo, o.waitingBytes = append(todo, woken), o.waitingBytes+woken.noteWaiting(-1)
			}
			if len(b.slots) == 0 {
				delete(o.backlogs, key)
			}
		}
		o.enqueue(next)
	}
}

// blockedIn returns a slot of the parcel's that is held back, if there is one.
func (o *Outbox) blockedIn(parcel *Parcel) *slot {
	for key, run := range parcel.slotRuns(int(parcel.free)) {
		if b := o.backlogs[key]; b.holdsBack(run.slot()) {
			parcel.free = int32(run.from)
			return b.slot(run.slot())
		}
	}
	parcel.free = int32(len(parcel.Records))
	return nil
}

// abandonWaiting leaves to storage what waits for the held records that stay there.
func (o *Outbox) abandonWaiting() {
	var waiting []*Parcel
	o.mu.Lock()
	for _, b := range o.backlogs {
		for _, s := range b.slots {
			waiting, s.waiting = append(waiting, s.waiting...), nil
		}
	}
	o.mu.Unlock()
	for _, parcel := range waiting {
		o.finish(parcel.asOneBatch(), false)
	}
}
