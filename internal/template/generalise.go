package template

import (
	"cmp"
	"slices"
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
		for i, s := range p.slots {
			patterns[place].slots[i].widen(s)
		}
	}
	patterns = withoutSpecialCases(patterns, forms)
	slices.SortStableFunc(patterns, func(a, b pattern) int { return cmp.Compare(len(b.words), len(a.words)) })
	return patterns
}

// pattern returns the form with slots in place of its values and open words.
func (f *form) pattern() pattern {
	p := pattern{level: f.level}
	from := 0
	for i, w := range f.words {
		if f.open.has(i) {
			continue
		}
		p.slots = append(p.slots, f.slot(from, i))
		if from = i + 1; i < f.len() {
			p.words = append(p.words, w.hash)
		}
	}
	return p
}

// slot returns the slot for the words from..to-1 and the values around them.
func (f *form) slot(from, to int) slot {
	size := f.gapSize(from, to)
	s := slot{words: uint8(to - from), least: size, most: size}
	for i := from; i < to; i++ {
		if f.words[i].isCode() {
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
	var before role
	if f.words[from].before.values > 0 {
		before = keyRoles(f.spelling(from - 1))
	}
	for _, w := range f.words[from : to+1] {
		if w.before.has(integerPiece) && !f.hasCode() {
			s.takes |= takesCodes
		}
		if w.before.has(idPiece) && !before.has(meaningKey) {
			s.takes |= takesIDs
		}
	}
	if before.has(nameKey) && f.words[from].before.has(idPiece) {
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
	for i, w := range f.words {
		if w.isCode() && !f.open.has(i) {
			return true
		}
	}
	return false
}

// outnumbered is how many lines with a value it takes, for each line with a
// plain word in its place, to make that word a value too.
const outnumbered = 50

// withoutSpecialCases drops patterns that only spell out a value of a wider
// one: "job fsck done" beside "job j17 done", or a count that once was 200.
func withoutSpecialCases(patterns []pattern, forms []*form) []pattern {
	slices.SortStableFunc(patterns, func(a, b pattern) int { return cmp.Compare(len(a.words), len(b.words)) })
	widestFirst := newIndex(patterns)
	own, lines := make([]uint64, len(forms)), map[uint64]int{}
	for i, f := range forms {
		p := f.pattern()
		own[i] = p.hash()
		lines[own[i]] += f.lines
	}
	needed := make([]bool, len(patterns))
	for i, f := range forms {
		found := widestFirst.find(f.guarding(f.settled))
		if found != noPattern && lines[patterns[found].hash()] < outnumbered*lines[own[i]] {
			found = widestFirst.find(f.guarding(f.settled | f.plainWords()))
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
func (f *form) plainWords() (words wordSet) {
	for i, t := range f.traits {
		if !f.open.has(i) && t.look < looksRare && t.cue < cueStrong {
			words.add(i)
		}
	}
	return words
}

// guarding returns the form's sentence with some words barred from all slots.
func (f *form) guarding(words wordSet) *sentence {
	guarded := f.sentence
	guarded.words = slices.Clone(f.words)
	for i := range f.len() {
		if words.has(i) {
			guarded.words[i].roles |= outcome
		}
	}
	return &guarded
}

// slotted returns the words of s that are not fixed words of p, which s fits.
func (p *pattern) slotted(s *sentence) (words wordSet) {
	next := 0
	for i, w := range s.words[:s.len()] {
		if next < len(p.words) && w.hash == p.words[next] {
			next++
		} else {
			words.add(i)
		}
	}
	return words
}
