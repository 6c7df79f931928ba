package logtext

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

	commonWords  = wordSet(commonList, parseLists(format1Lists)[0].words)
	properNames  = wordSet(nameList)
	accountNames = wordSet(`root admin administrator guest nobody anonymous ubuntu debian centos postgres mysql oracle
		jenkins www-data daemon operator`)
	// A name often follows these, though a state or a thing may too.
	nameLeads = wordSet(`for by as from to on at of in via file table queue topic bucket database db container service
		city region zone domain group key device instance project repo repository branch channel namespace`)
	namedThings = wordSet(`namespace group topic queue bucket table collection index schema database db cluster project repo
		repository channel consumer subscription pool volume workspace team org organization deployment`)
	personLeads = wordSet(`for by as`)
	// In a message with one of these, "from" and "to" lead to states.
	stateWords = wordSet(`state status transition transitioned transitioning phase mode going`)
)

func wordSet(lists ...string) func(string) bool {
	set := sync.OnceValue(func() map[string]bool {
		words := map[string]bool{}
		for word := range strings.FieldsSeq(strings.Join(lists, " ")) {
			words[word] = true
		}
		return words
	})
	return func(word string) bool { return set()[strings.ToLower(word)] }
}

// A Look is how likely a word is to be a value, going by its spelling.
type Look uint8

// The looks, from the least likely to be a value.
const (
	LooksEnglish    Look = iota // a word of the language
	LooksIdentifier             // words joined as in code, or a constant in capitals
	LooksRare                   // unknown: a name, jargon, or another language
	LooksAccount                // a name where one may be expected
	LooksName                   // a name anywhere, or random letters
)

func lookOf(word string) Look {
	switch {
	case properNames(word):
		return LooksName
	case accountNames(word):
		return LooksAccount
	case classOf(word)&wide != 0:
		return LooksRare
	}
	segments, english, short, named := 0, 0, 0, false
	for rest := word; rest != ""; segments++ {
		var segment string
		rest, segment = cutLastSegment(rest)
		switch {
		case len(segment) <= 2:
			short++
		case isEnglish(segment):
			english++
		default:
			named = named || properNames(segment)
		}
	}
	switch {
	case segments == 1 && (short == 1 || english == 1), isEnglish(word):
		return LooksEnglish
	case isCapitals(word):
		return LooksIdentifier
	case named, segments >= 4 && english == 0 && 2*short >= segments && classOf(word)&joiner == 0:
		return LooksName
	case english > 0 && 2*english >= segments-short:
		return LooksIdentifier
	}
	return LooksRare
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
