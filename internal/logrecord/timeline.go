package logrecord

import "time"

// Times are nanoseconds since 1970, and zero is no time. Many logs leave out
// the year or the whole date. Such a time is put in years that no true clock
// shows, so that it is still one number, is the same wherever and whenever it
// is read, and tells by its size what it lacks.
const (
	day      = int64(24 * time.Hour)
	leapYear = 366 * day

	standInDay  = 730 * day  // 1 January 1972
	firstNoYear = 2191 * day // 1976
	standInYear = 1980       // a leap year, so that every date exists
	standInJan1 = 3652 * day
	firstDated  = 7305 * day // 1990
	lastYear    = 2199
	endOfTime   = 84006 * day // 2200
)

// Precision is how much of the calendar a time has.
type Precision uint8

// The precisions, from the least.
const (
	NoTime Precision = iota
	NoDate
	NoYear
	Dated
)

// PrecisionOf tells what a time lacks. Only the day of a [Dated] one is true.
func PrecisionOf(at int64) Precision {
	switch {
	case at >= firstDated:
		return Dated
	case at >= firstNoYear:
		return NoYear
	case at > 0:
		return NoDate
	}
	return NoTime
}

// Nanos returns a time as a number, or zero if no log can have been written
// then. Year 0 stands for none, as in the results of [time.Parse].
func Nanos(at time.Time, precision Precision) int64 {
	switch {
	case precision == NoDate:
		return standInDay + int64(at.Sub(time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)))
	case precision == NoYear:
		return at.AddDate(standInYear, 0, 0).UnixNano()
	case at.Year() < 1970 || at.Year() > lastYear:
		return 0
	}
	return possible(at.UnixNano())
}

func possible(at int64) int64 {
	if at < 0 || at >= endOfTime {
		return 0
	}
	return at
}

// A Timeline carries times without a date past midnight, and times without a
// year past New Year. The zero value is ready.
type Timeline struct {
	// Of the last time without a date, and the last without a year.
	last [2]struct{ given, placed int64 }
}

// Place returns the time on the day or in the year that puts it near the last
// one of its kind. Dated times and zero come back as they are.
func (t *Timeline) Place(at int64) int64 {
	precision := PrecisionOf(at)
	if precision == Dated || precision == NoTime {
		return at
	}
	last := &t.last[precision-NoDate]
	placed := last.placed + stepBetween(last.given, at, precision)
	if last.given == 0 || PrecisionOf(placed) != precision {
		placed = at
	}
	last.given, last.placed = at, placed
	return placed
}

func stepBetween(from, to int64, precision Precision) int64 {
	if precision == NoDate {
		// Logs pause for a night more often than they go back by hours.
		return modulo(to-from+day/4, day) - day/4
	}
	step := modulo(to-from+leapYear/2, leapYear) - leapYear/2
	// A step over the whole of 29 February is taken to be in a year without one.
	const leapDay = standInJan1 + 59*day
	switch {
	case step > 0 && modulo(leapDay-from, leapYear)+day <= step:
		return step - day
	case step < 0 && modulo(leapDay-to, leapYear)+day <= -step:
		return step + day
	}
	return step
}

func modulo(n, period int64) int64 { return (n%period + period) % period }

// Align makes the times of one sequence comparable. The items are in order of
// arrival, and timeOf points at an item's time. Times without a date or a year
// are carried past midnight and New Year. Beside fuller times they become zero,
// since their day and zone are unknown.
func Align[T any](items []T, timeOf func(*T) *int64) {
	var fullest Precision
	for i := range items {
		fullest = max(fullest, PrecisionOf(*timeOf(&items[i])))
	}
	var line Timeline
	for i := range items {
		switch at := timeOf(&items[i]); {
		case PrecisionOf(*at) < fullest:
			*at = 0
		case fullest != Dated:
			*at = line.Place(*at)
		}
	}
}
