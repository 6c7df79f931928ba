package sequence

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// The order of the steps that one clock stamped is firm. Between clocks it is not: one
// may be ahead of the others by any amount, and equal times say nothing. So a sequence
// with unusual successions is judged in the order with the fewest that such a shift,
// and swaps of equal times, can give it. With the bank's clock 3 s ahead:
//
//	as stamped   asked(shop)  saved(shop)  charged(bank)
//	as judged    asked(shop)  charged(bank)  saved(shop)
//
// The steps keep their times. Whether those make a step slow is for the evidence of time to say.

// Edge stands for what is before a sequence's first event, and after its last.
const Edge template.ID = math.MaxUint64

// Successions is what a model knows of the order of events.
type Successions interface {
	// Knows reports whether training saw an event.
	Knows(template.ID) bool
	// Follows reports whether it is usual for one known event, or Edge, to come directly after another.
	Follows(before, after template.ID) bool
}

// These bound the search, so that its cost stays in proportion to the sequence.
const (
	maxSkewedClocks = 3
	maxMisfits      = 8  // that shifts are sought for
	maxShifts       = 48 // that are tried for each skewed clock
	maxTied         = 64 // steps that one may be swapped past
	tieEffort       = 8  // times the length, for each shift
)

// undoSkew reorders steps that are in time order, and returns where each was, or nil. It also
// reports whether that has left no unusual succession.
func undoSkew(steps []Step, model Successions, cut Cut) (from []int, mended bool) {
	if !hasSeveralClocks(steps) {
		return nil, false
	}
	s := skewSearches.Get().(*skewSearch)
	defer s.release()
	s.steps, s.model, s.cut = steps, model, cut
	s.best = s.best[:0]
	for i := range steps {
		s.best = append(s.best, i)
	}
	stamped := s.findMisfits()
	if stamped == 0 {
		return nil, false
	}
	s.readClocks()
	s.fewest = stamped
	s.try(shift{})
	for range maxSkewedClocks {
		if s.fewest == 0 || !s.shiftOneClock() {
			break
		}
	}
	if s.fewest == stamped {
		return nil, false
	}
	from = slices.Clone(s.best)
	Permute(steps, from)
	return from, s.fewest == 0
}

// A skewSearch names steps by their positions as stamped.
type skewSearch struct {
	steps []Step
	model Successions
	cut   Cut

	clocks Clocks
	times  []int64 // with the shifts that have been taken

	best    []int // the best order so far
	fewest  int   // its unusual successions
	misfits []misfit
	shifts  []shift

	// These are of the shift that is being tried.
	shift       shift
	base, order []int
	effort      int
}

// A misfit is an unusual succession. Either step is -1 for the edge.
type misfit struct{ before, after int }

type shift struct {
	clock int
	by    int64
}

var skewSearches = sync.Pool{New: func() any { return &skewSearch{} }}

func (s *skewSearch) release() {
	s.steps, s.model = nil, nil
	skewSearches.Put(s)
}

// readClocks ties a step without a time to the one before it. From a step on that is
// not in time order, as CoarseLast leaves them, none may move.
func (s *skewSearch) readClocks() {
	s.clocks.Read(s.steps)
	s.times = s.times[:0]
	last, pinned := PeriodOf(s.steps).First, false
	for i := range s.steps {
		at := s.steps[i].Time
		pinned = pinned || at != 0 && at < last
		switch {
		case pinned:
			last, s.clocks.Of[i] = math.MaxInt64, -1
		case at != 0:
			last = at
		case i > 0:
			s.clocks.Of[i] = s.clocks.Of[i-1]
		}
		s.times = append(s.times, last)
	}
}

func (s *skewSearch) event(step int) template.ID {
	if step < 0 {
		return Edge
	}
	return s.steps[step].Event
}

// fits takes steps of known events, or -1.
func (s *skewSearch) fits(before, after int) bool {
	return before < 0 && s.cut.Start || after < 0 && s.cut.End || s.model.Follows(s.event(before), s.event(after))
}

// findMisfits counts those of the best order. It looks past unseen events, so that none can hide behind one.
func (s *skewSearch) findMisfits() int {
	s.misfits = s.misfits[:0]
	before := -1
	for _, step := range s.best {
		if s.model.Knows(s.steps[step].Event) {
			if !s.fits(before, step) {
				s.misfits = append(s.misfits, misfit{before, step})
			}
			before = step
		}
	}
	if before >= 0 && !s.fits(before, -1) {
		s.misfits = append(s.misfits, misfit{before, -1})
	}
	return len(s.misfits)
}

