package logtext

import "strings"

// Describe returns the template of a sentence that training never saw. It has
// one message to go by, so it shows only the words that the language or a known
// template has, and none of those that are hidden already or secret. Of quoted
// text it shows only words of failure.
func (s *Sentence) Describe(hidden WordSet, known func(hash uint64) bool) string {
	quoted := s.quotedWords()
	_, phrased := s.findPhrases(hidden, failurePhrase)
	for i, t := range s.Traits() {
		if phrased.Has(i) && !quoted.Has(i) && !t.IsValue() {
			continue
		}
		if quoted.Has(i) && !s.Words[i].roles.has(failure) || !s.isSafeToShow(i, t, known(s.Words[i].Hash)) {
			hidden.Add(i)
		}
	}
	return s.Template(hidden)
}

func (s *Sentence) isSafeToShow(i int, t Trait, known bool) bool {
	w, spelling := s.Words[i], s.Spelling(i)
	switch {
	case w.code:
		isBare := strings.EqualFold(s.Spelling(s.label(i)), "code") && ParseStatus(spelling) == 0 && !s.followsAny(i, failure|exitCue)
		return len(strings.TrimPrefix(spelling, "-")) <= len("200") && (!isBare || len(spelling) < len("200"))
	case w.IsOutcome(), isParticiple(spelling) && hasStem(spelling) && t.Cue < CueStrong:
		return true
	case i > 0 && stateWords(s.Spelling(i-1)) && t.Cue == CueMeaning && t.Look <= LooksRare:
		return true
	case t.IsValue(), t.Cue != CueMeaning && s.isAssigned(i) && !s.tellsOutcome(spelling):
		return false
	case known, byteAt(s.text, int(w.end)) == '=':
		return true
	case classOf(spelling)&^notHex == upper && !isEnglish(spelling):
		return t.Cue < CueStrong && spelling[0] == 'E' && len(spelling) > len("EXXX") // ECONNRESET
	case t.Cue >= CueWeak && t.Look == LooksEnglish && isParticiple(spelling):
		return hasStem(spelling)
	}
	return t.Look == LooksEnglish || t.Look == LooksIdentifier && (t.Cue < CuePerson || s.tellsOutcome(spelling))
}
