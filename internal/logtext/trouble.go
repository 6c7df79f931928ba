package logtext

import (
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Trouble returns how grave the sentence is. That is its level, with these exceptions:
//
//   - Below [Warn], a word or a phrase of failure makes it a warning.
//   - A crash is fatal.
//   - What is logged for debugging is no trouble, and neither is a mere deprecation.
//
// The hidden words are left out. It also reads masked sentences, where a count
// is not known to be more than zero.
func (s *Sentence) Trouble(hidden WordSet) Level {
	level := s.Level
	for i := range s.Len() {
		if !hidden.Has(i) {
			level = max(level, s.levelAt(i))
		}
	}
	var told phraseKind
	if s.does(readsPhrases) {
		if level == Trace || level == Debug {
			return Info
		}
		var harmless WordSet
		told, harmless = s.findPhrases(hidden, harmlessPhrase)
		hidden |= harmless
	}
	switch {
	case told.has(crashPhrase):
		return Fatal
	case told.has(failurePhrase):
		return max(level, Warn)
	case told.has(deprecationPhrase) && level < Fatal && !s.hasFailureWord(hidden|s.forecast()):
		return Info
	case level < Warn && s.hasFailureWord(hidden):
		return Warn
	}
	return max(level, Info)
}

func (s *Sentence) hasFailureWord(hidden WordSet) bool {
	for i := range s.Len() {
		if !hidden.Has(i) && s.failsAt(i) {
			return true
		}
	}
	return false
}

var willWord, statusWord = hashOf("will"), hashOf("status")

// forecast returns the words from "will" on, as in "is deprecated and will be an error".
func (s *Sentence) forecast() WordSet {
	for i, w := range s.Words {
		if w.Hash == willWord {
			return ^WordSet(0) << i
		}
	}
	return 0
}

// TroubleOfName is [Sentence.Trouble] for an event that is known only by its
// name, which may be cut short, and by the hashes of its words.
func (r Reader) TroubleOfName(name string, words []uint64, afterValue WordSet) Level {
	s := r.readPlainly(name)
	defer s.Release()
	level := s.sentence.Trouble(0)
	for i, hash := range words {
		cutOff := strings.HasSuffix(name, ellipsis) && !hasWord(s.sentence.Words, hash)
		alone := !afterValue.Has(i) && (i == 0 || !r.lookUpHash(words[i-1]).roles.has(denial))
		if cutOff && alone && r.lookUpHash(hash).roles.has(failure) || slices.Contains(badStatuses(), hash) {
			return max(level, Warn)
		}
	}
	return level
}

var badStatuses = sync.OnceValue(func() (hashes []uint64) {
	for status := 400; status < 600; status++ {
		if spelled := strconv.Itoa(status); ParseStatus(spelled).IsFailure() {
			hashes = append(hashes, hashOf(spelled))
		}
	}
	return hashes
})

// levelAt returns the level that word i spells in a header that was read as words.
func (s *Sentence) levelAt(i int) Level {
	const headerWords = 4
	w, spelling := s.Words[i], s.Spelling(i)
	before, after := byteAt(s.text, int(w.start)-1), byteAt(s.text, int(w.end))
	if len(spelling) < len("WARN") || !isCapitals(spelling) || before == '=' || before == '"' || before == '\'' || after == '=' {
		return 0
	}
	if i > 0 && s.AnnouncesOutcome(i-1) || i >= headerWords && after != ':' && after != ']' {
		return 0
	}
	return s.lookUpHash(w.Hash).level
}

// failsAt reports whether word i tells of a failure.
func (s *Sentence) failsAt(i int) bool {
	if s.Words[i].code {
		return s.isFailureCode(i)
	}
	roles := s.Words[i].roles
	if !roles.has(failure | success) {
		roles = s.troubleRoles(s.Spelling(i))
		if roles.has(failure) && s.does(readsPhrases) && (s.namesThing(i) || s.onlyDescribes(s.Spelling(i))) {
			return false
		}
	}
	denied := s.isDenied(i)
	switch {
	case roles.has(failure):
		return !denied && !s.isNoneAfter(i, roles) && !s.isNoneBefore(i)
	case roles.has(success):
		value := s.assignedTo(i)
		return denied || strings.EqualFold(value, "false") || strings.EqualFold(value, "no")
	}
	return denied && i > 1 && (strings.EqualFold(s.Spelling(i-2), "could") || strings.EqualFold(s.Spelling(i-2), "can"))
}

func (s *Sentence) isDenied(i int) bool {
	return i > 0 && s.Words[i-1].roles.has(denial) && s.lead(i) == " "
}

// namesThing reports whether word i, which has several segments, is announced as a name: job purge_expired.
func (s *Sentence) namesThing(i int) bool {
	if i == 0 || s.Words[i].Before.Count > 0 || s.Words[i-1].end > s.Words[i].start || hasExceptionSuffix(s.Spelling(i)) && classes[s.text[s.Words[i].start]]&upper != 0 {
		return false
	}
	return strings.Trim(s.lead(i), ` ="'`+"`") == "" && s.phrases.lists(s.Spelling(i-1), namingPhrase)
}

// onlyDescribes reports whether each word of failure in a name is an adjective, as in
// purge_expired_sessions. The first of FailedMount is not, nor any of a constant's.
func (r *rules) onlyDescribes(name string) bool {
	if classOf(name)&wide != 0 || isCapitals(name) {
		return false
	}
	described := false
	for start, end := nextSegment(name, 0); start < end; {
		next, nextEnd := nextSegment(name, end)
		if r.lookUp(name[start:end]).roles.has(failure) {
			isReason := start == 0 && classes[name[0]]&upper != 0 && nextEnd == len(name) && !isPlural(name)
			if next == nextEnd || isReason || name[end] == '.' || r.phrases.lists(name[next:nextEnd], prepositionPhrase) {
				return false
			}
			described = true
		}
		start, end = next, nextEnd
	}
	return described
}

// troubleRoles goes by the last segment of a name, as in payment.failed, and by
// any other that is a verb, as in FailedMount. ErrorHandler is no failure.
func (r *rules) troubleRoles(word string) role {
	const telling = failure | success | exitCue
	roles := r.lookUp(word).roles
	if classOf(word)&wide != 0 {
		for i := range word {
			roles |= r.lookUp(word[i:r.knownWordEnd(word, i)]).roles & failure
		}
	}
	for rest, last := word, true; rest != "" && !roles.has(telling); last = false {
		var segment string
		rest, segment = cutLastSegment(rest)
		if len(segment) > 3 && len(segment) < len(word) && (last || hasSuffixFold(segment, "ed")) {
			roles |= r.lookUp(segment).roles & (telling | limit)
		}
		if roles.has(success) && hasSuffixFold(rest, "not") {
			return failure
		}
	}
	return roles
}

func (s *Sentence) isFailureCode(i int) bool {
	code := s.Spelling(i)
	if status := ParseStatus(code); status != 0 {
		return status.IsFailure()
	}
	if ParseAnyStatus(code).IsFailure() && i > 0 && s.Words[i-1].Hash == statusWord && s.does(readsPhrases) {
		return true // a load balancer's own, such as 460
	}
	return strings.Trim(code, "0") != "" && s.followsAny(i, exitCue)
}

// followsAny reports whether one of the few words before word i has one of the roles.
func (s *Sentence) followsAny(i int, roles role) bool {
	for j := max(0, i-3); j < i; j++ {
		if s.troubleRoles(s.Spelling(j)).has(roles) {
			return true
		}
	}
	return false
}

// assignedTo returns the value in word=value or word: value, and "" if word i has none.
func (s *Sentence) assignedTo(i int) string {
	mark := skipQuote(s.text, int(s.Words[i].end))
	if c := byteAt(s.text, mark); c != '=' && c != ':' {
		return ""
	}
	rest := strings.TrimLeft(s.text[mark+1:], ` "'`)
	if strings.HasPrefix(rest, wildcard) || strings.HasPrefix(rest, "[]") {
		return wildcard
	}
	start, end, _ := s.nextToken(rest, 0)
	return rest[start:end]
}

// isNoneAfter reports whether what follows takes back a word of failure:
// failed=false, errors: 0, error code 0, timeout=30s.
func (s *Sentence) isNoneAfter(i int, roles role) bool {
	value, rest := s.assignedTo(i), s.text[s.Words[i].end:]
	switch {
	case roles.has(limit) && (s.Words[i+1].Before.Count > 0 || strings.HasPrefix(rest, " "+wildcard) || value == wildcard):
		return true
	case roles.has(limit) && s.does(readsPhrases) && s.isSetAfter(i):
		return true
	case value == wildcard:
		return isPlural(s.Spelling(i)) || byteAt(rest, 0) == '=' || strings.Contains(s.lead(i), ",")
	case value == "":
		return s.Spelling(i+1) == "0" || i+2 < s.Len() && s.Spelling(i+2) == "0"
	}
	alone := !strings.Contains(rest, value+" ") || byteAt(rest, 0) == '='
	return s.isZero(value) || alone && s.lookUp(value).roles.has(denial)
}

// isSetAfter reports whether word i is given a value in words: timeout is 30s, timeout set to 30s.
func (s *Sentence) isSetAfter(i int) bool {
	rest := s.text[s.Words[i].end:]
	for _, lead := range [...]string{" to ", " is ", " of ", " set to ", " is set to "} {
		if value, ok := strings.CutPrefix(rest, lead); ok && (classes[byteAt(value, 0)] == digit || strings.HasPrefix(value, wildcard)) {
			value, _, _ = strings.Cut(value, " ")
			return !strings.Contains(value, ":") // it is no address
		}
	}
	return false
}

// isNoneBefore reports whether word i is counted, and not known to be more than zero.
func (s *Sentence) isNoneBefore(i int) bool {
	lead := strings.TrimSuffix(s.text[:s.Words[i].start], " ")
	if lead == "" && s.reading != nil && isPlural(s.Spelling(i)) {
		lead = strings.TrimSuffix(s.reading.leadingValues, " ")
	}
	count := lead[strings.LastIndexAny(lead, " (")+1:]
	lead = strings.TrimRight(lead[:len(lead)-len(count)], " ")
	counted := isPlural(s.Spelling(i)) || lead != "" && strings.ContainsAny(lead[len(lead)-1:], ",;:(") || strings.HasSuffix(lead, " and")
	return counted && (count == wildcard || s.isZero(count))
}

func (s *Sentence) isZero(value string) bool {
	return len(value) == 1 && s.reading.examine(value) == "0"
}

func isPlural(word string) bool { return hasSuffixFold(word, "s") }
