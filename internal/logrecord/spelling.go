package logrecord

import (
	"strings"
	"time"
)

// ParseTime reads a text that is one time and nothing else, in a spelling that
// [HeaderTime] knows or as a number since 1970. A time that is well spelled but
// impossible, such as one in the year 1754, is zero and ok.
func ParseTime(text string) (at int64, ok bool) {
	s := speller{text: text}
	if at, ok := s.sinceEpoch(); ok && s.at == len(text) {
		return at, true
	}
	s = speller{text: text}
	if at, ok := s.time(); ok && s.at == len(text) {
		return at, true
	}
	return 0, false
}

// A speller reads one time from a place in a text. Each method passes what it
// reads; after one that fails, the place is of no use.
type speller struct {
	text string
	at   int

	precision        Precision
	year, month, day int
	// sinceMidnight is in UTC if the text names a zone.
	sinceMidnight time.Duration
}

func (s *speller) peek(ahead int) byte {
	if i := s.at + ahead; i < len(s.text) {
		return s.text[i]
	}
	return 0
}

func isDigit(char byte) bool  { return char-'0' <= 9 }
func isLetter(char byte) bool { return (char|0x20)-'a' <= 'z'-'a' }

func (s *speller) skip(char byte) bool {
	if s.peek(0) != char {
		return false
	}
	s.at++
	return true
}

// skipAny passes all of the given characters, and reports whether there was one.
func (s *speller) skipAny(chars string) bool {
	start := s.at
	for s.at < len(s.text) && strings.IndexByte(chars, s.text[s.at]) >= 0 {
		s.at++
	}
	return s.at > start
}

// number reads all the digits that follow. Over 18 of them may overflow.
func (s *speller) number() (value int64, digits int) {
	end := s.at
	for ; end < len(s.text) && isDigit(s.text[end]); end++ {
		value = value*10 + int64(s.text[end]-'0')
	}
	digits, s.at = end-s.at, end
	return value, digits
}

// small reads a number of one or two digits, or returns -1.
func (s *speller) small() int {
	if value, digits := s.number(); digits == 1 || digits == 2 {
		return int(value)
	}
	return -1
}

func (s *speller) word() string {
	start := s.at
	for isLetter(s.peek(0)) {
		s.at++
	}
	return s.text[start:s.at]
}

// fraction reads the digits after a point as a share of a unit.
func (s *speller) fraction(unit int64) (nanos int64) {
	for ; isDigit(s.peek(0)); s.at++ {
		unit /= 10
		nanos += unit * int64(s.text[s.at]-'0')
	}
	return nanos
}

// unitSinceEpoch tells by its size whether a number counts seconds, milliseconds,
// microseconds or nanoseconds from 1970 to this century. It is 0 if none of them.
func unitSinceEpoch(number int64) int64 {
	for unit, least := int64(1e9), int64(1e9); unit > 0; unit, least = unit/1000, least*1000 {
		if least <= number && number < 4*least {
			return unit
		}
	}
	return 0
}

func (s *speller) sinceEpoch() (int64, bool) {
	value, digits := s.number()
	unit := unitSinceEpoch(value)
	if unit == 0 || digits > 19 {
		return 0, false
	}
	if s.skip('.') {
		return value*unit + s.fraction(unit), true
	}
	return value * unit, true
}

func (s *speller) time() (int64, bool) {
	read := s.fromName
	if isDigit(s.peek(0)) {
		read = s.fromNumber
	}
	if !read() {
		return 0, false
	}
	switch s.precision {
	case NoDate:
		return standInDay + int64(s.sinceMidnight), true
	case NoYear:
		s.year = standInYear
	}
	if s.month < 1 || s.month > 12 || s.day < 1 || s.day > 31 {
		return 0, false
	}
	midnight := time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC)
	if s.year < 1970 || s.year > lastYear || s.day > 28 && midnight.Day() != s.day {
		return 0, true
	}
	return possible(midnight.UnixNano() + int64(s.sinceMidnight)), true
}

