package logtext

import (
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// A feature is a way of reading that format 1 lacks. The bits are stored in models.
type feature uint32

const (
	readsOwnLevels   feature = 1 << iota // of syslog, journald, logcat and MongoDB
	readsExceptions                      // in fields, and their root causes
	splitsTokens                         // 1/FAILURE, and text without spaces
	skipsData                            // quoted phrases, user agents, country=NO
	skipsSecrets                         // password=…
	weighsFields                         // see field.weight
	matchesLoosely                       // see [Reader.MatchesLoosely]
	readsFigures                         // see [Figure]
	foldsRandomIDs                       // see [Reading.withPlainIDs]
	readsProxyStatus                     // see [Reading.readProxyStatus]

	// Format 3 added the rest.

	readsFields      // see fieldevent.go
	readsPhrases     // see [Sentence.Trouble]
	readsMoreHeaders // see header.go and loggers.go
	readsSigns       // +sdown is not -sdown

	endOfFeatures
	allFeatures = endOfFeatures - 1
)

// rules are all that decides how a message is read, besides masks.
type rules struct {
	features feature
	lists    []wordList
	lexicon
	ignoresNothing ignoreList
}

// A wordList gives its words the roles that its heading names.
type wordList struct{ heading, words string }

func (r *rules) does(f feature) bool { return r.features&f != 0 }

var (
	//go:embed words/format1.txt
	format1Lists string
	//go:embed words/trouble.txt
	troubleLists string
	//go:embed words/added.txt
	addedLists string
	//go:embed words/phrases.txt
	phraseLists string
	//go:embed words/fields.txt
	fieldLists string

	format1Rules = sync.OnceValue(func() *rules {
		return mustCompile(0, slices.Concat(parseLists(format1Lists), withCapitals(parseLists(troubleLists))))
	})
	currentRules = sync.OnceValue(func() *rules {
		lists := slices.Concat(
			[]wordList{{"messageKey", strings.Join(MessageFields, " ")}, {"levelKey", strings.Join(LevelFields, " ")}},
			parseLists(format1Lists), withCapitals(parseLists(troubleLists+addedLists)), parseLists(phraseLists), parseLists(fieldLists))
		for i, list := range lists {
			if list.heading == "failure" {
				lists[i].heading = "failure outcome"
			}
		}
		for level := Trace; level <= Fatal; level++ {
			lists = append(lists, wordList{level.String(), LevelSpellings[level]})
		}
		return mustCompile(allFeatures, lists)
	})
)

// parseLists reads lines of words under headings in brackets.
func parseLists(text string) (lists []wordList) {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		switch byteAt(line, 0) {
		case 0, '#':
		case '[':
			lists = append(lists, wordList{heading: strings.Trim(line, "[]")})
		default:
			lists[len(lists)-1].words += line + " "
		}
	}
	return lists
}

// withCapitals adds the capitalised form of words whose case the hash does not fold.
func withCapitals(lists []wordList) []wordList {
	for i, list := range lists {
		for word := range strings.FieldsSeq(list.words) {
			if first, size := utf8.DecodeRuneInString(word); size > 1 && unicode.IsLower(first) {
				lists[i].words += string(unicode.ToUpper(first)) + word[size:] + " "
			}
		}
	}
	return lists
}

func mustCompile(features feature, lists []wordList) *rules {
	r := &rules{features: features, lists: lists, ignoresNothing: ignoreList{salt: rand.Uint64()}}
	if err := r.define(lists); err != nil {
		panic(err)
	}
	return r
}

func (r *rules) encode(w *wire.Writer) {
	w.Int(int(r.features))
	w.Int(len(r.lists))
	for _, list := range r.lists {
		w.String(list.heading)
		w.String(list.words)
	}
}

// lastDecoded lets the partitions of a model share one lexicon.
var lastDecoded atomic.Pointer[rules]

func decodeRules(in *wire.Reader) *rules {
	features := feature(in.Int(math.MaxInt32))
	if features&^allFeatures != 0 {
		in.Fail(fmt.Errorf("it reads messages in a way that this release does not know (%#x)", features))
	}
	var lists []wordList
	for n := in.Len(); n > 0 && in.Err() == nil; n-- {
		lists = append(lists, wordList{in.String(), in.String()})
	}
	for _, r := range []*rules{currentRules(), lastDecoded.Load()} {
		if r != nil && r.features == features && slices.Equal(r.lists, lists) {
			return r
		}
	}
	r := &rules{features: features, lists: lists, ignoresNothing: ignoreList{salt: rand.Uint64()}}
	if err := r.define(lists); err != nil {
		in.Fail(err)
		return r
	}
	lastDecoded.Store(r)
	return r
}
