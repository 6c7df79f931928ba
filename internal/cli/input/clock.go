package input

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// clock reads the value of a time field. Beyond the spellings that logs have,
// which logrecord reads, it knows those of exports and spreadsheets.
//
// Some spellings leave something open, such as whether 01/02 is in January.
// That does no harm while every time leaves the same thing open, or the next
// date settles it. Otherwise it is an error.
type clock struct {
	layouts []string // the most recently used first
	// dayFirst or monthFirst is set once a date like 13/02 has settled it.
	dayFirst, monthFirst bool
	// unsettled is the first date that could be either, read both ways.
	unsettled struct{ monthFirst, dayFirst int64 }
	// shift keeps later times in step with those that were read month first
	// before that proved wrong.
	shift int64
	// coarse carries times without seconds past midnight.
	coarse logrecord.Timeline

	started   bool
	firstText string
	firstOpen string
}

// stamp is a parsed time.
type stamp struct {
	// nanos is zero for an impossible time.
	nanos int64
	// measures is false if the spelling has no seconds, or is a counter.
	measures bool
	// counter is set for a number too small to be a recent time since 1970.
	counter bool
	// open describes what the spelling leaves open, if anything.
	open string
}

// checkComparable refuses a time that cannot be put in order with the first.
func (c *clock) checkComparable(at stamp, text string) error {
	if !c.started {
		c.started, c.firstText, c.firstOpen = true, strings.Clone(text), at.open
	}
	if at.open == c.firstOpen {
		return nil
	}
	return fmt.Errorf("cannot put the times %s and %s in order, because %s; write times like 2006-01-02T15:04:05Z",
		quote(c.firstText), quote(text), cmp.Or(c.firstOpen, at.open))
}

var numericDate = regexp.MustCompile(`^(\d\d?)([/.-])(\d\d?)[/.-](\d{4}|\d\d),?( .*)?$`)

func (c *clock) parse(text string) (stamp, bool) {
	const maxLength = 64
	if len(text) > maxLength || !strings.ContainsAny(text, digits) {
		return stamp{}, false
	}
	if inner, ok := strings.CutPrefix(text, "/Date("); ok { // as PowerShell writes JSON
		return parseNumber(strings.TrimSuffix(inner, ")/"))
	}
	if len(text) > 2 && strings.ContainsAny(text[1:3], "/.-") {
		if date := numericDate.FindStringSubmatch(text); date != nil {
			return c.parseNumericDate(date[1], date[2], date[3], date[4], date[5])
		}
	}
	if nanos, ok := logrecord.ParseTime(text); ok {
		return stamp{nanos: nanos, measures: true, open: lacks[logrecord.PrecisionOf(nanos)]}, true
	}
	if at, ok := parseNumber(text); ok {
		return at, true
	}
	return c.parseLayout(text)
}

var lacks = [...]string{logrecord.NoDate: "one has no date", logrecord.NoYear: "one has no year", logrecord.Dated: ""}

