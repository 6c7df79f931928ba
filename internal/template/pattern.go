package template

import "github.com/grammaranomaly/grammaranomaly/internal/logtext"

// A pattern is a level, fixed words, and what may stand between them. Values
// may stand anywhere, so a sentence with just the fixed words always fits.
type pattern struct {
	event        ID
	level        logtext.Level
	words        []uint64
	fieldWords   int           // how many of the words, at their end, are from fields
	placeholders []placeholder // one before each word and one at the end
}

// A placeholder says which words may stand between two fixed words.
type placeholder struct {
	takes       takes
	words       uint8 // the most words
	least, most uint8 // bounds on words and values together: a word may replace a value, not join it
}

// takes is a set of the sorts of word that a placeholder takes.
type takes uint8

const (
	takesCodes takes = 1 << iota // training saw other numbers here, or many codes
	takesIDs                     // it saw ids: any word that does not even sound like an outcome
	takesNames                   // it saw names: any word but an outcome
)

// A fit is how closely a sentence must follow a pattern.
type fit uint8

const (
	anyWords fit = iota
	exactly
	// loosely also allows a name of more words, the singular for the plural, a
	// literal that spells an outcome, and optional fields.
	loosely
	// onlyLoosely is loosely, and leaves out the patterns that the sentence fits exactly.
	onlyLoosely
	// withFileNames is loosely, and also allows a file's name with spaces. That
	// is reason enough to raise no alarm, but not to join two events in training.
	withFileNames
)

func (p *pattern) hash() uint64 {
	hash := logtext.LevelHash(p.level)
	for _, word := range p.words {
		hash = logtext.Chain(hash, word)
	}
	return hash
}

// fits reports whether the other words of s suit the placeholders, given where
// in s the fixed words and the end stand.
func (p *pattern) fits(s *logtext.Sentence, places []uint8, f fit) bool {
	from, exact := 0, true
	for i, place := range places {
		to, h := int(place), p.placeholders[i]
		holds := to == from || h.holds(s, from, to, i == 0)
		if !holds && (f == exactly || !h.holdsLoosely(s, from, to, i == 0, f)) {
			return false
		}
		from, exact = to+1, exact && holds && (i == len(p.words) || s.Words[to].Hash == p.words[i])
	}
	return f != onlyLoosely || !exact
}

// holds reports whether the words from..to-1 of s fit. Values before the first
// word are not counted, since they cannot be told from the header.
func (h placeholder) holds(s *logtext.Sentence, from, to int, first bool) bool {
	if to-from > int(h.words) {
		return false
	}
	if size := s.CountBetween(from, to); !first && (size < h.least || size > h.most) {
		return false
	}
	for i := from; i < to; i++ {
		switch {
		case s.Words[i].IsCode():
			if h.takes&takesCodes == 0 {
				return false
			}
		case h.takes&(takesIDs|takesNames) == 0, h.takes&takesNames == 0 && s.SoundsLikeOutcome(i), s.TellsOutcome(i):
			return false
		}
	}
	return true
}

func (h placeholder) holdsLoosely(s *logtext.Sentence, from, to int, first bool, f fit) bool {
	for to > from && s.Words[to-1].IsOptional() {
		to--
	}
	switch {
	case to == from || h.holds(s, from, to, first):
		return true
	case h.takes&(takesIDs|takesNames) == 0 || to-from > logtext.MaxDataWords:
		return false
	case f == withFileNames && s.IsFileName(from, to):
		return true
	case !first && s.Words[from].Before.Count+1+s.Words[to].Before.Count > h.most:
		return false
	case to-from == 1:
		return s.IsLiteral(from) && s.IsQuoted(from) || h.takes&takesNames != 0 && (s.IsLiteral(from) || s.IsProperName(from, to))
	}
	return (h.takes&takesNames != 0 || f == withFileNames) && s.IsProperName(from, to)
}

// widen makes the placeholder take all that other does.
func (h *placeholder) widen(other placeholder) {
	*h = placeholder{h.takes | other.takes, max(h.words, other.words), min(h.least, other.least), max(h.most, other.most)}
}
