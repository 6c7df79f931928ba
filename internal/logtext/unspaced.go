package logtext

import (
	"strings"
	"unicode/utf8"
)

// nextWideToken is nextToken for text that is not all ASCII.
//
// Chinese and Japanese put no space between words, so the words of the lexicon
// divide such text: 用户张伟登录成功 is 用户, 张伟, 登录, 成功, and the name that is
// left over can become a value.
func (r *rules) nextWideToken(text string, i int) (start, end int, k tokenKind) {
	for i < len(text) {
		char, size := utf8.DecodeRuneInString(text[i:])
		if runeClass(char)&^(joiner|dot) != 0 {
			break
		}
		i += size
	}
	if i == len(text) {
		return i, i, endOfText
	}
	first, _ := utf8.DecodeRuneInString(text[i:])
	unspaced := isUnspaced(first)
	var seen byteClass
	for start = i; i < len(text); {
		char, size := utf8.DecodeRuneInString(text[i:])
		c := runeClass(char)
		if c == 0 || seen&address == 0 && isUnspaced(char) != unspaced || unspaced && i+size-start > maxWordBytes {
			break
		}
		if unspaced && r.does(splitsTokens) {
			known := r.knownWordEnd(text, i)
			if known > i && i == start {
				return start, known, wordToken
			}
			if known > i {
				break
			}
		}
		seen |= c
		i += size
	}
	return r.classify(text, start, i, seen)
}

// knownWordEnd returns the end of the lexicon's longest word at text[start], or
// start. Of single characters only outcomes count, since the others are also parts of names.
func (r *rules) knownWordEnd(text string, start int) int {
	const maxCharacters = 8
	first, _ := utf8.DecodeRuneInString(text[start:])
	known := start
	if r.unspacedStarts[uint16(first)/64]>>(first%64)&1 == 0 {
		return known
	}
	for end, n := start, 0; n < maxCharacters && byteAt(text, end) >= utf8.RuneSelf; n++ {
		_, size := utf8.DecodeRuneInString(text[end:])
		end += size
		if e := r.lookUpHash(hashWord(text, start, end)); e.hash != 0 && (n > 0 || e.roles.has(outcome)) {
			known = end
		}
	}
	return known
}

// addressEnd returns where a path or URL ends that may run on into a sentence:
// at "...", or at unspaced text that is no folder's or file's name.
func (r *rules) addressEnd(text string, start, end int) int {
	if i := strings.Index(text[start:end], "..."); i > 0 && classes[byteAt(text, start+i+len("..."))]&address == 0 {
		end = start + i
	}
	tail := start + strings.LastIndexAny(text[start:end], `/\.`) + 1
	for i, char := range text[tail:end] {
		if isUnspaced(char) && (i > 0 && text[tail+i-1] < utf8.RuneSelf || r.lookUp(text[tail+i:r.knownWordEnd(text, tail+i)]).roles.has(outcome)) {
			return tail + i
		}
	}
	return end
}

// runeClass goes by fixed ranges because package unicode changes with Go.
// Invalid bytes separate, as does the character that stands in for them.
func runeClass(r rune) byteClass {
	switch {
	case r < utf8.RuneSelf:
		return classes[r]
	case r == 'µ':
		return wide
	case r < 0xc0, 0x2000 <= r && r < 0x20d0, 0x2190 <= r && r < 0x2200, 0x2500 <= r && r < 0x25a0, 0x3000 <= r && r < 0x3040,
		0xfe00 <= r && r < 0xfe70, 0xfeff <= r && r < 0xff21, 0xff5b <= r && r < 0xff66, 0xfff0 <= r && r < 0x10000:
		return 0
	}
	return wide
}

// isUnspaced reports whether r is a symbol, or of a script that puts no space
// between a word and a value.
func isUnspaced(r rune) bool { return r >= 0x2100 || 0x0e00 <= r && r < 0x0f00 }

func startsUnspaced(word string) bool {
	first, _ := utf8.DecodeRuneInString(word)
	return isUnspaced(first) && first != utf8.RuneError
}
