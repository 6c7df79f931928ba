package report

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// layouts leave out what a log did not tell.
var layouts = [...]string{logrecord.NoTime: "", logrecord.NoDate: time.TimeOnly, logrecord.NoYear: "Jan 2 15:04:05", logrecord.Dated: time.DateTime}

// spellTime writes a time for people, in UTC.
func spellTime(at int64) string {
	return time.Unix(0, at).UTC().Format(layouts[logrecord.PrecisionOf(at)])
}

// spellTimes writes the two ends of a span, and a date that they share only once.
func spellTimes(first, last int64) (from, to string) {
	const day = int64(24 * time.Hour)
	if last != 0 && first/day == last/day {
		return spellTime(first), time.Unix(0, last).UTC().Format(time.TimeOnly)
	}
	return spellTime(first), spellTime(last)
}

// timeHeadings are those of the two columns that spellTimes fills.
func timeHeadings(example int64) (first, last string) {
	if logrecord.PrecisionOf(example) == logrecord.Dated {
		return "FIRST (UTC)", "LAST"
	}
	return "FIRST", "LAST"
}

// rfc3339 writes a time for programs, or "" if it has no full date.
func rfc3339(at int64) string {
	if logrecord.PrecisionOf(at) != logrecord.Dated {
		return ""
	}
	return time.Unix(0, at).UTC().Format(time.RFC3339Nano)
}