func (s *speller) fromNumber() bool {
	start := s.at
	value, digits := s.number()
	first, mark := int(value), s.peek(0)
	s.precision = Dated
	switch {
	case digits == 4 && (mark == '-' || mark == '/' || mark == '.'): // 2026-03-14
		s.at++
		s.year, s.month = first, s.small()
		if !s.skip(mark) {
			return false
		}
		s.day = s.small()
		return (s.skip('T') || s.skip(' ') && s.peek(0) != ' ' || s.skipAny(" t-_,:")) && s.clock()
	case digits == 8: // 20260314
		s.year, s.month, s.day = first/10000, first/100%100, first%100
		return first/1e6 == 20 && s.skipAny("T -_") && s.clock()
	case digits == 6: // 260314
		s.year, s.month, s.day = 2000+first/10000, first/100%100, first%100
		return s.skipAny(" ") && s.clock()
	case digits > 2:
		return false
	case mark == ':':
		s.at, s.precision = start, NoDate
		return s.clock()
	}
	return s.skipAny(" /.-") && s.afterSmallNumber(first, mark)
}

// afterSmallNumber reads the rest of a date that does not start with its year.
func (s *speller) afterSmallNumber(first int, mark byte) bool {
	if isLetter(s.peek(0)) { // 14/Mar/2026
		s.day, s.month = first, monthOf(s.word())
		return s.month > 0 && s.skipAny(" /.-") && s.yearAndClock()
	}
	second := s.small()
	switch {
	case second < 0 || mark == ' ':
		return false
	case mark == '-' && s.skipAny(" "): // logcat's 03-14
		s.month, s.day, s.precision = first, second, NoYear
		return s.clock()
	case mark == '.' && s.skip('.') && isDigit(s.peek(2)): // 14.03.2026
		s.day, s.month = first, second
		return s.yearAndClock()
	}
	// Whether 03/04/26 starts with a month, a day or a year is unknown. A wrong
	// guess would make midnight a month's step, so the date is left out.
	s.precision = NoDate
	s.skip(mark)
	s.number()
	return s.skipAny(", ") && s.clock()
}

// yearAndClock reads what follows a day and a month, where the year may be left
// out or come last.
func (s *speller) yearAndClock() bool {
	start := s.at
	year, digits := s.number()
	switch {
	case digits == 4:
		s.year = int(year)
		return s.skipAny(" ,:@") && s.clock()
	case digits == 2 && s.skipAny(" "):
		s.year = 2000 + int(year)
		return s.clock()
	}
	s.at = start
	if !s.clock() {
		return false
	}
	end := s.at
	s.skip(' ')
	// A number after syslog's time is a year only in ctime's spelling, which has a weekday.
	if year, digits := s.number(); digits == 4 && s.year == weekdayRead {
		s.year = int(year)
		return true
	}
	s.at, s.precision = end, NoYear
	return true
}

// weekdayRead stands for the year from a weekday until the year is known.
const weekdayRead = -1

func (s *speller) fromName() bool {
	name := s.word()
	s.precision = Dated
	if name == "I" || name == "W" || name == "E" || name == "F" {
		return s.klog()
	}
	if indexOfName(weekdays[:], name) >= 0 && s.skipAny(", ") {
		s.year = weekdayRead
		if isDigit(s.peek(0)) {
			return s.fromNumber()
		}
		name = s.word()
	}
	s.month = monthOf(name)
	if s.month == 0 || !s.skipAny(" .-/") {
		return false
	}
	s.day = s.small()
	return s.skipAny(", -/") && s.yearAndClock()
}

// klog reads what follows the level's letter: 0314 15:04:05, or 20260314 15:04:05.
func (s *speller) klog() bool {
	date, digits := s.number()
	s.year, s.month, s.day = int(date/10000), int(date/100%100), int(date%100)
	if digits == 4 {
		s.precision = NoYear
	}
	return (digits == 4 || digits == 8) && s.skip(' ') && s.clock()
}

var (
	months = [...]string{
		"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
	}
	weekdays = [...]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
)

// monthOf returns 0 for a word that is no month.
func monthOf(word string) int { return indexOfName(months[:], word) + 1 }

// indexOfName finds a name by three or more of its first letters.
func indexOfName(names []string, word string) int {
	if len(word) < 3 {
		return -1
	}
	for i, name := range names {
		if word[0]|0x20 == name[0] && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)]) {
			return i
		}
	}
	return -1
}