// shiftOneClock takes the smallest of the shifts that help most, and reports whether any does.
func (s *skewSearch) shiftOneClock() bool {
	s.findMisfits()
	s.shifts = s.shifts[:0]
	for _, m := range s.misfits[:min(len(s.misfits), maxMisfits)] {
		s.proposeFor(m)
	}
	slices.SortFunc(s.shifts, func(a, b shift) int {
		return cmp.Or(cmp.Compare(max(a.by, -a.by), max(b.by, -b.by)), cmp.Compare(a.by, b.by), a.clock-b.clock)
	})
	s.shifts = slices.Compact(s.shifts)

	var taken shift
	s.base = append(s.base[:0], s.best...)
	for _, one := range s.shifts[:min(len(s.shifts), maxShifts)] {
		if s.fewest > 0 && s.try(one) {
			taken = one
		}
	}
	s.shift = taken
	for step := range s.times {
		s.times[step] = s.timeOf(step)
	}
	return taken.by != 0
}

// proposeFor adds the shifts that give either step of a misfit a usual neighbour.
func (s *skewSearch) proposeFor(m misfit) {
	for step := range s.steps {
		if !s.model.Knows(s.steps[step].Event) {
			continue
		}
		if s.fits(m.before, step) {
			s.proposeTie(step, m.before, m.after)
		}
		if s.fits(step, m.after) {
			s.proposeTie(step, m.after, m.before)
		}
	}
}

// proposeTie adds the shifts that give a step the time of another, or at the edge of the outermost.
func (s *skewSearch) proposeTie(step, other, outermost int) {
	if other < 0 {
		other = outermost
	}
	own, others := s.clocks.Of[step], s.clocks.Of[other]
	if by := s.times[other] - s.times[step]; own != others && min(own, others) >= 0 && by != 0 {
		s.shifts = append(s.shifts, shift{own, by}, shift{others, -by})
	}
}

func (s *skewSearch) timeOf(step int) int64 {
	if s.clocks.Of[step] == s.shift.clock {
		return s.times[step] + s.shift.by
	}
	return s.times[step]
}

// try reports whether a shift gives a better order than the best so far.
func (s *skewSearch) try(one shift) bool {
	s.shift, s.effort = one, tieEffort*len(s.steps)
	if one.by == 0 {
		s.order = append(s.order[:0], s.best...)
	} else {
		s.merge()
	}
	had := s.fewest
	s.extend(0, -1, 0)
	return s.fewest < had
}

// merge puts the shifted clock's steps among the others. Both are in order in base.
func (s *skewSearch) merge() {
	next := func(at int, shifted bool) int {
		for at < len(s.base) && (s.clocks.Of[s.base[at]] == s.shift.clock) != shifted {
			at++
		}
		return at
	}
	s.order = s.order[:0]
	for own, other, end := next(0, true), next(0, false), len(s.base); own < end || other < end; {
		if other == end || own < end && s.timeOf(s.base[own]) < s.timeOf(s.base[other]) {
			s.order, own = append(s.order, s.base[own]), next(own+1, true)
		} else {
			s.order, other = append(s.order, s.base[other]), next(other+1, false)
		}
	}
}

// extend goes through the order from a position on, given the last known step and the
// misfits so far. Where clocks have equal times it tries each clock's next step.
func (s *skewSearch) extend(at, before, misfits int) {
	for ; at < len(s.order) && misfits < s.fewest; at++ {
		s.effort--
		if at+1 < len(s.order) && s.timeOf(s.order[at+1]) == s.timeOf(s.order[at]) && s.swapTies(at, before, misfits) {
			return
		}
		before, misfits = s.after(before, s.order[at], misfits)
	}
	if at == len(s.order) && before >= 0 && !s.fits(before, -1) {
		misfits++
	}
	if misfits < s.fewest {
		s.fewest = misfits
		copy(s.best, s.order)
	}
}

func (s *skewSearch) after(before, step, misfits int) (last, misfitsThen int) {
	switch {
	case !s.model.Knows(s.steps[step].Event):
		return before, misfits
	case s.fits(before, step):
		return step, misfits
	}
	return step, misfits + 1
}

// swapTies goes on with each of the steps that could be at a position, those that fit
// first. It reports false, and does nothing, if there is only one.
func (s *skewSearch) swapTies(at, before, misfits int) bool {
	var room [8]int
	choices := append(room[:0], at)
	for i := at + 1; i < min(len(s.order), at+maxTied) && s.timeOf(s.order[i]) == s.timeOf(s.order[at]); i++ {
		if !slices.ContainsFunc(choices, func(c int) bool { return s.clocks.Of[s.order[c]] == s.clocks.Of[s.order[i]] }) {
			choices = append(choices, i)
		}
	}
	if len(choices) == 1 {
		return false
	}
	for more := range 2 {
		for _, choice := range choices {
			step := s.order[choice]
			if last, then := s.after(before, step, misfits); then == misfits+more && then < s.fewest && s.effort > 0 {
				copy(s.order[at+1:choice+1], s.order[at:choice])
				s.order[at] = step
				s.extend(at+1, last, then)
				copy(s.order[at:choice], s.order[at+1:choice+1])
				s.order[choice] = step
			}
		}
	}
	return true
}
