package sequence

import (
	"math"
	"time"
)

// Delay is the time from one step to the next, to within 6%. Zero means that it
// is not known.
type Delay = uint8

// NoTime is the delay of a step that came at once.
const NoTime Delay = 1

const delaysPerOctave = 6

// DelayOf rounds a duration.
func DelayOf(d time.Duration) Delay {
	if d < time.Microsecond {
		return NoTime
	}
	return Delay(min(float64(NoTime+1)+math.Round(delaysPerOctave*math.Log2(float64(d.Microseconds()))), math.MaxUint8))
}

// DurationOf undoes DelayOf.
func DurationOf(d Delay) time.Duration {
	if d <= NoTime {
		return 0
	}
	return time.Duration(math.Exp2(float64(d-NoTime-1)/delaysPerOctave) * float64(time.Microsecond))
}

// skewAllowance is how far apart the two clocks may be, where nothing
// shows that they agree.
const skewAllowance = time.Second

// Waited returns the least time that can have passed between two steps, and
// false if one has no time.
func Waited(steps []Step, from, to int) (time.Duration, bool) {
	a, b := &steps[from], &steps[to]
	if a.Time == 0 || b.Time == 0 {
		return 0, false
	}
	d := time.Duration(b.Time - a.Time)
	// The first time may have been rounded down by up to a tick.
	switch tick := min(tickOf(a.Time), tickOf(b.Time)); {
	case tick >= time.Second:
		d -= tick
	case inWholeSeconds(a.Time) && !SameClock(a, b):
		d -= time.Second
	}
	if !SameClock(a, b) && d > 0 && !oneClockSpans(steps, from, to) {
		d -= skewAllowance
	}
	return max(d, 0), true
}

// oneClockSpans reports whether some clock was read both before and after a handover,
// as a caller does around a call. Its own clock then vouches for the time.
func oneClockSpans(steps []Step, from, to int) bool {
	const reach = 256 // keeps the cost linear
	bit := func(s *Step) uint64 { return 1 << ((s.Source + s.Host) % 64) }
	var before uint64
	for at := max(0, from-reach); at <= from; at++ {
		before |= bit(&steps[at])
	}
	for at := to; at < min(len(steps), to+reach); at++ {
		if before&bit(&steps[at]) != 0 {
			return true
		}
	}
	return false
}

// Delays returns the delay of each step, or nil if none is known. Once skew has shown,
// none is known from one clock to another.
func (s Sequence) Delays() []Delay {
	var delays []Delay
	for at := 1; at < len(s.Steps); at++ {
		d, ok := Waited(s.Steps, at-1, at)
		if !ok || s.AsStamped != nil && !SameClock(&s.Steps[at-1], &s.Steps[at]) {
			continue
		}
		if delays == nil {
			delays = make([]Delay, len(s.Steps))
		}
		delays[at] = DelayOf(d)
	}
	return delays
}
