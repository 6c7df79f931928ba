package template

// A pattern is a level, fixed words, and what may stand between them. Values
// may stand anywhere, so a sentence with just the fixed words always fits.
type pattern struct {
	event ID
	level Level
	words []uint64
	slots []slot // one before each word and one at the end
}

// A slot says which words may stand in a gap.
type slot struct {
	takes       takes
	words       uint8 // the most words
	least, most uint8 // bounds on words and values together: a word may replace a value, not join it
}

// takes is a set of the sorts of word that a slot takes.
type takes uint8

const (
	takesCodes takes = 1 << iota // training saw other numbers here, or many codes
	takesIDs                     // it saw ids: any word that does not even sound like an outcome
	takesNames                   // it saw names: any word but an outcome
)

func (p *pattern) hash() uint64 {
	hash := levelHash(p.level)
	for _, word := range p.words {
		hash = chain(hash, word)
	}
	return hash
}

// fits reports whether the other words of s fit the slots, given where in s
// the fixed words and the end stand.
func (p *pattern) fits(s *sentence, places []uint8) bool {
	from := 0
	for i, place := range places {
		if to := int(place); to > from && !p.slots[i].holds(s, from, to, i == 0) {
			return false
		}
		from = int(place) + 1
	}
	return true
}

// holds reports whether the words from..to-1 of s fit. Values before the first
// word are not counted, since they cannot be told from the header.
func (sl slot) holds(s *sentence, from, to int, first bool) bool {
	if to-from > int(sl.words) {
		return false
	}
	if size := s.gapSize(from, to); !first && (size < sl.least || size > sl.most) {
		return false
	}
	for i := from; i < to; i++ {
		switch spelling := s.spelling(i); {
		case s.words[i].isCode():
			if sl.takes&takesCodes == 0 {
				return false
			}
		case sl.takes&(takesIDs|takesNames) == 0, sl.takes&takesNames == 0 && isParticiple(spelling), tellsOutcome(spelling):
			return false
		}
	}
	return true
}

// gapSize counts the words from..to-1 and the values around them.
func (s *sentence) gapSize(from, to int) uint8 {
	size := to - from
	for i := from; i <= to; i++ {
		size += int(s.words[i].before.values)
	}
	return uint8(min(size, maxGapValues))
}

// widen makes the slot take all that other does.
func (sl *slot) widen(other slot) {
	*sl = slot{sl.takes | other.takes, max(sl.words, other.words), min(sl.least, other.least), max(sl.most, other.most)}
}
