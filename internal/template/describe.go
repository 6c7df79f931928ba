package template

import "strings"

// Describe returns the name of a message's event. For an unseen event that is
// a template of the message itself, which hides every word that could be a
// value. An unseen value of an attribute is its own name.
func (v *Vocabulary) Describe(m Message) string {
	if id := v.Match(m); id.Known() {
		return v.Name(id)
	}
	if v.spec.Attribute != "" {
		return valueName(m.Text)
	}
	var space wordSpace
	var room scratch
	defer room.release()
	s := v.reader.read(m, &space, &room)
	return v.describeUnseen(&s)
}

func (v *Vocabulary) describeUnseen(s *sentence) string {
	hidden := v.index.namePlaces(s)
	for i, t := range traitsOf(s) {
		if !v.isSafeToShow(s, i, t) {
			hidden.add(i)
		}
	}
	return shorten(s.template(hidden), shortNameBytes)
}

// isSafeToShow has one message to go by, so it trusts only the words that the
// language or a known template has.
func (v *Vocabulary) isSafeToShow(s *sentence, i int, t trait) bool {
	w, spelling := s.words[i], s.spelling(i)
	switch {
	case w.isCode():
		return len(strings.TrimPrefix(spelling, "-")) <= len("200")
	case w.roles.has(outcome), isParticiple(spelling) && hasStem(spelling) && t.cue < cueStrong:
		return true
	case i > 0 && stateWords(s.spelling(i-1)) && t.cue == cueMeaning && t.look <= looksRare:
		return true
	case t.isValue(), t.cue != cueMeaning && isAssigned(s, i) && !tellsOutcome(spelling):
		return false
	case v.fixedWords[w.hash], byteAt(s.text, int(w.end)) == '=':
		return true
	case classOf(spelling)&^notHex == upper && !isEnglish(spelling):
		return t.cue < cueStrong && spelling[0] == 'E' && len(spelling) > len("EXXX") // ECONNRESET
	case t.cue >= cueWeak && t.look == looksEnglish && isParticiple(spelling):
		return hasStem(spelling)
	}
	return t.look == looksEnglish || t.look == looksIdentifier && (t.cue < cuePerson || tellsOutcome(spelling))
}

// isAssigned reports whether word i is all of a value: key=word or "word".
func isAssigned(s *sentence, i int) bool {
	before, after := byteAt(s.text, int(s.words[i].start)-1), byteAt(s.text, int(s.words[i].end))
	return before == '=' || before == after && (before == '"' || before == '\'')
}

// namePlaces follows the templates that start as s does, and returns the words
// of s that stand where those have a name.
func (x *index) namePlaces(s *sentence) (names wordSet) {
	at := x.node(levelHash(s.level))
	skipped := uint8(0)
	for i := 0; i < s.len() && at.used; i++ {
		if next := x.node(chain(at.hash, s.words[i].hash)); next.used {
			at, skipped = next, 0
			continue
		}
		if at.takes&takesNames == 0 || skipped > 0 || tellsOutcome(s.spelling(i)) || i == 0 && !x.node(chain(at.hash, s.words[1].hash)).used {
			break
		}
		names.add(i)
		skipped++
	}
	return names
}
