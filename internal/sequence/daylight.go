package sequence

import "time"

// Times without a zone jump by an hour when daylight saving begins and ends. That happens
// on a whole hour, and by their own reading soon after midnight.
const (
	hour           = int64(time.Hour)
	lastChangeHour = 4
	// A step this short is so seldom on a whole hour that it need not be at night too.
	// A parser may have moved the times into another zone.
	shortStep = int64(time.Minute)
)

// hourBetween returns the first whole hour after one time, and reports whether it is no
// later than another.
func hourBetween(from, to int64) (at int64, ok bool) {
	at = from - from%hour + hour
	return at, at <= to
}

func isAtNight(at int64) bool { return at/hour%24 <= lastChangeHour }

// ClockChange returns the hour that may have been skipped between two steps, or zero.
func ClockChange(from, to *Step) time.Duration {
	at, ok := hourBetween(from.Time, to.Time-hour)
	if ok && (isAtNight(at) || to.Time-hour-from.Time <= shortStep) {
		return time.Hour
	}
	return 0
}

// carryPastClockChange takes times in order of arrival. Where they go from 01:59:59 to
// 01:00:00, it moves those of the repeated hour on by one.
func carryPastClockChange[T any](items []T, timeOf func(*T) *int64) {
	var last, change int64
	for i := range items {
		at := timeOf(&items[i])
		if *at == 0 {
			continue
		}
		if change == 0 && *at < last && *at+hour-last <= shortStep {
			if next, ok := hourBetween(last, *at+hour); ok && isAtNight(next) {
				change = next
			}
		}
		// Slower senders may still bring the end of the first hour.
		if change-hour <= *at && *at < change-hour/2 {
			*at += hour
		}
		last = *at
	}
}
