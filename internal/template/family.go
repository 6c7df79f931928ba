package template

import "github.com/grammaranomaly/grammaranomaly/internal/logtext"

// A field that comes and goes must not make a new event, even if it says which kind of record
// this is. So patterns that differ only in such fields are a family, and a sentence that fits
// none of them goes to the member that it agrees with best, in the fields that both have:
//
//	call done method=GET                 a member
//	call done method=GET event=Finished  goes to it
//	call done                            goes to it
//	call done method=PUT                 is unseen
type families struct {
	// bare has a pattern for each family, without fields. It is nil for a format that has no families.
	bare      *index
	members   [][]int32
	hasFields bool // some pattern has
}

// maxFamily is how many members of a family are tried.
const maxFamily = 256

func (v *Vocabulary) indexFamilies() {
	v.families = families{}
	if !v.reader.ReadsFields() {
		return
	}
	var bare []pattern
	numbers := map[uint64]int{}
	for i, p := range v.index.patterns {
		n := len(p.words) - p.fieldWords
		short := pattern{level: p.level, words: p.words[:n], placeholders: p.placeholders[:n+1]}
		number, ok := numbers[short.hash()]
		if !ok {
			number, numbers[short.hash()] = len(bare), len(bare)
			bare, v.families.members = append(bare, short), append(v.families.members, nil)
		}
		if members := &v.families.members[number]; len(*members) < maxFamily {
			*members = append(*members, int32(i))
		}
		v.families.hasFields = v.families.hasFields || p.fieldWords > 0
	}
	v.families.bare = v.index // it is the same if no pattern has fields
	if v.families.hasFields {
		v.families.bare = newIndex(bare)
	}
}

// find is for a sentence that fits no pattern.
func (f *families) find(patterns []pattern, s *logtext.Sentence) (best int32, variable logtext.WordSet) {
	if f.bare == nil || !f.hasFields && s.FieldWords == 0 {
		return noPattern, 0
	}
	bare := s.WithoutFields()
	found, variable := f.bare.find(&bare)
	if found == noPattern {
		found, variable = f.bare.findLoosely(&bare)
	}
	switch {
	case found == noPattern || !f.hasFields && bare.Len() == 0:
		return noPattern, 0
	case !f.hasFields:
		return found, variable
	}
	best, most, contested := int32(noPattern), -1, false
	for _, member := range f.members[found] {
		agreed, ok := patterns[member].agreesWith(s.Words[bare.Len():s.Len()])
		if contested = contested || !ok; ok && agreed > most {
			best, most = member, agreed
		}
	}
	// Without a message, the fields are all that there is to go by.
	if most == 0 && (contested || bare.Len() == 0) {
		return noPattern, 0
	}
	return best, variable
}

// agreesWith counts the fields, each a name and a value, that the pattern has too. It reports false if one has another value there.
func (p *pattern) agreesWith(fields []logtext.Word) (agreed int, ok bool) {
	for i := len(p.words) - p.fieldWords; i < len(p.words); i++ {
		name, isOpen := p.words[i], p.placeholders[i+1].words > 0 || i+1 == len(p.words)
		if !isOpen {
			i++
		}
		for j := 0; j+1 < len(fields); j += 2 {
			switch value := fields[j+1]; {
			case fields[j].Hash != name:
			case isOpen && !value.IsOutcome(), !isOpen && value.Hash == p.words[i]:
				agreed++
			default:
				return 0, false
			}
		}
	}
	return agreed, true
}
