package input

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// clock turns the usual spellings of time into numbers that sort rightly.
//
// Some spellings leave something open, such as whether 01/02 is in January.
// That does no harm while every time leaves the same thing open, because only
// their order is used. Otherwise it is an error.
type clock struct {
	layouts []string // the most recently used first
	// dayFirst or monthFirst is set once a date like 13/02 has settled it.
	dayFirst, monthFirst bool

	started   bool
	last      int64
	firstText string
	firstOpen string
}

// stamp is a parsed time.
type stamp struct {
	nanos int64
	// dated is false for a time of day, and for a number too small to be a
	// recent time since 1970.
	dated bool
	// open describes what the spelling leaves open, if anything.
	open string
	// period is how often the spelling repeats, if it lacks its year or date.
	period time.Duration
}

const day = 24 * time.Hour

// place returns the stamp's place in the order of all times of the input.
func (c *clock) place(at stamp, text string) (int64, error) {
	if !c.started {
		c.started, c.last, c.firstText, c.firstOpen = true, at.nanos, strings.Clone(text), at.open
	}
	if at.open != c.firstOpen {
		open := c.firstOpen
		if open == "" {
			open = at.open
		}
		return 0, fmt.Errorf("cannot put the times %s and %s in order, because %s; write times like 2006-01-02T15:04:05Z",
			quote(c.firstText), quote(text), open)
	}
	if at.period != 0 { // past midnight or New Year
		at.nanos += int64(time.Duration(c.last - at.nanos).Round(at.period))
	}
	c.last = at.nanos
	return at.nanos, nil
}

var numericDate = regexp.MustCompile(`^(\d\d?)([/.-])(\d\d?)[/.-](\d{4}|\d\d),?( .*)?$`)

func (c *clock) parse(text string) (stamp, bool) {
	const maxLength = 64
	if len(text) > maxLength {
		return stamp{}, false
	}
	if at, err := time.Parse(time.RFC3339Nano, text); err == nil {
		return stamp{nanos: at.UnixNano(), dated: true}, true
	}
	if at, ok := parseNumber(text); ok {
		return at, true
	}
	if len(text) > 2 && strings.ContainsAny(text[1:3], "/.-") {
		if date := numericDate.FindStringSubmatch(text); date != nil {
			return c.parseNumericDate(date[1], date[2], date[3], date[4], date[5])
		}
	}
	return c.parseLayout(text)
}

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
	return stamp{nanos: nanos, dated: number >= 1e8}, true
}

func (c *clock) parseNumericDate(first, separator, second, year, rest string) (stamp, bool) {
	month, _ := strconv.Atoi(first)
	dayOfMonth, _ := strconv.Atoi(second)
	var open string
	switch {
	case month > 12 || separator == ".":
		c.dayFirst = true
	case dayOfMonth > 12:
		c.monthFirst = true
	case !c.dayFirst && !c.monthFirst && month != dayOfMonth:
		open = fmt.Sprintf("%02d/%02d/%s may have the day or the month first", month, dayOfMonth, year)
	}
	if c.dayFirst {
		month, dayOfMonth = dayOfMonth, month
	}
	if len(year) == 2 {
		year = "20" + year
	}
	at, ok := c.parseLayout(fmt.Sprintf("%s-%02d-%02d%s", year, month, dayOfMonth, rest))
	if open != "" {
		at.open = open
	}
	contradictory := c.dayFirst && c.monthFirst
	return at, ok && !contradictory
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
	if at.Year() == 0 {
		nanos := at.AddDate(2000, 0, 0).UnixNano() // a leap year, so that every date exists
		if strings.Contains(layout, "Jan") {
			return stamp{nanos: nanos, dated: true, period: 366 * day, open: "one has no year"}
		}
		return stamp{nanos: nanos, period: day, open: "one has no date"}
	}
	result := stamp{nanos: at.UnixNano(), dated: true}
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
