package activity

import (
	"maps"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

const (
	// Slot is the unit of a time of day.
	Slot        = 10 * time.Minute
	day         = 24 * time.Hour
	slotsPerDay = int64(day / Slot)
	// margin is the slots by which a job may begin earlier, or end later, than it did.
	margin = 2
	// maxHabits bounds those of a profile.
	maxHabits = 4096
	// maxHabitSlots is how much of a day one may take. More is no job, but the system's nature.
	maxHabitSlots = slotsPerDay / 3
)

// Habits has the times of day, in UTC, at which a cause is normal.
type Habits map[finding.Cause]slots

type slots [(slotsPerDay + 63) / 64]uint64

func slotOf(at int64) int64 { return at / int64(Slot) }

func ofDay(slot int64) int64 { return (slot%slotsPerDay + slotsPerDay) % slotsPerDay }

func (s *slots) add(slot int64) { s[ofDay(slot)/64] |= 1 << (ofDay(slot) % 64) }

func (s slots) has(slot int64) bool { return s[ofDay(slot)/64]&(1<<(ofDay(slot)%64)) != 0 }

func (h Habits) has(cause finding.Cause, at int64) bool {
	if len(h) == 0 {
		return false
	}
	return h[cause].has(slotOf(at))
}

func (h Habits) add(cause finding.Cause, more slots) {
	had, known := h[cause]
	if more == (slots{}) || !known && len(h) >= maxHabits {
		return
	}
	for i := range had {
		had[i] |= more[i]
	}
	h[cause] = had
}

func (h Habits) causes() []finding.Cause { return slices.Sorted(maps.Keys(h)) }

// A Spell is a stretch of time in which training had too much of something.
type Spell struct{ From, To int64 }

// Note makes a habit of the times of day that have spells on two days or more, and on
// at least a third of the days that training covered. The spells are in order of time.
func (h Habits) Note(cause finding.Cause, spells []Spell, trained time.Duration) {
	var days [slotsPerDay]int
	covered := int64(-1 << 62)
	for _, spell := range spells {
		from, to := max(slotOf(spell.From)-margin, covered+1), slotOf(spell.To)+margin
		for slot := from; slot <= min(to, from+maxHabitSlots); slot++ {
			days[ofDay(slot)]++
		}
		covered = max(covered, to)
	}
	var usual slots
	length := int64(0)
	for slot, count := range days {
		if count >= max(2, int(trained/day/3)) {
			usual.add(int64(slot))
			length++
		}
	}
	if length <= maxHabitSlots {
		h.add(cause, usual)
	}
}