// clock reads a time of day with seconds, and its zone.
func (s *speller) clock() bool {
	hour, minute, second := s.hourMinuteSecond()
	if hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 60 {
		return false
	}
	var nanos int64
	switch mark := s.peek(0); {
	case !isDigit(s.peek(1)) && mark != ':':
	case mark == '.' || mark == ',' || mark == ':' && isDigit(s.peek(1)) && isDigit(s.peek(2)) && isDigit(s.peek(3)):
		s.at++
		nanos = s.fraction(1e9)
	case mark == ':' && s.precision == NoDate && s.peek(3) == ':':
		return false // a hardware address
	}
	s.sinceMidnight = time.Duration(s.halfOfDay(hour)*3600+minute*60+second)*time.Second + time.Duration(nanos)
	s.sinceMidnight -= s.zone()
	return true
}

// hourMinuteSecond returns -1 for what it cannot read.
func (s *speller) hourMinuteSecond() (hour, minute, second int) {
	value, digits := s.number()
	mark, dated := s.peek(0), s.precision == Dated
	if digits == 6 && dated {
		return int(value / 10000), int(value / 100 % 100), int(value % 100)
	}
	if digits == 0 || digits > 2 || mark != ':' && (!dated || mark != '.' && mark != '-') {
		return -1, -1, -1
	}
	start := s.at
	s.at++
	minute = s.small()
	if !s.skip(mark) {
		return -1, -1, -1
	}
	second = s.small()
	if !dated && s.at-start != len(":04:05") {
		return -1, -1, -1
	}
	return int(value), minute, second
}

// halfOfDay reads AM or PM, if it follows.
func (s *speller) halfOfDay(hour int) int {
	start := s.at
	if !s.skip(' ') && strings.HasPrefix(s.text[s.at:], "\u202f") { // as Java and .NET write it
		s.at += len("\u202f")
	}
	half := s.peek(0) | 0x20
	if hour > 12 || half != 'a' && half != 'p' || s.peek(1)|0x20 != 'm' || isLetter(s.peek(2)) || isDigit(s.peek(2)) {
		s.at = start
		return hour
	}
	s.at += len("AM")
	if half == 'p' {
		return hour%12 + 12
	}
	return hour % 12
}

// zone reads a zone if one follows, and returns how far it is ahead of UTC.
func (s *speller) zone() time.Duration {
	if s.peek(0)|0x20 == 'z' && !isLetter(s.peek(1)) {
		s.at++
		return 0
	}
	end := s.at
	s.skip(' ')
	var offset time.Duration
	if isLetter(s.peek(0)) {
		hours, ok := hoursAhead(s.word())
		if !ok {
			s.at = end
			return 0
		}
		offset, end = time.Duration(hours)*time.Hour, s.at
	}
	if numeric, ok := s.numericZone(); ok { // also GMT+0100
		return numeric
	}
	s.at = end
	return offset
}

func (s *speller) numericZone() (time.Duration, bool) {
	sign := time.Duration(1)
	if s.skip('-') {
		sign = -1
	} else if !s.skip('+') {
		return 0, false
	}
	hours, digits := s.number()
	var minutes int64
	switch {
	case digits == 4:
		hours, minutes = hours/100, hours%100
	case digits != 2:
		return 0, false
	case s.peek(0) == ':' && isDigit(s.peek(1)):
		s.at++
		minutes, _ = s.number()
	}
	return sign * time.Duration(hours*60+minutes) * time.Minute, hours <= 14 && minutes < 60 && minutes%15 == 0
}

// hoursAhead knows the zones that have a summer time, whose start would
// otherwise be an hour's step. Any other is as good as UTC for measuring steps.
func hoursAhead(zone string) (int, bool) {
	switch zone {
	case "UTC", "GMT", "WET":
		return 0, true
	case "CET", "BST", "WEST":
		return 1, true
	case "CEST", "EET":
		return 2, true
	case "EEST":
		return 3, true
	case "AEST":
		return 10, true
	case "AEDT":
		return 11, true
	case "NZST":
		return 12, true
	case "NZDT":
		return 13, true
	case "EDT":
		return -4, true
	case "EST", "CDT":
		return -5, true
	case "CST", "MDT":
		return -6, true
	case "MST", "PDT":
		return -7, true
	case "PST":
		return -8, true
	}
	return 0, false
}
