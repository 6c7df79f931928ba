package verdict

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A timing knows how long each step takes after the one before it.
//
// A step's lateness is how many times it exceeds its usual limit, in decades, over
// how widely its normal delays are spread. Both get some slack for the clock. If
// "card charged" comes 15 ms after "contacting gateway", and under 40 ms nearly
// always, then 3 s is 1.7 decades over, the spread is 0.2, and the lateness is
// 1.7 / (0.3 + 0.2) = 3.4. A step that waits on a person has a spread of 2 or so,
// and is hardly ever late.
type timing struct {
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
	// A pace this well attested speaks for itself. One with fewer delays is only as
	// strict as those of its two events, since concurrent branches interleave in many ways.
	ampleDelays = 50
	// A step is slow from twice its limit. That is also the least spread.
	slowFactor = 2
)

// newTiming learns from the delays of those training sequences that are wanted.
// It returns nil if they have none.
func newTiming(samples []Sample, events int, constants *Constants, wanted func(serial int) bool) *timing {
	delays, taught, tick := map[transition][]sequence.Delay{}, map[transition]sequence.Delay{}, sequence.DelayOf(time.Second)
	eachTimed(samples, func(serial int, s *Sample, own []sequence.Delay) {
		if s.SetAside() || !s.picked && !wanted(serial) {
			return
		}
		for at := 1; at < len(own); at++ {
			if own[at] == 0 {
				continue
			}
			from, to := s.Events[at-1], s.Events[at]
			for _, t := range [...]transition{{from, to}, {edge, to}, {from, edge}} {
				delays[t] = append(delays[t], own[at])
			}
			if s.picked {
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
	t := &timing{paces: make(map[transition]pace, len(delays)), quick: slices.Repeat([]time.Duration{math.MaxInt64}, events)}
	t.tick = sequence.DurationOf(tick)
	t.slack = t.tick + time.Duration(constants.Jitter*float64(time.Second))
	for key, all := range delays {
		slices.Sort(all)
		// The limit leaves out as many as an invariant may have exceptions.
		p := pace{median: sequence.DurationOf(all[len(all)/2]), limit: sequence.DurationOf(all[int(float64(len(all))*(1-constants.tolerance()))]), delays: len(all)}
		p.longest = sequence.DurationOf(all[len(all)-1])
		// One example teaches that a delay is normal.
		p.limit = max(p.limit, sequence.DurationOf(taught[key]))
		slow, _ := slices.BinarySearch(all, sequence.DelayOf(t.slowFrom(p)))
		p.slowShare = float64(len(all)-slow) / float64(len(all))
		t.paces[key], t.longest = p, max(t.longest, p.limit)
		if key.to != edge {
			t.quick[key.to] = min(t.quick[key.to], p.limit)
		}
	}
	return t
}

// eachTimed numbers the training sequences whose delays were kept.
func eachTimed(samples []Sample, visit func(serial int, s *Sample, delays []sequence.Delay)) {
	serial := 0
	for i := range samples {
		for _, delays := range samples[i].Delays {
			visit(serial, &samples[i], delays)
			serial++
		}
	}
}

func (t *timing) slowFrom(p pace) time.Duration { return slowFactor*(p.limit+t.slack) - t.slack }

func (t *timing) isSlow(step *lateStep) bool { return step.delay >= t.slowFrom(step.pace) }

// paceOf returns the zero pace if nothing is known of the step.
func (t *timing) paceOf(from, to grammar.Symbol) pace {
	p := t.paces[transition{from, to}]
	if p.delays >= ampleDelays {
		return p
	}
	into, outOf := t.paces[transition{edge, to}], t.paces[transition{from, edge}]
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
func (t *timing) judge(step *lateStep, from, to grammar.Symbol) bool {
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

// lateSteps appends the late steps of a sequence. It looks past unseen events, so
// that a new line hides no delay.
func (t *timing) lateSteps(steps []sequence.Step, late []lateStep) []lateStep {
	from := -1
	for to := range steps {
		event := steps[to].Event
		if !event.Known() || int(event) >= len(t.quick) {
			continue
		}
		if from >= 0 && time.Duration(steps[to].Time-steps[from].Time) > t.quick[event] {
			delay, _ := sequence.Waited(steps, from, to)
			step := lateStep{from: from, to: to, delay: delay}
			own := transition{grammar.Symbol(steps[from].Event), grammar.Symbol(event)}
			if t.judge(&step, own.from, own.to) && !t.spansReworded(own, &step) {
				late = append(late, step)
			}
		}
		from = to
	}
	return late
}

// spansReworded reports whether a wait may be that of several steps under new names:
// its ends never met in training, and it is not slow for each of the steps between.
func (t *timing) spansReworded(own transition, step *lateStep) bool {
	hops := time.Duration(step.to - step.from)
	return hops > 1 && t.paces[own].delays == 0 && step.delay < hops*t.slowFrom(step.pace)
}

// calibrateTiming returns the tail of the greatest lateness in held-out sequences.
func calibrateTiming(samples []Sample, events int, constants *Constants) tail {
	var observations []observation
	var suspicions []float64
	var all, suspects float64
	for fold := range numFolds {
		t := newTiming(samples, events, constants, func(serial int) bool { return serial%numFolds != fold })
		eachTimed(samples, func(serial int, s *Sample, delays []sequence.Delay) {
			if t == nil || s.picked || serial%numFolds != fold {
				return
			}
			var latest lateStep
			for at := 1; at < len(delays); at++ {
				step := lateStep{delay: sequence.DurationOf(delays[at])}
				if t.judge(&step, s.Events[at-1], s.Events[at]) && step.lateness > latest.lateness {
					latest = step
				}
			}
			// As in screen, ten times the limit is suspected of being a fault, unless it is routine.
			suspicion := 1 - Below(latest.excess, 1)
			observations, suspicions = append(observations, observation{latest.lateness, s.Weight}), append(suspicions, suspicion)
			all, suspects = all+s.Weight, suspects+s.Weight*suspicion
		})
	}
	for i, suspicion := range suspicions {
		observations[i].mass *= 1 - suspicion*Below(suspects/all, constants.RoutineShare)
	}
	return newTail(observations, max(minLatenessUnit, fittedUnit(observations)))
}

const (
	// However regular training was, it takes this much lateness to add a decade.
	minLatenessUnit = 0.5
	// Time gets a tenth of the false alarms that a threshold stands for. It is the
	// evidence that changes most from one healthy day to the next.
	timeHandicap = 1
)
