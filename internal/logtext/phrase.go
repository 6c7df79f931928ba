package logtext

import (
	"fmt"
	"slices"
	"strings"
)

// A phraseKind is what a phrase tells of; see words/phrases.txt.
type phraseKind uint8

const (
	failurePhrase phraseKind = 1 << iota
	reachPhrase
	crashPhrase
	deprecationPhrase
	harmlessPhrase
	namingPhrase
	prepositionPhrase
)

// phraseKindNames follow "phrase" in the headings of word lists, which models store.
var phraseKindNames = map[string]phraseKind{
	"failure": failurePhrase, "reach": failurePhrase | reachPhrase, "crash": failurePhrase | crashPhrase,
	"deprecation": deprecationPhrase, "harmless": harmlessPhrase, "naming": namingPhrase, "preposition": prepositionPhrase,
}

func (k phraseKind) has(wanted phraseKind) bool { return k&wanted != 0 }

// A phrase is a list of segments, such as the three of "no such host" or NoSuchHost.
type phrase struct {
	// places has the hashes of what may stand in each. A gap has none.
	places                         [][]uint64
	kind                           phraseKind
	first, afterColon, endsInPoint bool
}

const (
	maxGapSegments = 3
	maxPhraseWords = 10_000
	// maxPhrasePlaces also bounds the work that a phrase with many gaps takes.
	maxPhrasePlaces = 8
)

// A phraseBook has the phrases by the hash of their first segment.
type phraseBook struct {
	byStart map[uint64][]phrase
	words   int
}

func (b *phraseBook) add(kindName, phrases string) error {
	kind, ok := phraseKindNames[kindName]
	if !ok {
		return fmt.Errorf("it has a list of phrases that this release does not know (%.40q)", kindName)
	}
	if b.byStart == nil {
		b.byStart = map[uint64][]phrase{}
	}
	for text := range strings.FieldsSeq(phrases) {
		p := phrase{kind: kind, first: text[0] == '^', afterColon: text[0] == ':', endsInPoint: strings.HasSuffix(text, ".")}
		for place := range strings.SplitSeq(strings.Trim(text, "^:."), "_") {
			var hashes []uint64
			for word := range strings.SplitSeq(place, "|") {
				if b.words++; word != "*" {
					hashes = append(hashes, hashOf(word))
				}
			}
			p.places = append(p.places, hashes)
		}
		if b.words > maxPhraseWords || len(p.places) > maxPhrasePlaces {
			return fmt.Errorf("its phrases have more than %d words, or one has more than %d", maxPhraseWords, maxPhrasePlaces)
		}
		for _, hash := range p.places[0] {
			b.byStart[hash] = append(b.byStart[hash], p)
		}
	}
	return nil
}

// lists reports whether a word is a phrase of that kind all alone.
func (b *phraseBook) lists(word string, wanted phraseKind) bool {
	for _, p := range b.byStart[hashOf(word)] {
		if len(p.places) == 1 && p.kind.has(wanted) {
			return true
		}
	}
	return false
}

// A segment is a word of a sentence, or a part of one that is a name.
type segment struct {
	hash       uint64
	start, end uint16
	word       uint8
}

const maxSegments = 2 * MaxWords

// segments appends those of the words that are not hidden.
func (s *Sentence) segments(into []segment, hidden WordSet) []segment {
	for i, w := range s.Words[:s.Len()] {
		for at := int(w.start); !hidden.Has(i) && len(into) < cap(into); {
			start, end := nextSegment(s.text[:w.end], at)
			if start == end {
				break
			}
			into, at = append(into, segment{hashWord(s.text, start, end), uint16(start), uint16(end), uint8(i)}), end
		}
	}
	return into
}

// nextSegment finds the next run of letters that reads as one word: OOM and Killed in OOMKilled.
func nextSegment(name string, at int) (start, end int) {
	for at < len(name) && classes[name[at]]&letter == 0 {
		at++
	}
	end = at
	for classes[byteAt(name, end)]&upper != 0 {
		end++
	}
	if end-at > 1 && classes[byteAt(name, end)]&lower != 0 && name[end:] != "s" {
		return at, end - 1
	}
	for classes[byteAt(name, end)]&lower != 0 {
		end++
	}
	return at, end
}

