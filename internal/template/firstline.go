package template

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// indexFirstLines indexes the warnings and errors that end in the types of an exception,
// without those. A collector with no `multiline` sees just the first line of a record
// that training saw with its stack trace, and must not take it for a new failure.
func (v *Vocabulary) indexFirstLines() {
	var shortened []pattern
	for _, p := range v.index.patterns {
		if p.level < logtext.Warn || !v.reader.MatchesLoosely() {
			continue
		}
		types, n := v.reader.ExceptionTypes(v.names[p.event]), len(p.words)-p.fieldWords
		for n > 0 && slices.Contains(types, p.words[n-1]) {
			n--
		}
		if n < len(p.words)-p.fieldWords {
			shortened = append(shortened, pattern{event: p.event, level: p.level, words: p.words[:n], placeholders: p.placeholders[:n+1]})
		}
	}
	v.firstLines = nil
	if len(shortened) > 0 {
		v.firstLines = newIndex(shortened)
	}
}

// matchFirstLine is the last resort for a sentence that fits no pattern.
func (v *Vocabulary) matchFirstLine(r *logtext.Reading, s *logtext.Sentence) (_ ID, variable logtext.WordSet, ok bool) {
	if v.firstLines == nil || r.NamesException() {
		return 0, 0, false
	}
	bare := s.WithoutFields()
	found, variable := v.firstLines.find(&bare)
	if found == noPattern {
		return 0, 0, false
	}
	return v.firstLines.patterns[found].event, variable, true
}
