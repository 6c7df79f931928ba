package logtext

import (
	"slices"
	"strings"
)

// MaxIgnoredFields is the most fields that a [Reader] may be told to ignore.
const MaxIgnoredFields = 256

// An ignoreList has the hashes of the names of fields that are not read.
type ignoreList struct {
	fields []uint64
	inText []uint64 // also where a message has name=value in its text
	leaves []string // the last members of those names
	salt   uint64   // tells readers apart that make different keys of one name
}

func (l *ignoreList) has(name uint64) bool { return slices.Contains(l.fields, name) }

// Ignoring returns a reader that passes over some fields and all within them. The first
// are also left out of a message's text. The others only identify a record.
func (r Reader) Ignoring(fields, identifiers []string) Reader {
	r.ignore = &ignoreList{salt: r.ignoresNothing.salt}
	for i, name := range slices.Concat(fields, identifiers) {
		hash := withLetters(0, name)
		if first, rest, ok := strings.Cut(name, "."); ok && r.lookUp(first).hints.has(hintWrapper) {
			hash = withLetters(0, rest)
		}
		r.ignore.fields, r.ignore.salt = append(r.ignore.fields, hash), Chain(r.ignore.salt, hash)
		if i < len(fields) && r.does(readsFields) {
			r.ignore.inText = append(r.ignore.inText, hash)
			r.ignore.leaves = append(r.ignore.leaves, name[strings.LastIndexByte(name, '.')+1:])
		}
	}
	return r
}

// Ignores reports whether a field, or an object that it is in, is one of those that [Reader.Ignoring] was first given.
func (r Reader) Ignores(name string) bool {
	var hash uint64
	for member := range strings.SplitSeq(name, ".") {
		if hash = withLetters(hash, member); slices.Contains(r.ignoreList().inText, hash) {
			return true
		}
	}
	return false
}

func (r Reader) ignoreList() *ignoreList {
	if r.ignore == nil {
		return &r.ignoresNothing
	}
	return r.ignore
}

// ignoredValueEnd returns the end of the value that is assigned to the word text[start:end], or 0 unless that is ignored.
func (l *ignoreList) ignoredValueEnd(text string, start, end int) int {
	mark := skipQuote(text, end)
	if byteAt(text, mark) != '=' && (byteAt(text, mark) != ':' || mark == end) || !slices.Contains(l.inText, withLetters(0, text[start:end])) {
		return 0
	}
	from := mark + 1
	if text[mark] == ':' {
		from = skipBlanks(text, from)
	}
	if _, _, closed := quoteIn(text, from, min(from+1, len(text))); closed > 0 {
		return closed
	}
	return fieldEnd(text, from)
}
