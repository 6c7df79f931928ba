package buffer

import (
	"cmp"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// arrange marks the key's repeats, and puts its records in the order in which they
// were written. Observed times settle ties, and then the order of arrival.
func (o *openKey) arrange() {
	if o.mayRepeat {
		markRepeats(o.Steps)
	}
	if o.isInOrder() {
		return
	}

	type place struct {
		from         int
		time, sortBy int64
	}
	places := make([]place, len(o.Steps))
	for i := range places {
		step := &o.Steps[i]
		places[i] = place{from: i, time: step.Time, sortBy: step.Observed}
		if step.Observed == 0 && o.orders(step) {
			places[i].sortBy = o.seenBefore(step)
		}
	}
	sort := func() {
		slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(a.sortBy, b.sortBy) })
	}
	sort()
	logrecord.Align(places, func(p *place) *int64 { return &p.time })
	// A record without a time stays behind the one before it.
	var last int64
	for i := range places {
		step := &o.Steps[places[i].from]
		step.Time = places[i].time
		if o.orders(step) {
			last = step.Time
		}
		places[i].sortBy = last
	}
	sort()
	o.reorder(func(i int) int { return places[i].from })
}

// seenBefore stands in for a missing observed time, beside records that have one.
func (o *openKey) seenBefore(step *Step) int64 {
	if o.Steps[0].Observed == 0 {
		return 0
	}
	return step.Time
}

// orders reports whether a step's Time decides its place.
func (id *Identity) orders(step *Step) bool {
	return step.Time != 0 && (!id.ignoresTextTimes || !step.is(TimeInText))
}

// isInOrder is the quick answer for records that came as they were written.
func (o *openKey) isInOrder() bool {
	precision := logrecord.PrecisionOf(o.Steps[0].Time)
	for i := 1; i < len(o.Steps); i++ {
		before, step := &o.Steps[i-1], &o.Steps[i]
		if step.Time < before.Time || step.Observed < before.Observed && (step.Time == before.Time || !o.orders(step) || !o.orders(before)) {
			return false
		}
	}
	return precision == logrecord.PrecisionOf(o.Steps[len(o.Steps)-1].Time) && (precision == logrecord.Dated || o.spansLittle())
}

// spansLittle reports whether times without a date cannot be from both sides of midnight.
func (o *openKey) spansLittle() bool {
	return o.Steps[len(o.Steps)-1].Time-o.Steps[0].Time < int64(time.Hour)
}

// reorder gives each position the step, record and entry of another.
func (s *Sequence) reorder(from func(position int) int) {
	permute(s.Steps, from)
	permute(s.Records, from)
	permute(s.Entries, from)
}

func permute[T any](values []T, from func(int) int) {
	before := slices.Clone(values)
	for i := range values {
		values[i] = before[from(i)]
	}
}

// dropRepeats takes the repeats out of the steps. Their records go last.
func (s *Sequence) dropRepeats() {
	var counted, repeats []int
	if !slices.ContainsFunc(s.Steps, func(step Step) bool { return step.is(repeat) }) {
		return
	}
	for i := range s.Steps {
		if s.Steps[i].is(repeat) {
			repeats = append(repeats, i)
		} else {
			counted = append(counted, i)
		}
	}
	order := slices.Concat(counted, repeats)
	s.reorder(func(i int) int { return order[i] })
	s.Steps = s.Steps[:len(counted)]
}