// parseNumber reads seconds, milliseconds, microseconds or nanoseconds since
// 1970, whichever is the largest unit that gives a year before 2255.
func parseNumber(text string) (stamp, bool) {
	if strings.Trim(text, "0123456789.eE+") != "" {
		return stamp{}, false
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || number >= 9e18 {
		return stamp{}, false
	}
	digits := 9
	for limit := 9e9; number >= limit; limit *= 1000 {
		digits -= 3
	}
	// Digits are moved, not multiplied, as a float cannot hold nanoseconds.
	whole, fraction, _ := strings.Cut(text, ".")
	nanos, err := strconv.ParseInt(whole+(fraction + "000000000")[:digits], 10, 64)
	if err != nil || strings.ContainsAny(text, "eE") {
		nanos = int64(number * math.Pow10(digits))
	}
	if logrecord.PrecisionOf(nanos) != logrecord.Dated {
		return stamp{nanos: nanos + 1, counter: true}, true // 0 is a count too
	}
	return stamp{nanos: nanos, measures: true}, true
}

func (c *clock) parseNumericDate(first, separator, second, year, rest string) (stamp, bool) {
	if len(year) == 2 {
		year = "20" + year
	}
	read := func(month, day string) (stamp, bool) { return c.parseLayout(year + "-" + month + "-" + day + rest) }
	a, _ := strconv.Atoi(first)
	b, _ := strconv.Atoi(second)
	switch {
	case a > 12 || separator == ".":
		c.settle(true)
	case b > 12:
		c.settle(false)
	case !c.dayFirst && !c.monthFirst:
		monthFirst, ok := read(first, second)
		dayFirst, _ := read(second, first)
		if !c.settleByNearness(monthFirst.nanos, dayFirst.nanos) {
			monthFirst.open = fmt.Sprintf("%02d/%02d/%s may have the day or the month first", a, b, year)
			return monthFirst, ok
		}
	}
	if c.dayFirst {
		first, second = second, first
	}
	at, ok := read(first, second)
	if at.nanos != 0 {
		at.nanos += c.shift
	}
	contradictory := c.dayFirst && c.monthFirst
	return at, ok && !contradictory
}

func (c *clock) settle(dayFirst bool) {
	if dayFirst && !c.dayFirst && c.started {
		c.shift = c.unsettled.monthFirst - c.unsettled.dayFirst
	}
	c.dayFirst, c.monthFirst = c.dayFirst || dayFirst, c.monthFirst || !dayFirst
}

// settleByNearness takes the reading in which two dates are days apart and not
// months. It reports false if the date can be read neither way with confidence.
func (c *clock) settleByNearness(monthFirst, dayFirst int64) bool {
	const near = 14 * 24 * time.Hour
	if c.unsettled.monthFirst == 0 {
		c.unsettled.monthFirst, c.unsettled.dayFirst = monthFirst, dayFirst
	}
	nearIfMonthFirst := time.Duration(monthFirst-c.unsettled.monthFirst).Abs() < near
	nearIfDayFirst := time.Duration(dayFirst-c.unsettled.dayFirst).Abs() < near
	if nearIfMonthFirst != nearIfDayFirst {
		c.settle(nearIfDayFirst)
	}
	return nearIfMonthFirst || nearIfDayFirst
}

func (c *clock) parseLayout(text string) (stamp, bool) {
	if c.layouts == nil {
		c.layouts = timeLayouts()
	}
	// Go wants AM and PM in capitals, and takes names in any case.
	text = strings.ToUpper(strings.Join(strings.Fields(text), " "))
	for i, layout := range c.layouts {
		if at, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
			copy(c.layouts[1:i+1], c.layouts[:i])
			c.layouts[0] = layout
			return newStamp(at, layout), true
		}
	}
	return stamp{}, false
}

func newStamp(at time.Time, layout string) stamp {
	precision := logrecord.Dated
	switch {
	case strings.Contains(layout, "06"):
	case strings.Contains(layout, "Jan"):
		precision = logrecord.NoYear
	default:
		precision = logrecord.NoDate
	}
	result := stamp{nanos: logrecord.Nanos(at, precision), measures: strings.Contains(layout, "05"), open: lacks[precision]}
	if zone, offset := at.Zone(); offset == 0 && !strings.Contains(layout, "07") && zone != "UTC" && zone != "GMT" {
		result.open = "the zone " + zone + " has no fixed offset"
	}
	return result
}

// timeLayouts combines the usual dates, times of day and zones. Go reads a
// fraction after the seconds, with a point or a comma, without being asked.
func timeLayouts() []string {
	dates := []string{
		"2006-1-2 ", "2006-1-2T", "2006/1/2 ", "2006.1.2 ", "2/Jan/2006:", "2-Jan-2006 ", "2-Jan-06 ",
		"2 Jan 2006 ", "2 January 2006 ", "Jan 2 2006 ", "Jan 2, 2006 ", "Jan 2, 2006, ", "Jan 2, 2006 @ ", "January 2, 2006 ",
		"Mon, 2 Jan 2006 ", "Mon Jan 2 2006 ", "Jan 2 ", "",
	}
	layouts := []string{
		"20060102T150405Z0700", "20060102T150405", "20060102 150405",
		"Mon Jan 2 15:04:05 2006", "Mon Jan 2 15:04:05 MST 2006", "Mon Jan 2 15:04:05 -0700 2006",
	}
	for _, date := range dates {
		for _, timeOfDay := range []string{"15:04:05", "3:04:05 PM", "15:04", "3:04 PM"} {
			for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " -0700 MST", " MST"} {
				layouts = append(layouts, date+timeOfDay+zone)
			}
		}
	}
	return slices.Concat(layouts, []string{"2006-1-2", "2006/1/2"})
}
