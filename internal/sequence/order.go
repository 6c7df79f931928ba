package sequence

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// Order puts steps, which are in order of arrival, in the order in which they were
// written. Observed times settle ties, and then the order of arrival. It returns
// where each step was, or nil if none had to move.
//
// Models of format 1 were trained on an order in which times in the text had no
// part, and need ignoresTextTimes.
func Order(steps []Step, ignoresTextTimes bool) (from []int) {
	goesByTime := func(step *Step) bool { return step.Time != 0 && (!ignoresTextTimes || !step.Is(TimeInText)) }
	if len(steps) == 0 || isInOrder(steps, goesByTime) {
		return nil
	}

	type place struct {
		from         int
		time, sortBy int64
	}
	places := make([]place, len(steps))
	var observed int64
	for i := range places {
		switch step := &steps[i]; {
		case step.Observed != 0:
			observed = step.Observed
		case observed != 0 && goesByTime(step): // beside observed times, its own stands in
			observed = step.Time
		}
		places[i] = place{from: i, time: steps[i].Time, sortBy: observed}
	}
	sort := func() {
		slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(a.sortBy, b.sortBy) })
	}
	sort()
	timeOf := func(p *place) *int64 { return &p.time }
	logrecord.Align(places, timeOf)
	carryPastClockChange(places, timeOf)
	// A record without a time stays behind the one before it.
	var last int64
	for i := range places {
		step := &steps[places[i].from]
		step.Time = places[i].time
		if goesByTime(step) {
			last = step.Time
		}
		places[i].sortBy = last
	}
	sort()

	from = make([]int, len(places))
	for i := range places {
		from[i] = places[i].from
	}
	Permute(steps, from)
	return from
}

// isInOrder is the quick answer for records that came as they were written.
func isInOrder(steps []Step, goesByTime func(*Step) bool) bool {
	for i := 1; i < len(steps); i++ {
		before, step := &steps[i-1], &steps[i]
		if step.Time < before.Time || step.Observed < before.Observed && (step.Time == before.Time || !goesByTime(step) || !goesByTime(before)) {
			return false
		}
	}
	// Times without a date that are far apart may be from both sides of midnight.
	first, last := steps[0].Time, steps[len(steps)-1].Time
	return logrecord.PrecisionOf(first) == logrecord.PrecisionOf(last) && (IsDated(first) || last-first < int64(time.Hour))
}

// Permute moves values as their steps were moved. Either list may be empty.
func Permute[T any](values []T, from []int) {
	if len(from) == 0 {
		return
	}
	var room [16]T // spares a usual request an allocation
	before := append(room[:0], values...)
	for i := range values {
		values[i] = before[from[i]]
	}
}
