package template

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Value is an unusual value in a message of a known event: its place in the
// template or its field, and what stood there. Zero means that there is none.
// It is made from the message alone, so it is the same in every run.
//
// From the top, its bits are a hash of the place, a [valueSort] and a [spelling].
type Value uint64

const (
	sortShift  = spellingBits
	placeShift = sortShift + 3
)

// A valueSort is the way in which a value is unusual.
type valueSort uint8

const (
	otherCode valueSort = iota + 1 // each spelling is a finding of its own
	otherWord                      // so is each label, and each outcome word in a path or a quotation
	nonZero                        // all spellings are one finding, here and below
	negative
	slow     // the spelling is a magnitude
	tooLarge // likewise
	failure  // in a field whose values are too many or too few to be known
)

func newValue(place uint16, sort valueSort, s spelling) Value {
	return Value(place)<<placeShift | Value(sort)<<sortShift | Value(s)
}

func (value Value) place() uint16 { return uint16(value >> placeShift) }

func (value Value) sort() valueSort { return valueSort(value >> sortShift & 7) }

func (value Value) spelling() spelling { return spelling(value & (1<<spellingBits - 1)) }

// Kind returns a value that is equal for values that are one finding, such as
// all counts above zero in one place. It can stand in for them in any method.
func (value Value) Kind() Value {
	if value.sort() >= nonZero {
		return value &^ Value(value.spelling())
	}
	return value
}

func (value Value) kindInPlace() Value { return newValue(0, value.sort(), value.Kind().spelling()) }

// ValueStats says how unusual a value was in training, and what it tells of.
type ValueStats struct {
	// Share is that of the event's records that had this kind of value in this place,
	// in the run of training in which it was commonest.
	Share float64
	// Records is how many records the event had.
	Records int
	// AsRare is how many records, of all events, had a value that would have looked at least
	// as unusual had that record been left out. A failure is compared only with failures.
	// It is infinite for a value that says nothing about one record, however new it is.
	AsRare float64
	// Severity is [Warning] for a failure that training saw, such as a 404 or "declined", and [Failure]
	// for a 5xx and for one that it never saw. Any other value is [Plain].
	Severity Severity
	// Slow tells that it is a duration past its limit.
	Slow bool
	// Took is that duration, and Limit is what it normally stays under.
	// Their unit is a guess if the logs do not name it.
	Took, Limit time.Duration
}

// ValueStats returns what training saw of a value that [Vocabulary.Read] gave for the event.
func (v *Vocabulary) ValueStats(id ID, value Value) ValueStats {
	if id >= ID(len(v.values)) || value == 0 {
		return ValueStats{}
	}
	e := &v.values[id]
	p := e.placeOf(value)
	if p == nil {
		if value.sort() != failure {
			return ValueStats{Records: e.records}
		}
		return ValueStats{Records: e.records, AsRare: v.failureRarities.upTo(chanceOf(0, e.records)), Severity: Failure}
	}
	count := e.countOf(p, value)
	stats := ValueStats{Share: float64(count) / float64(e.records), Records: e.records, Severity: p.severityOf(value, count)}
	switch chance := chanceOf(count, p.records); {
	case value.sort() == slow || value.sort() == tooLarge:
		number := max(magnitude(value.spelling()), p.limit).number()
		stats.AsRare = float64(v.spreads) * p.spread.expected(number)
		if value.sort() == slow {
			stats.Slow, stats.Took, stats.Limit = true, durationOf(number*p.timeUnit), durationOf(p.spread.usualLimit()*p.timeUnit)
		}
	case stats.Severity != Plain:
		stats.AsRare = v.failureRarities.upTo(chance)
	case p.isAssortment:
		stats.AsRare = math.Inf(1)
	default:
		stats.AsRare = v.rarities.upTo(chance)
		if p.watch == watchAmount {
			stats.AsRare += float64(p.spread.nearZero())
		}
	}
	// What teaching or a refresh has shown to be common is not among the rarities.
	stats.AsRare = max(stats.AsRare, float64(count-p.timesOf(value)))
	return stats
}

func durationOf(seconds float64) time.Duration {
	const year = 365 * 24 * 3600
	return time.Duration(math.Round(min(seconds, year) * float64(time.Second)))
}

// severityOf rates a value that training saw so many times.
func (p *place) severityOf(value Value, count int) Severity {
	switch {
	case !p.tellsOfFailure(value, count):
		return Plain
	case count == 0, value.sort() != nonZero && p.use != logtext.FailureCount && value.spelling().status().IsServerError():
		return Failure
	}
	return Warning
}

func (p *place) tellsOfFailure(value Value, count int) bool {
	s := value.spelling()
	switch sort := value.sort(); {
	case sort == negative, sort == failure, p.IsText:
		return true
	case sort == slow:
		return false
	case sort == tooLarge, sort == nonZero:
		return p.use == logtext.FailureCount || p.use == logtext.Code
	case s.isLabel() && s.tone() == logtext.NoTone:
		// No list has the word, but it is the rare answer to a question that mostly has a good one.
		// A new word may as well come from a new release.
		return (p.sense != logtext.NoSense || p.usual.tone() == logtext.SuccessTone) && p.timesSeen(s) > 0 && 10*count < p.records
	case s.isLabel():
		return s.tone() == logtext.FailureTone
	case p.watch == watchAmount:
		return false
	case p.watch == watchStatus || p.usual.status().IsEveryday() || p.usual == 0:
		return s.status() == 0 || s.status().IsFailure()
	case p.watch == watchFlag:
		return p.sense != logtext.NoSense
	}
	return p.sense != logtext.NoSense && (s != zero || p.sense == logtext.SuccessSense) && !s.status().IsEveryday()
}

// chanceOf estimates how likely a value is that a place had count times in so many records.
func chanceOf(count, records int) float64 { return (float64(count) + 0.5) / float64(records+1) }

// A rarity is how many training records had a value of at most this chance, judged without them.
// Another record stands in for the one left out, so a value that was seen once is as rare as a new one.
type rarity struct {
	chance  float64
	records int
}

// rarities are in the order of their chances.
type rarities []rarity

// accumulate turns the records of each chance into those of at most that chance.
func (list rarities) accumulate() {
	slices.SortFunc(list, func(a, b rarity) int { return cmp.Compare(a.chance, b.chance) })
	for i := 1; i < len(list); i++ {
		list[i].records += list[i-1].records
	}
}

func (list rarities) upTo(chance float64) float64 {
	rarer, _ := slices.BinarySearchFunc(list, chance, func(r rarity, chance float64) int { return cmp.Or(cmp.Compare(r.chance, chance), -1) })
	if rarer == 0 {
		return 0
	}
	return float64(list[rarer-1].records)
}

// indexValues prepares what reading and [Vocabulary.ValueStats] need of the places.
func (v *Vocabulary) indexValues() {
	v.rarities, v.failureRarities, v.spreads = nil, nil, 0
	for i := range v.values {
		e := &v.values[i]
		e.derive()
		for j := range e.places {
			p := &e.places[j]
			if p.limit > 0 {
				v.spreads++
			}
			for _, kind := range p.unusualKinds() {
				count := e.countOf(p, kind)
				r := rarity{chanceOf(count-1, p.records), count}
				if p.tellsOfFailure(kind, count) {
					v.failureRarities = append(v.failureRarities, r)
				}
				if !p.isAssortment {
					v.rarities = append(v.rarities, r)
				}
			}
		}
	}
	v.rarities.accumulate()
	v.failureRarities.accumulate()
}
