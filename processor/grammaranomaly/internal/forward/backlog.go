package forward

import (
	"cmp"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

const (
	slotLength = 10 * time.Minute
	// slotsAhead is how far a record may get ahead of a held one. With its own slot and
	// maxOvertaking, that is well under Loki's hour.
	slotsAhead = 2
	// maxOrderedHolding is the longest holding that keeps live logs within those slots. With
	// more, they would wait as a backlog does, so no order is kept.
	maxOrderedHolding = slotsAhead * slotLength
)

// A backlog is an instance's records that have not been queued yet, from the time that an
// old one is held. Hours of them can come in a second, and must still leave about in order.
type backlog struct {
	slots []*slot // in order; the first has records
}

type slot struct {
	number  origin.Slot
	records int
	waiting []*Parcel
}

// slotOf counts a record that has no time, or one in the future, as written now.
func slotOf(stamp pcommon.Timestamp, now time.Time) origin.Slot {
	latest := pcommon.NewTimestampFromTime(now)
	return 1 + origin.Slot(min(cmp.Or(stamp, latest), latest)/pcommon.Timestamp(slotLength))
}

// isOld reports whether a record of a slot is so far behind the clock that it is not live.
func isOld(number origin.Slot, now time.Time) bool { return number+slotsAhead < slotOf(0, now) }

func (b *backlog) search(number origin.Slot) (int, bool) {
	return slices.BinarySearchFunc(b.slots, number, func(s *slot, number origin.Slot) int { return cmp.Compare(s.number, number) })
}

// slot returns a slot that has records.
func (b *backlog) slot(number origin.Slot) *slot {
	at, _ := b.search(number)
	return b.slots[at]
}

func (b *backlog) add(number origin.Slot) {
	at, ok := b.search(number)
	if !ok {
		b.slots = slices.Insert(b.slots, at, &slot{number: number})
	}
	b.slots[at].records++
}

func (b *backlog) newest() origin.Slot {
	if len(b.slots) == 0 {
		return 0
	}
	return b.slots[len(b.slots)-1].number
}

func (b *backlog) holdsBack(number origin.Slot) bool { return number > b.slots[0].number+slotsAhead }

// remove notes that some records are queued, and returns the parcels that waited for them.
func (b *backlog) remove(from *slot, records int) (woken []*Parcel) {
	if from.records -= records; b.slots[0].records > 0 {
		return nil
	}
	for len(b.slots) > 0 && b.slots[0].records == 0 {
		b.slots[0], b.slots = nil, b.slots[1:]
	}
	for _, s := range b.slots {
		if b.holdsBack(s.number) {
			break
		}
		woken, s.waiting = append(woken, s.waiting...), nil
	}
	return woken
}