// matchPlaces returns the words that the places cover from all[at] on, and the place after them, or -1.
func matchPlaces(places [][]uint64, all []segment, at int) (words WordSet, next int) {
	for i, hashes := range places {
		if len(hashes) == 0 {
			for skipped := range maxGapSegments + 1 {
				if rest, next := matchPlaces(places[i+1:], all, at+skipped); next >= 0 {
					return words | rest, next
				}
			}
			return 0, -1
		}
		if at >= len(all) || !slices.Contains(hashes, all[at].hash) {
			return 0, -1
		}
		words.Add(int(all[at].word))
		at++
	}
	return words, at
}

// phraseAt returns the longest phrase that starts at all[at], the words that it
// covers, and the place after it. Its kind is zero if there is none.
func (s *Sentence) phraseAt(all []segment, at int) (kind phraseKind, words WordSet, next int) {
	next = at
	for _, p := range s.phrases.byStart[all[at].hash] {
		covered, end := matchPlaces(p.places, all, at)
		switch {
		case end <= next, p.kind.has(namingPhrase | prepositionPhrase):
		case p.first && at > 0, p.afterColon && !strings.HasSuffix(s.text[:all[at].start], ": "):
		case p.endsInPoint && byteAt(s.text, int(all[end-1].end)) != '.':
		case p.kind.has(failurePhrase) && !s.isSaid(all[at], all[end-1]):
		default:
			kind, words, next = p.kind, covered, end
		}
	}
	return kind, words, max(next, at+1)
}

// isSaid reports whether the phrase between two segments is what the sentence says.
// It is not if it is denied, counted as none, or only part of a thing's name.
func (s *Sentence) isSaid(first, last segment) bool {
	i, j := int(first.word), int(last.word)
	word, rest := s.Spelling(j), s.text[last.end:s.Words[j].end]
	isPart := first.start > s.Words[i].start || rest != ""
	switch {
	case rest != "" && !isCapitals(word) && !hasExceptionSuffix(word) && s.text[last.end] != '.', isPart && s.namesThing(j):
		return false
	case s.isDenied(i):
		return false
	case s.Words[i].roles&(failure|limit) == failure && s.isNoneBefore(i): // "<*> unreachable" is a count, and "<*> timeout" was "i/o timeout"
		return false
	}
	return !s.isNoneAfter(j, s.troubleRoles(word))
}

// findPhrases returns what the sentence's phrases tell of, and the words that those of one kind cover.
func (s *Sentence) findPhrases(hidden WordSet, of phraseKind) (told phraseKind, words WordSet) {
	var room [maxSegments]segment
	all := s.segments(room[:0], hidden)
	for at, covered := 0, 0; at < len(all); at++ {
		kind, own, next := s.phraseAt(all, at)
		if kind == 0 || next <= covered { // "unavailable" is part of errno's "resource temporarily unavailable"
			continue
		}
		if told, covered = told|kind, next; kind.has(of) {
			words |= own
		}
	}
	return told, words
}

// FailsToReach reports whether an event's name tells of a failure to reach
// something else or to hear back from it, as against a failure of its own.
func FailsToReach(name string) bool {
	s := Reader{rules: currentRules()}.readPlainly(name)
	defer s.Release()
	for start, end, k := s.nextToken(name, 0); k != endOfText; start, end, k = s.nextToken(name, end) {
		if token := name[start:end]; token == "502" || token == "503" || token == "504" { // a name has no numbers but codes
			return true
		}
	}
	told, _ := s.sentence.findPhrases(0, 0)
	return told.has(reachPhrase)
}

// TellsOfFailure reports whether the words of an event's name, without its level, say
// that something went wrong.
func TellsOfFailure(name string) bool {
	s := Reader{rules: currentRules()}.readPlainly(name)
	defer s.Release()
	return s.sentence.Trouble(0) >= Warn
}
