package template

import (
	_ "embed"
	"strings"
	"sync"
)

// The lists here only guide training and descriptions. Matching never reads
// them, so they may grow without changing what a stored model does.
var (
	//go:embed words/common.txt
	commonList string
	//go:embed words/names.txt
	nameList string

	commonWords  = wordList(commonList, outcomeWords)
	properNames  = wordList(nameList)
	accountNames = wordList(`root admin administrator guest nobody anonymous ubuntu debian centos postgres mysql oracle
		jenkins www-data daemon operator`)
	// A name often follows these, though a state or a thing may too.
	nameLeads = wordList(`for by as from to on at of in via file table queue topic bucket database db container service
		city region zone domain group key device instance project repo repository branch channel namespace`)
	personLeads = wordList(`for by as`)
	// In a message with one of these, "from" and "to" lead to states.
	stateWords = wordList(`state status transition transitioned transitioning phase mode going`)
)

func wordList(lists ...string) func(string) bool {
	set := sync.OnceValue(func() map[string]bool {
		words := map[string]bool{}
		for word := range strings.FieldsSeq(strings.Join(lists, " ")) {
			words[word] = true
		}
		return words
	})
	return func(word string) bool { return set()[strings.ToLower(word)] }
}

// A look is how likely a word is to be a value, going by its spelling.
type look uint8

const (
	looksEnglish    look = iota // a word of the language
	looksIdentifier             // words joined as in code, or a constant in capitals
	looksRare                   // unknown: a name, jargon, or another language
	looksAccount                // a name where one may be expected
	looksName                   // a name anywhere, or random letters
)

func lookOf(word string) look {
	switch {
	case properNames(word):
		return looksName
	case accountNames(word):
		return looksAccount
	case classOf(word)&wide != 0:
		return looksRare
	}
	parts, english, short, named := 0, 0, 0, false
	for rest := word; rest != ""; parts++ {
		var part string
		rest, part = cutLastPart(rest)
		switch {
		case len(part) <= 2:
			short++
		case isEnglish(part):
			english++
		default:
			named = named || properNames(part)
		}
	}
	switch {
	case parts == 1 && (short == 1 || english == 1), isEnglish(word):
		return looksEnglish
	case isCapitals(word):
		return looksIdentifier
	case named, parts >= 4 && english == 0 && 2*short >= parts && classOf(word)&joiner == 0:
		return looksName
	case english > 0 && 2*english >= parts-short:
		return looksIdentifier
	}
	return looksRare
}

// isEnglish reports whether a word is in the list, made from one that is, or
// ends as only English words do.
func isEnglish(word string) bool {
	word = strings.ToLower(word)
	if hasStem(word) {
		return true
	}
	for _, prefix := range [...]string{"un", "re", "de", "pre", "dis", "non", "mis", "sub", "over", "auto"} {
		if rest, ok := strings.CutPrefix(word, prefix); ok && len(rest) >= 4 && hasStem(rest) {
			return true
		}
	}
	if classOf(word)&^notHex != lower || properNames(word) {
		return false
	}
	for _, suffix := range [...]string{"tion", "sion", "ment", "ness", "able", "ible", "less", "ful", "ous", "ity", "ive", "ize", "ance", "ence"} {
		if len(word) >= len(suffix)+4 && strings.HasSuffix(strings.TrimSuffix(word, "s"), suffix) {
			return true
		}
	}
	return isParticiple(word)
}

func hasStem(word string) bool {
	if commonWords(word) {
		return true
	}
	for _, ending := range [...][2]string{
		{"s", ""}, {"es", ""}, {"ies", "y"}, {"ed", ""}, {"ed", "e"}, {"ied", "y"}, {"ing", ""}, {"ing", "e"},
		{"er", ""}, {"er", "e"}, {"ers", ""}, {"ers", "e"}, {"or", ""}, {"or", "e"}, {"ly", ""}, {"al", ""},
	} {
		if stem, ok := strings.CutSuffix(word, ending[0]); ok && len(stem) >= 3 && commonWords(stem+ending[1]) {
			return true
		}
	}
	return false
}

// A cue is how strongly a word's surroundings announce a value.
type cue uint8

const (
	cueMeaning cue = iota // status=…: they announce the opposite
	cueNone
	cueWeak   // to …, key=…, '…'
	cuePerson // for …, by …
	cueStrong // user …
	cueBound  // user=…, to …:5432
)

