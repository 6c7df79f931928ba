package logtext

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// A role is what the lexicon knows about a word.
type role uint32

const (
	outcome      role = 1 << iota // tells how something went, so it is never a value
	value                         // a value although it is spelled like a word
	unit                          // part of the value that it follows
	ending                        // makes a dotted name a host or a file
	contextKey                    // names a field that says where or when, not what
	meaningKey                    // names a field that says what happened
	nameKey                       // names a field that holds a person or a machine
	levelKey                      // names the field that holds the level
	codeCue                       // a short number after it is a status code
	httpCue                       // a number after it is a code if it is an HTTP status
	httpMethod                    // in capitals, an HTTP status may follow
	filler                        // may stand between a cue and its code
	plainLevel                    // is a level after a time even with nothing to mark it
	stream                        // starts a container runtime's line
	failure                       // tells of a failure
	success                       // tells of one if it is denied
	denial                        // denies the word beside it
	exitCue                       // any code but zero after it is a failure
	limit                         // with a value after it, it names a setting and no failure
	password                      // a secret follows
	secret                        // a secret may be assigned to it
	secretKind                    // makes a secret of "code" or "key"
	aboutSecret                   // follows "password" and is none
	fileEnding                    // makes a dotted name a file
	dateWord                      // is a value if it is part of a date
	statusKind                    // makes an outcome of a key that ends in "code"
	kindKey                       // names the field that says which kind of record this is
	dataKey                       // names a field that holds data
	textKey                       // names free text
	sqlVerb                       // literals may follow
	exceptionKey                  // names a field that holds an exception
)

// roleNames are the headings of word lists, which models store. A heading may
// also be a level's name, or "messageKey" for a message's fields, best first.
var roleNames = map[string]role{
	"plain": 0, "outcome": outcome, "value": value, "unit": unit, "ending": ending, "contextKey": contextKey, "meaningKey": meaningKey,
	"nameKey": nameKey, "levelKey": levelKey, "codeCue": codeCue, "httpCue": httpCue, "httpMethod": httpMethod, "filler": filler,
	"plainLevel": plainLevel, "stream": stream, "failure": failure, "success": success, "denial": denial, "exitCue": exitCue,
	"limit": limit, "password": password, "secret": secret, "secretKind": secretKind, "aboutSecret": aboutSecret,
	"fileEnding": fileEnding, "dateWord": dateWord, "statusKind": statusKind, "kindKey": kindKey, "dataKey": dataKey,
	"textKey": textKey, "sqlVerb": sqlVerb, "exceptionKey": exceptionKey,
}

func (r role) has(wanted role) bool { return r&wanted != 0 }

type entry struct {
	hash    uint64
	roles   role
	hints   nameHint
	level   Level // the level that the word spells
	message uint8 // its rank among the names of a message's field, from 1
}

// A lexicon finds a word's entry by its hash.
type lexicon struct {
	// entries is an open-addressed table, sparse so that most words miss at once.
	entries [1 << 13]entry
	// unspacedStarts has a bit for each character that starts a word of an unspaced script.
	unspacedStarts [1 << 16 / 64]uint64
	phrases        phraseBook
}

// maxLexiconWords keeps the table from filling up.
const maxLexiconWords = 6000

func (l *lexicon) define(lists []wordList) error {
	words, rank := 0, uint8(0)
	for _, list := range lists {
		if kindName, ok := strings.CutPrefix(list.heading, "phrase "); ok {
			if err := l.phrases.add(kindName, list.words); err != nil {
				return err
			}
			continue
		}
		roles, level, err := parseHeading(list.heading)
		if err != nil {
			return err
		}
		for word := range strings.FieldsSeq(list.words) {
			words++
			if words > maxLexiconWords {
				return fmt.Errorf("the word lists have more than %d words", maxLexiconWords)
			}
			e := l.lookUp(word)
			e.hash, e.roles, e.level = hashOf(word), e.roles|roles, max(e.level, level)
			e.hints |= hintHeadings[list.heading]
			if list.heading == "messageKey" && e.message == 0 {
				rank++
				e.message = rank
			}
			if first, _ := utf8.DecodeRuneInString(word); isUnspaced(first) {
				l.unspacedStarts[uint16(first)/64] |= 1 << (first % 64)
			}
		}
	}
	return nil
}

func parseHeading(heading string) (roles role, level Level, err error) {
	for name := range strings.FieldsSeq(heading) {
		named, ok := roleNames[name]
		roles, level = roles|named, ParseLevel(name)
		if !ok && level == 0 && name != "messageKey" && hintHeadings[name] == 0 {
			return 0, 0, fmt.Errorf("it has a word list that this release does not know (%.40q)", name)
		}
	}
	return roles, level, nil
}

// lookUpHash returns a word's entry, which is empty if the lexicon lacks it.
func (l *lexicon) lookUpHash(hash uint64) *entry {
	for i := hash; ; i++ {
		if e := &l.entries[i%uint64(len(l.entries))]; e.hash == hash || e.hash == 0 {
			return e
		}
	}
}

func (l *lexicon) lookUp(word string) *entry { return l.lookUpHash(hashOf(word)) }

func (l *lexicon) levelOf(text string) Level { return l.lookUp(strings.TrimSpace(text)).level }
