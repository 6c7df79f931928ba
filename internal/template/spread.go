package template

import (
	"math"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A magnitude is a number from zero up, to about two digits. Magnitudes are ordered as their numbers are.
type magnitude uint16

const smallestNumber, largestNumber = 0x1p-30, 0x1p50

func magnitudeOf(number float64) magnitude {
	if number <= 0 {
		return 0
	}
	return magnitude(math.Float32bits(float32(min(max(number, smallestNumber), largestNumber))) >> 16)
}

func (m magnitude) number() float64 { return float64(math.Float32frombits(uint32(m) << 16)) }

// bucketShift leaves four buckets for each doubling, and so maxBuckets in all.
const bucketShift, maxBuckets = 5, 321

func (m magnitude) bucket() int { return int(m >> bucketShift) }

func bucketStart(bucket int) float64 { return magnitude(bucket << bucketShift).number() }

// A spread is how large the numbers in a place were.
type spread struct {
	zeros, fractions int
	first            int   // the bucket of counts[0]
	counts           []int // of the numbers above zero
	unit             logtext.Unit
	// taught is the highest usual limit of any one run of training.
	taught magnitude
	// drifts tells that the numbers kept moving on, as those of a counter or a clock do.
	drifts bool

	run extremes
}

// extremes counts how often a number was the highest or the lowest so far. Among n
// numbers from a steady spread about 2 ln n are, whatever that spread is.
type extremes struct {
	low, high     float64
	seen, records int
}

func (e *extremes) add(number float64) {
	if e.seen == 0 || number < e.low || number > e.high {
		if e.seen == 0 {
			e.low, e.high = number, number
		}
		e.low, e.high, e.records = min(e.low, number), max(e.high, number), e.records+1
	}
	e.seen++
}

func (e *extremes) drift() bool {
	return e.seen > 0 && float64(e.records) > 8+4*math.Log(float64(e.seen))
}

func (s *spread) add(d logtext.Datum) {
	s.run.add(d.Number)
	s.unit = max(s.unit, d.Unit)
	if d.Number != math.Trunc(d.Number) {
		s.fractions++
	}
	if d.Number == 0 {
		s.zeros++
	} else {
		s.count(magnitudeOf(d.Number).bucket(), 1)
	}
}

func (s *spread) count(bucket, n int) {
	switch {
	case len(s.counts) == 0:
		s.first, s.counts = bucket, []int{0}
	case bucket < s.first:
		s.first, s.counts = bucket, append(make([]int, s.first-bucket), s.counts...)
	case bucket >= s.first+len(s.counts):
		s.counts = append(s.counts, make([]int, bucket+1-s.first-len(s.counts))...)
	}
	s.counts[bucket-s.first] += n
}

// merge adds another spread so many times, which may be -1.
func (s *spread) merge(other *spread, times int) {
	s.zeros, s.fractions = s.zeros+times*other.zeros, s.fractions+times*other.fractions
	s.unit, s.drifts = max(s.unit, other.unit), s.drifts || other.drifts || other.run.drift()
	for i, n := range other.counts {
		s.count(other.first+i, times*n)
	}
}

func (s spread) clone() spread {
	s.counts = slices.Clone(s.counts)
	return s
}

func (s *spread) total() int { return s.zeros + s.from(smallestNumber) }

// from counts the numbers in the bucket of one above zero, and higher.
func (s *spread) from(number float64) (count int) {
	for _, n := range s.counts[min(max(magnitudeOf(number).bucket()-s.first, 0), len(s.counts)):] {
		count += n
	}
	return count
}

// quantile returns a number that at least this share of them are below, or zero if that many are zero.
func (s *spread) quantile(share float64) float64 {
	left := int(math.Ceil(share*float64(s.total()))) - s.zeros
	for i, n := range s.counts {
		if left <= 0 {
			break
		}
		if left -= n; left <= 0 {
			return bucketStart(s.first + i + 1)
		}
	}
	return 0
}

// usualShare is the share of the numbers that their usual limit covers, as with the delays between steps.
const usualShare = 0.98

func (s *spread) usualLimit() float64 { return max(s.quantile(usualShare), s.taught.number()) }

// teach keeps the usual limit from falling below that of the earlier runs, or that of the latest alone.
func (s *spread) teach(before *spread) {
	latest := s.clone()
	latest.merge(before, -1)
	if latest.total() > 0 {
		s.taught = magnitudeOf(max(before.usualLimit(), latest.quantile(usualShare)))
	}
}

// hasLongTail reports whether the numbers are skewed as the times that work takes are.
func (s *spread) hasLongTail() bool { return s.quantile(usualShare) >= 2*s.quantile(0.5) }

// timeUnit returns how many seconds one of a duration's numbers is. Where neither they nor
// the name say, small numbers are seconds, unless they are whole and called a time: responseTime=3.
func (s *spread) timeUnit(name string) float64 {
	switch named := logtext.NamedUnit(name); {
	case s.unit == logtext.Seconds:
		return 1
	case named > 0:
		return named
	case s.usualLimit() > 10, s.fractions == 0 && strings.HasSuffix(strings.ToLower(name), "time"):
		return 1e-3
	}
	return 1
}

// slowFrom is twice the usual limit, plus what the scheduler or a coarse clock may add.
func (s *spread) slowFrom(timeUnit float64) float64 {
	const slackSeconds, slackTicks = 0.01, 1.5
	slack := slackSeconds / timeUnit
	if s.fractions == 0 && s.unit == logtext.NoUnit {
		slack = max(slack, slackTicks)
	}
	return 2*s.usualLimit() + slack
}

// tooLargeFrom is ten times the usual limit of a count or a size.
func (s *spread) tooLargeFrom() float64 {
	if s.fractions > 0 {
		return 10 * max(s.usualLimit(), bucketStart(s.first))
	}
	return 10 * max(math.Ceil(s.usualLimit())-1, 1)
}

// nearZero counts the ones and twos if they are rare too. A zero is then just the low end of the spread.
func (s *spread) nearZero() int {
	if near := s.from(1) - s.from(3); 20*near < s.total() {
		return near
	}
	return 0
}

// expected estimates how many of the numbers would be as large in another run of the
// same length. It allows for twice the load, and past the largest it falls as a heavy tail does.
func (s *spread) expected(number float64) float64 {
	largest := bucketStart(s.first + len(s.counts))
	return float64(s.from(number/2)) + min(1, 4*largest*largest/(number*number))
}
