package template

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// generalise returns patterns that cover the forms, most fixed words first.
func generalise(forms []*form) []pattern {
	openValues(forms)
	var patterns []pattern
	places := map[uint64]int{}
	for _, f := range forms {
		p := f.pattern()
		place, ok := places[p.hash()]
		if !ok {
			places[p.hash()], patterns = len(patterns), append(patterns, p)
			continue
		}
		for i, s := range p.placeholders {
			patterns[place].placeholders[i].widen(s)
		}
	}
	patterns = withoutSpecialCases(patterns, forms)
	slices.SortStableFunc(patterns, func(a, b pattern) int { return cmp.Compare(len(b.words), len(a.words)) })
	return patterns
}

// pattern returns the form with placeholders in place of its values and open words.
func (f *form) pattern() pattern {
	p := pattern{level: f.Level}
	from := 0
	for i, w := range f.Words {
		if f.open.Has(i) {
			continue
		}
		p.placeholders = append(p.placeholders, f.placeholder(from, i))
		from = i + 1
		if i < f.Len() {
			p.words = append(p.words, w.Hash)
			if i >= f.Len()-f.FieldWords {
				p.fieldWords++
			}
		}
	}
	return p
}

// placeholder returns the placeholder for the words from..to-1 and the values around them.
func (f *form) placeholder(from, to int) placeholder {
	size := f.CountBetween(from, to)
	s := placeholder{words: uint8(to - from), least: size, most: size}
	for i := from; i < to; i++ {
		if f.Words[i].IsCode() {
			s.takes |= takesCodes
		} else {
			s.takes |= takesNames
		}
	}
	if to-from > 1 && int(size) == to-from {
		s.least = 1 // one name for two
	}
	if from == 0 {
		return s
	}
	afterOutcomeKey := f.Words[from].Before.Count > 0 && f.AnnouncesOutcome(from-1)
	for _, w := range f.Words[from : to+1] {
		if w.Before.HasInteger() && !f.hasCode() {
			s.takes |= takesCodes
		}
		if w.Before.HasID() && !afterOutcomeKey {
			s.takes |= takesIDs
		}
	}
	if f.AnnouncesName(from-1) && f.Words[from].Before.HasID() {
		s.takes |= takesNames
	}
	if s.takes != 0 {
		s.words = max(s.words, size)
	}
	return s
}

// hasCode reports whether the form has a status code. Its other numbers are
// then sizes and times, whose place another code must not take.
func (f *form) hasCode() bool {
	for i, w := range f.Words {
		if w.IsCode() && !f.open.Has(i) {
			return true
		}
	}
	return false
}

// minLinesPerPlainWord is how many lines with a value it takes, for each line with a
// plain word in its place, to make that word a value too.
const minLinesPerPlainWord = 50

// withoutSpecialCases drops patterns that only spell out a value of a wider
// one: "job fsck done" beside "job j17 done", or a count that once was 200.
func withoutSpecialCases(patterns []pattern, forms []*form) []pattern {
	slices.SortStableFunc(patterns, func(a, b pattern) int { return cmp.Compare(len(a.words), len(b.words)) })
	widestFirst := newIndex(patterns)
	own, lines := make([]uint64, len(forms)), map[uint64]int{}
	for i, f := range forms {
		p := f.pattern()
		own[i] = p.hash()
		lines[own[i]] += f.values.records
	}
	needed := make([]bool, len(patterns))
	for i, f := range forms {
		found, _ := widestFirst.find(f.withFixedWords(f.meaningful))
		if found != noPattern && lines[patterns[found].hash()] < minLinesPerPlainWord*lines[own[i]] {
			found, _ = widestFirst.find(f.withFixedWords(f.meaningful | f.plainWords()))
		}
		if found != noPattern {
			needed[found] = true
		}
	}
	var kept []pattern
	for i, p := range patterns {
		if needed[i] {
			kept = append(kept, p)
		}
	}
	return kept
}

// plainWords returns the words that nothing marks as a possible value.
func (f *form) plainWords() (words logtext.WordSet) {
	for i, t := range f.traits {
		if !f.open.Has(i) && t.Look < logtext.LooksRare && t.Cue < logtext.CueStrong {
			words.Add(i)
		}
	}
	return words
}

// withFixedWords returns the form's sentence with some words barred from all placeholders.
func (f *form) withFixedWords(words logtext.WordSet) *logtext.Sentence {
	guarded := f.Sentence
	guarded.Words = slices.Clone(f.Words)
	for i := range f.Len() {
		if words.Has(i) {
			guarded.Words[i].MarkOutcome()
		}
	}
	return &guarded
}
