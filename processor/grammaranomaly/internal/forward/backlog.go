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
	// maxCatchingUp is how much less a record may lag behind the clock than a held one that it
	// overtakes. With a slot, the default max_age and maxOvertaking, that is under Loki's hour.
	maxCatchingUp = 2 * slotLength
)

// A backlog is an instance's records that have not been queued yet, from the time that an
// old one is held. Hours of them can come in a second, and must still leave about in order.
type backlog struct {
	slots []*slot // in order; the first has records
}

type slot struct {
	number  origin.Slot
	lag     time.Duration // behind the clock, when its first record came
	records int
	waiting []*Parcel
}

// slotOf counts a record that has no time, or one in the future, as written now.
func slotOf(stamp pcommon.Timestamp, now time.Time) origin.Slot {
	latest := pcommon.NewTimestampFromTime(now)
	return 1 + origin.Slot(min(cmp.Or(stamp, latest), latest)/pcommon.Timestamp(slotLength))
}

func lagOf(number origin.Slot, now time.Time) time.Duration {
	return now.Sub(time.Unix(0, int64(number-1)*int64(slotLength)))
}

func (b *backlog) search(number origin.Slot) (int, bool) {
	return slices.BinarySearchFunc(b.slots, number, func(s *slot, number origin.Slot) int { return cmp.Compare(s.number, number) })
}

// slot returns a slot that has records.
func (b *backlog) slot(number origin.Slot) *slot {
	at, _ := b.search(number)
	return b.slots[at]
}

func (b *backlog) add(number origin.Slot, now time.Time) {
	at, ok := b.search(number)
	if !ok {
		b.slots = slices.Insert(b.slots, at, &slot{number: number, lag: lagOf(number, now)})
	}
	b.slots[at].records++
}

func (b *backlog) newest() origin.Slot {
	if len(b.slots) == 0 {
		return 0
	}
	return b.slots[len(b.slots)-1].number
}

// holdsBack is never true of live logs, nor of those whose clock is merely wrong.
func (b *backlog) holdsBack(lag time.Duration) bool { return b.slots[0].lag-lag > maxCatchingUp }

// remove notes that some records are queued, and returns the parcels that waited for them.
func (b *backlog) remove(from *slot, records int) (woken []*Parcel) {
	if from.records -= records; b.slots[0].records > 0 {
		return nil
	}
	for len(b.slots) > 0 && b.slots[0].records == 0 {
		b.slots[0], b.slots = nil, b.slots[1:]
	}
	for _, s := range b.slots {
		if b.holdsBack(s.lag) {
			break
		}
		woken, s.waiting = append(woken, s.waiting...), nil
	}
	return woken
}
