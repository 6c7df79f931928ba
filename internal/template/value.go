package template

import (
	"cmp"
	"slices"
)

// Value is the most unusual value in a message of a known event: its place in
// the template, and what stood there. Zero means that all values were the usual
// ones. It is made from the message alone, so it is the same in every run.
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
	otherWord                      // so is each outcome word in a path or a quotation
	nonZero                        // all spellings are one finding
	negative                       // likewise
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

// ValueStats says how unusual a value was in training.
type ValueStats struct {
	// Share is that of the event's records that had this kind of value in this place,
	// in the run of training in which it was commonest.
	Share float64
	// Records is how many records the event had.
	Records int
	// AsRare is how many records, of all events, had a value that would have looked
	// at least as unusual had that record been left out. One with two such values counts twice.
	AsRare int
}

// ValueStats returns what training saw of a value that [Vocabulary.Read] gave for the event.
func (v *Vocabulary) ValueStats(id ID, value Value) ValueStats {
	if id >= ID(len(v.values)) {
		return ValueStats{}
	}
	stats := ValueStats{Records: v.values[id].records}
	p := v.values[id].placeOf(value)
	if p == nil {
		return stats
	}
	count := v.values[id].countOf(p, value)
	stats.Share = float64(count) / float64(stats.Records)
	chance := chanceOf(count, p.records)
	rarer, _ := slices.BinarySearchFunc(v.rarities, chance, func(r rarity, chance float64) int { return cmp.Or(cmp.Compare(r.chance, chance), -1) })
	if rarer > 0 {
		stats.AsRare = v.rarities[rarer-1].records
	}
	return stats
}

// chanceOf estimates how likely a value is that a place had count times in so many records.
func chanceOf(count, records int) float64 { return (float64(count) + 0.5) / float64(records+1) }

// A rarity is how many training records had a value of at most this chance, judged without them.
// Another record stands in for the one left out, so a value that was seen once is as rare as a new one.
type rarity struct {
	chance  float64
	records int
}

// indexValues prepares what reading and [Vocabulary.ValueStats] need of the places.
func (v *Vocabulary) indexValues() {
	v.rarities = nil
	for i := range v.values {
		e := &v.values[i]
		e.index()
		for _, p := range e.places {
			for _, kind := range p.unusualKinds() {
				count := e.countOf(&p, kind)
				v.rarities = append(v.rarities, rarity{chanceOf(count-1, p.records), count})
			}
		}
	}
	slices.SortFunc(v.rarities, func(a, b rarity) int { return cmp.Compare(a.chance, b.chance) })
	for i := 1; i < len(v.rarities); i++ {
		v.rarities[i].records += v.rarities[i-1].records
	}
}

// DescribeValue returns what a value is, and what its place normally has: "500"
// and "200". Both are empty if the event has no such place.
func (v *Vocabulary) DescribeValue(id ID, value Value) (has, normally string) {
	if id >= ID(len(v.values)) {
		return "", ""
	}
	p := v.values[id].placeOf(value)
	if p == nil {
		return "", ""
	}
	switch s := value.spelling(); value.sort() {
	case otherWord:
		has, normally = v.describeWord(s), v.describeWord(p.usual)
	case nonZero:
		has, normally = cmp.Or(s.String(), "more than 0"), "0"
	case negative:
		has, normally = cmp.Or(s.String(), "less than 0"), "0 or more"
		if p.watch != watchSign {
			normally = cmp.Or(p.usual.String(), "another code")
		}
	default:
		has, normally = cmp.Or(s.String(), "a rare code"), cmp.Or(p.usual.String(), "another")
	}
	if p.key != "" {
		has += " for " + p.key
	}
	return has, normally
}

func (v *Vocabulary) describeWord(s spelling) string {
	word := v.reader.OutcomeWord(func(hash uint64) bool { return spellingOfHash(hash) == s })
	if word == "" {
		return "no such word"
	}
	return "'" + word + "'"
}
