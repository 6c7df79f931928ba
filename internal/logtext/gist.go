package logtext

import (
	"strings"
)

// A Gist is what the words of a path or a quotation say.
type Gist struct {
	// Outcome is the hash of its first word of failure, else of its last outcome word, else zero.
	Outcome uint64
	Fails   bool
	// Words is a hash of all its words.
	Words uint64
}

// Gist reads the text of a path or a quotation.
func (s *Reading) Gist(text string) (g Gist) {
	for start, end := 0, 0; start < len(text); start = max(end, start+1) {
		end = start
		for end < len(text) && classes[text[end]]&(letter|digit) != 0 {
			end++
		}
		if text[start] >= 0x80 {
			end = s.knownWordEnd(text, start)
			g.Words = Chain(g.Words, uint64(text[start]))
		}
		if end == start || classOf(text[start:end])&digit != 0 {
			continue
		}
		e := s.lookUpHash(hashWord(text, start, end))
		g.Words = Chain(g.Words, hashWord(text, start, end))
		if e.roles.has(outcome) && !g.Fails && byteAt(text, end) != '=' && (end-start > len("on") || e.roles.has(success)) {
			g.Outcome, g.Fails = e.hash, e.roles.has(failure)
		}
	}
	return g
}

// OutcomeWord returns the first outcome word whose hash passes a test, or "".
func (r Reader) OutcomeWord(matches func(hash uint64) bool) string {
	for _, list := range r.lists {
		for word := range strings.FieldsSeq(list.words) {
			if hash := hashOf(word); matches(hash) && r.lookUpHash(hash).roles.has(outcome) {
				return word
			}
		}
	}
	return ""
}
