package logtext

import "strings"

// A Cue is how strongly a word's surroundings announce a value.
type Cue uint8

// The cues, from the weakest.
const (
	CueMeaning Cue = iota // status=…: they announce the opposite
	CueNone
	CueWeak   // to …, key=…, '…'
	CuePerson // for …, by …
	CueStrong // user …
	CueBound  // user=…, to …:5432
)

// A Trait is what training can tell about one word of one sentence.
type Trait struct {
	Look Look
	Cue  Cue
	// Unspaced tells that the word is what was left between known words of a script without spaces, so it may be any part of speech.
	Unspaced bool
	// Named tells that it follows a noun for things that have names: topic orders, namespace=shop.
	Named bool
}

// Traits returns the trait of each word.
func (s *Sentence) Traits() []Trait {
	traits := make([]Trait, s.Len())
	secrets, aboutStates := s.secretWords(), false
	for i := range traits {
		aboutStates = aboutStates || stateWords(s.Spelling(i))
	}
	for i := range traits {
		spelling, t := s.Spelling(i), &traits[i]
		t.Look, t.Cue = lookOf(spelling), cueOf(s, i, aboutStates)
		t.Named = i > 0 && s.Words[i].Before.Count == 0 && len(s.lead(i)) <= len(`="`) && strings.Trim(s.lead(i), ` ="'`) == "" && namedThings(s.Spelling(i-1))
		switch after := byteAt(s.text, int(s.Words[i].end)); {
		case secrets.Has(i), s.mayBeSecret(i):
			*t = Trait{Look: LooksName, Cue: CueBound}
		case startsUnspaced(spelling) && s.does(splitsTokens):
			t.Unspaced = s.lookUpHash(s.Words[i].Hash).hash == 0
			if !t.Unspaced {
				t.Look = LooksEnglish
			}
		case s.Words[i].IsCode():
			*t = Trait{Look: LooksRare, Cue: CueMeaning}
		case after == '=', after == '(' && t.Look == LooksRare: // a key or a function
			*t = Trait{Look: LooksIdentifier, Cue: CueNone}
		case t.Cue != CueMeaning && isHost(s, i, t.Look):
			t.Cue = CueBound
		case t.Look == LooksIdentifier && t.Cue >= CueWeak && isHostShaped(spelling):
			t.Look = LooksRare
		case i > 0 && traits[i-1].Look == LooksName && s.lead(i) == " " && t.Look == LooksRare && classes[spelling[0]]&upper != 0:
			t.Cue = CueStrong // a surname
		}
	}
	return traits
}

func cueOf(s *Sentence, i int, aboutStates bool) Cue {
	lead, rest := s.lead(i), s.text[s.Words[i].end:]
	quoted := strings.ContainsAny(lead[max(0, len(lead)-1):], "'\"`") && strings.HasPrefix(rest, lead[len(lead)-1:])
	if i == 0 || s.Words[i].Before.Count > 0 || strings.ContainsAny(lead, ",;.)]}") {
		if quoted {
			return CueWeak
		}
		return CueNone
	}
	previous := s.Spelling(i - 1)
	if s.Words[i-1].roles.has(filler) && i > 1 && !strings.EqualFold(previous, "of") {
		previous = s.Spelling(i - 2)
	}
	key, assigned := s.keyRoles(previous), strings.HasSuffix(strings.TrimRight(lead, `"'`), "=")
	_, last := cutLastSegment(previous)
	anyName := strings.EqualFold(last, "name") && !strings.EqualFold(strings.ReplaceAll(previous, "_", ""), "username")
	switch {
	case key.has(meaningKey | kindKey), aboutStates && (strings.EqualFold(previous, "from") || strings.EqualFold(previous, "to")):
		return CueMeaning
	case key.has(nameKey) && !anyName && (assigned || quoted || strings.HasPrefix(lead, `":`)):
		return CueBound
	case (key.has(nameKey) || nameLeads(previous)) && hasPort(s, i):
		return CueBound
	case key.has(nameKey):
		return CueStrong
	case personLeads(previous):
		return CuePerson
	case nameLeads(previous), assigned, quoted, strings.Contains(lead, ":"):
		return CueWeak
	}
	return CueNone
}

// isHost reports whether word i is a host by its port or by its many labels.
func isHost(s *Sentence, i int, l Look) bool {
	spelling := s.Spelling(i)
	if classOf(spelling)&upper != 0 {
		return false
	}
	labels := strings.Split(spelling, ".")
	return hasPort(s, i) && (l >= LooksRare || len(labels) > 1) || i > 0 && len(labels) > 2 && lookOf(labels[len(labels)-1]) >= LooksRare
}

func hasPort(s *Sentence, i int) bool {
	rest := s.text[s.Words[i].end:]
	return s.Words[i+1].Before.HasInteger() && byteAt(rest, 0) == ':' && (classes[byteAt(rest, 1)] == digit || strings.HasPrefix(rest[1:], wildcard))
}

func isHostShaped(word string) bool {
	return classOf(word)&upper == 0 && strings.ContainsAny(word, "-.")
}

// IsValue reports whether one sighting is enough to take the word for a value.
func (t Trait) IsValue() bool {
	switch t.Cue {
	case CueBound:
		return true
	case CueStrong:
		return t.Look >= LooksRare && !t.Unspaced
	case CuePerson:
		return t.Look >= LooksAccount
	case CueMeaning:
		return false
	}
	return t.Look == LooksName
}

// IsEnglishParticiple reports whether word i is made from a common verb, as most outcomes are.
func (s *Sentence) IsEnglishParticiple(i int) bool {
	return isParticiple(s.Spelling(i)) && hasStem(s.Spelling(i))
}

// IsLabelled reports whether word i is written as key=word or "word", and its key announces no outcome.
func (s *Sentence) IsLabelled(i int) bool {
	return s.isAssigned(i) && (i == 0 || !s.AnnouncesOutcome(i-1))
}