// A trait is what training can tell about one word of one sentence.
type trait struct {
	look look
	cue  cue
}

func traitsOf(s *sentence) []trait {
	traits := make([]trait, s.len())
	aboutStates := false
	for i := range traits {
		aboutStates = aboutStates || stateWords(s.spelling(i))
	}
	for i := range traits {
		spelling, t := s.spelling(i), &traits[i]
		t.look, t.cue = lookOf(spelling), cueOf(s, i, aboutStates)
		switch after := byteAt(s.text, int(s.words[i].end)); {
		case s.words[i].isCode():
			*t = trait{looksRare, cueMeaning}
		case after == '=', after == '(' && t.look == looksRare: // a key or a function
			*t = trait{looksIdentifier, cueNone}
		case t.cue != cueMeaning && isHost(s, i, t.look):
			t.cue = cueBound
		case t.look == looksIdentifier && t.cue >= cueWeak && isHostShaped(spelling):
			t.look = looksRare
		case i > 0 && traits[i-1].look == looksName && s.lead(i) == " " && t.look == looksRare && classes[spelling[0]]&upper != 0:
			t.cue = cueStrong // a surname
		}
	}
	return traits
}

// lead returns what stands between word i and the word before it.
func (s *sentence) lead(i int) string {
	if i == 0 {
		return s.text[:s.words[0].start]
	}
	return s.text[s.words[i-1].end:s.words[i].start]
}

func cueOf(s *sentence, i int, aboutStates bool) cue {
	lead, rest := s.lead(i), s.text[s.words[i].end:]
	quoted := strings.ContainsAny(lead[max(0, len(lead)-1):], "'\"`") && strings.HasPrefix(rest, lead[len(lead)-1:])
	if i == 0 || s.words[i].before.values > 0 || strings.ContainsAny(lead, ",;.)]}") {
		if quoted {
			return cueWeak
		}
		return cueNone
	}
	previous := s.spelling(i - 1)
	if s.words[i-1].roles.has(filler) && i > 1 && !strings.EqualFold(previous, "of") {
		previous = s.spelling(i - 2)
	}
	key, assigned := keyRoles(previous), strings.HasSuffix(strings.TrimRight(lead, `"'`), "=")
	_, last := cutLastPart(previous)
	anyName := strings.EqualFold(last, "name") && !strings.EqualFold(strings.ReplaceAll(previous, "_", ""), "username")
	switch {
	case key.has(meaningKey), aboutStates && (strings.EqualFold(previous, "from") || strings.EqualFold(previous, "to")):
		return cueMeaning
	case key.has(nameKey) && !anyName && (assigned || quoted || strings.HasPrefix(lead, `":`)):
		return cueBound
	case (key.has(nameKey) || nameLeads(previous)) && hasPort(s, i):
		return cueBound
	case key.has(nameKey):
		return cueStrong
	case personLeads(previous):
		return cuePerson
	case nameLeads(previous), assigned, quoted, strings.Contains(lead, ":"):
		return cueWeak
	}
	return cueNone
}

// isHost reports whether word i is a host by its port or by its many labels.
func isHost(s *sentence, i int, l look) bool {
	spelling := s.spelling(i)
	if classOf(spelling)&upper != 0 {
		return false
	}
	labels := strings.Split(spelling, ".")
	return hasPort(s, i) && (l >= looksRare || len(labels) > 1) || i > 0 && len(labels) > 2 && lookOf(labels[len(labels)-1]) >= looksRare
}

func hasPort(s *sentence, i int) bool {
	rest := s.text[s.words[i].end:]
	return s.words[i+1].before.has(integerPiece) && byteAt(rest, 0) == ':' && (classes[byteAt(rest, 1)] == digit || strings.HasPrefix(rest[1:], wildcard))
}

func isHostShaped(word string) bool {
	return classOf(word)&upper == 0 && strings.ContainsAny(word, "-.")
}

// isValue reports whether one sighting is enough to take the word for a value.
func (t trait) isValue() bool {
	switch t.cue {
	case cueBound:
		return true
	case cueStrong:
		return t.look >= looksRare
	case cuePerson:
		return t.look >= looksAccount
	case cueMeaning:
		return false
	}
	return t.look == looksName
}
