package timing

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// A table has the pace of each transition.
type table struct {
	paces map[transition]pace
	// quick is, by event, a delay that is never late, which spares most steps a look-up.
	quick   []time.Duration
	tick    time.Duration // the clock's, or one second at most
	slack   time.Duration
	longest time.Duration // of the usual limits
}

// A transition is one event directly after another. With edge at one end, it stands
// for all transitions into or out of the other.
type transition struct{ from, to grammar.Symbol }

// A pace describes the delays of a transition.
type pace struct {
	median, limit, longest time.Duration
	delays                 int
	slowShare              float64 // of the delays, those that are slow
}

const (
	// AmpleDelays attest a pace so well that it speaks for itself. One with fewer delays is only as
	// strict as those of its two events, since concurrent branches interleave in many ways.
	AmpleDelays = 50
	// A step is slow from twice its limit. That is also the least spread.
	slowFactor = 2
)

// newTable learns from the delays of those training sequences that are wanted.
// It returns nil if they have none.
func newTable(samples []profile.Sample, events int, constants *profile.Constants, wanted func(serial int) bool) *table {
	delays, taught, tick := map[transition][]sequence.Delay{}, map[transition]sequence.Delay{}, sequence.DelayOf(time.Second)
	profile.EachTimed(samples, func(serial int, s *profile.Sample, own []sequence.Delay) {
		if s.SetAside() || !s.Picked && !wanted(serial) {
			return
		}
		for at := 1; at < len(own); at++ {
			if own[at] == 0 {
				continue
			}
			from, to := s.Events[at-1], s.Events[at]
			for _, t := range [...]transition{{from, to}, {profile.Edge, to}, {from, profile.Edge}} {
				delays[t] = append(delays[t], own[at])
			}
			if s.Picked {
				taught[transition{from, to}] = max(taught[transition{from, to}], own[at])
			}
			if own[at] > sequence.NoTime {
				tick = min(tick, own[at])
			}
		}
	})
	if len(delays) == 0 {
		return nil
	}
	t := &table{paces: make(map[transition]pace, len(delays)), quick: slices.Repeat([]time.Duration{math.MaxInt64}, events)}
	t.tick = sequence.DurationOf(tick)
	t.slack = t.tick + time.Duration(constants.Jitter*float64(time.Second))
	for key, all := range delays {
		slices.Sort(all)
		// The limit leaves out as many as an invariant may have exceptions.
		p := pace{median: sequence.DurationOf(all[len(all)/2]), limit: sequence.DurationOf(all[int(float64(len(all))*(1-constants.Tolerance()))]), delays: len(all)}
		p.longest = sequence.DurationOf(all[len(all)-1])
		// One example teaches that a delay is normal.
		p.limit = max(p.limit, sequence.DurationOf(taught[key]))
		slow, _ := slices.BinarySearch(all, sequence.DelayOf(t.slowFrom(p)))
		p.slowShare = float64(len(all)-slow) / float64(len(all))
		t.paces[key], t.longest = p, max(t.longest, p.limit)
		if key.to != profile.Edge {
			t.quick[key.to] = min(t.quick[key.to], p.limit)
		}
	}
	return t
}

func (t *table) slowFrom(p pace) time.Duration { return slowFactor*(p.limit+t.slack) - t.slack }

func (t *table) isSlow(step *lateStep) bool { return step.delay >= t.slowFrom(step.pace) }

// paceOf returns the zero pace if nothing is known of the step.
func (t *table) paceOf(from, to grammar.Symbol) pace {
	p := t.paces[transition{from, to}]
	if p.delays >= AmpleDelays {
		return p
	}
	into, outOf := t.paces[transition{profile.Edge, to}], t.paces[transition{from, profile.Edge}]
	if p.delays == 0 {
		p = into
	}
	p.limit = max(p.limit, into.limit, outOf.limit)
	return p
}

// A lateStep is a step that came after its usual limit.
type lateStep struct {
	from, to int // positions
	delay    time.Duration
	pace     pace
	excess   float64 // decades over the limit
	lateness float64
}

// judge fills in how late a step is, and reports whether it is at all.
func (t *table) judge(step *lateStep, from, to grammar.Symbol) bool {
	if step.delay <= t.quick[to] {
		return false
	}
	p := t.paceOf(from, to)
	if p.delays == 0 || step.delay <= p.limit {
		return false
	}
	decades := func(a, b time.Duration) float64 { return math.Log10(float64(a+t.slack) / float64(b+t.slack)) }
	// Few delays show less than the whole spread.
	spread := math.Log10(slowFactor) + decades(p.limit, p.median) + 1/math.Sqrt(float64(p.delays))
	step.pace, step.excess = p, decades(step.delay, p.limit)
	step.lateness = step.excess / spread
	return true
}

// lateSteps appends the slow steps of a sequence, and returns the latest step whether it
// is slow or not. It looks past unseen events, so that a new line hides no delay.
func (t *table) lateSteps(steps []sequence.Step, slow []lateStep) (_ []lateStep, latest lateStep) {
	from := -1
	var skews *skews // made for the first step that needs it
	for to := range steps {
		event := steps[to].Event
		if !event.Known() || int(event) >= len(t.quick) {
			continue
		}
		if from >= 0 && time.Duration(steps[to].Time-steps[from].Time) > t.quick[event] {
			delay, _ := sequence.Waited(steps, from, to)
			step := lateStep{from: from, to: to, delay: delay - sequence.ClockChange(&steps[from], &steps[to])}
			own := transition{grammar.Symbol(steps[from].Event), grammar.Symbol(event)}
			isLate := t.judge(&step, own.from, own.to)
			if isLate && !sequence.SameClock(&steps[from], &steps[to]) {
				if skews == nil {
					skews = t.skewsOf(steps)
				}
				step.delay = min(step.delay, time.Duration(steps[to].Time-steps[from].Time)-skews.most(from, to))
				isLate = t.judge(&step, own.from, own.to)
			}
			if isLate && !t.spansReworded(own, &step) {
				if t.isSlow(&step) {
					slow = append(slow, step)
				}
				if step.lateness > latest.lateness {
					latest = step
				}
			}
		}
		from = to
	}
	skews.release()
	return slow, latest
}

// spansReworded reports whether a wait may be that of several steps under new names:
// its ends never met in training, and it is not slow for each of the steps between.
func (t *table) spansReworded(own transition, step *lateStep) bool {
	hops := time.Duration(step.to - step.from)
	return hops > 1 && t.paces[own].delays == 0 && step.delay < hops*t.slowFrom(step.pace)
}
