package logtext

import "strings"

// These tell whether words that no template has could be mere data.

// MaxDataWords is the most words that they take for one value.
const MaxDataWords = 6

// IsProperName reports whether the words from..to-1 read as one name: New York, Ana de la Cruz.
func (s *Sentence) IsProperName(from, to int) bool {
	for i := from; i < to; i++ {
		word := s.Spelling(i)
		isInitial := len(word) == 1 && i < to-1
		capitalised := word[0] >= 0x80 || classes[word[0]]&upper != 0 && (isInitial || !isCapitals(word))
		isParticle := from < i && i < to-1 && len(word) <= len("upon")
		atApostrophe := i > from && s.lead(i) == "'" || i < to-1 && s.lead(i+1) == "'"
		if !capitalised && !isParticle && !atApostrophe || s.TellsOutcome(i) || s.Words[i].code {
			return false
		}
		if i > from && strings.Trim(s.lead(i), " '’.") != "" || startsUnspaced(word) && s.lookUpHash(s.Words[i].Hash).hash != 0 {
			return false
		}
	}
	return true
}

// IsFileName reports whether the words from..to-1 start or end the name of a
// file that has spaces: "Sales report 2026.xlsx", "scan (1).pdf".
func (s *Sentence) IsFileName(from, to int) bool {
	for i := from; i < to; i++ {
		if s.Words[i].roles.has(failure|denial) || i > from && strings.ContainsAny(s.lead(i), ",:;=") {
			return false
		}
	}
	if last := s.Words[to-1]; last.roles.has(fileEnding) && byteAt(s.text, int(last.start)-1) == '.' {
		return true
	}
	rest := s.lead(to)
	for start, end, k := s.nextToken(rest, 0); k != endOfText; start, end, k = s.nextToken(rest, end) {
		if classes[rest[start]]&address != 0 || strings.ContainsAny(rest[:start], ",:;=") {
			break // a path of its own
		}
		if dot := strings.LastIndexByte(rest[start:end], '.'); dot > 0 && s.lookUp(rest[start+dot+1:end]).roles.has(fileEnding) {
			return true
		}
	}
	return false
}

// IsLiteral reports whether word i is written as data is, though it may spell
// an outcome: size=full, 'open', or a country's NO. A failure never is.
func (s *Sentence) IsLiteral(i int) bool {
	word := s.Spelling(i)
	if s.Words[i].code || s.troubleRoles(word).has(failure) || i > 0 && s.Words[i].Before.Count == 0 && s.AnnouncesOutcome(i-1) {
		return false
	}
	return len(word) == len("NO") && isCapitals(word) || s.isAssigned(i) && (i == 0 || !s.AnnouncesName(i-1))
}

// IsQuoted reports whether word i stands alone in quotes.
func (s *Sentence) IsQuoted(i int) bool { return s.isAssigned(i) && s.text[s.Words[i].start-1] != '=' }

// isAssigned reports whether word i is all of a value: key=word or "word".
func (s *Sentence) isAssigned(i int) bool {
	before, after := byteAt(s.text, int(s.Words[i].start)-1), byteAt(s.text, int(s.Words[i].end))
	return before == '=' || before == after && (before == '"' || before == '\'')
}

// numberEndings pairs the endings of singular and plural.
var numberEndings = [...][2]string{
	{"", "s"}, {"", "es"}, {"y", "ies"}, {"", "en"}, {"", "ren"}, {"ex", "ices"}, {"is", "are"}, {"was", "were"}, {"has", "have"}, {"person", "people"},
}

// OtherNumbers appends the hashes that word i might have after another count:
// "queries" for the "query" of "1 query". It appends none if no count precedes the word.
func (s *Sentence) OtherNumbers(hashes []uint64, i int) []uint64 {
	const reach = 3 // 1 new file was
	counted := false
	for j := max(0, i-reach+1); j <= i; j++ {
		counted = counted || s.Words[j].Before.HasInteger() || s.Words[j].code || j == 0 && s.reading != nil && s.reading.endsHeaderWithCount()
	}
	word := s.Spelling(i)
	if !counted || len(word) > maxWordBytes {
		return hashes
	}
	var room [maxWordBytes + len("people")]byte
	for _, pair := range numberEndings {
		for side, ending := range pair {
			if hasSuffixFold(word, ending) {
				other := append(append(room[:0], word[:len(word)-len(ending)]...), pair[1-side]...)
				hashes = append(hashes, hashBytes(other))
			}
		}
	}
	return hashes
}

// endsHeaderWithCount reports whether the message starts with a number, which passes for part of the header.
func (s *Reading) endsHeaderWithCount() bool {
	values := strings.TrimSuffix(s.leadingValues, " ")
	return isDigits(values[strings.LastIndexByte(values, ' ')+1:])
}
