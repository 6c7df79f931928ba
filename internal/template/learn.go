package template

import (
	"fmt"
	"slices"
)

// learn adds the patterns that at least so many of the forms fit. With least
// at 1, every form fits one afterwards.
func (v *Vocabulary) learn(forms []*form, least int) {
	candidates, fitted := cover(forms, v.index.patterns)
	chosen := choose(candidates, forms, fitted, least)

	events := map[uint64]ID{}
	for _, p := range v.index.patterns {
		events[p.hash()] = p.event
	}
	var templates []string
	for i, f := range forms {
		p := &candidates[fitted[i]]
		if !chosen[fitted[i]] {
			continue
		}
		// Patterns with the same fixed words are one event.
		id, ok := events[p.hash()]
		if !ok {
			id = ID(v.Len() + len(templates))
			events[p.hash()], templates = id, append(templates, f.template(p.slotted(&f.sentence)))
		}
		p.event = id
	}
	v.addNames(templates)

	patterns := slices.Clip(v.index.patterns)
	for i, p := range candidates {
		if chosen[i] {
			patterns = append(patterns, p)
		}
	}
	v.setPatterns(patterns)
}

// cover returns patterns for forms that fit no older one, and the one that each fits.
func cover(forms []*form, older []pattern) (patterns []pattern, fitted []int32) {
	patterns = generalise(forms)
	fitted = make([]int32, len(forms))
	for {
		x := newIndex(slices.Concat(older, patterns))
		var literal []pattern
		for i, f := range forms {
			// Only a search that ran out of steps can miss.
			if fitted[i] = x.find(&f.sentence) - int32(len(older)); fitted[i] < 0 {
				f.open = 0
				literal = append(literal, f.pattern())
			}
		}
		if literal == nil {
			return patterns, fitted
		}
		patterns = append(literal, patterns...)
	}
}

// choose marks the patterns that enough forms fit, and the narrower ones whose
// forms those would otherwise take.
func choose(patterns []pattern, forms []*form, fitted []int32, least int) []bool {
	counts := make([]int, len(patterns))
	for _, p := range fitted {
		counts[p]++
	}
	chosen := make([]bool, len(patterns))
	var common []pattern
	for i, count := range counts {
		if chosen[i] = count >= least; chosen[i] {
			common = append(common, patterns[i])
		}
	}
	x := newIndex(common)
	for i, f := range forms {
		chosen[fitted[i]] = chosen[fitted[i]] || x.find(&f.sentence) != noPattern
	}
	return chosen
}

// addNames names new events by their templates, cut short where that leaves
// them different, and numbered where even the longer names are the same.
func (v *Vocabulary) addNames(templates []string) {
	uses := map[string]int{}
	for _, name := range slices.Concat(v.names, templates) {
		uses[shorten(name, shortNameBytes)]++
	}
	taken := map[string]bool{}
	for _, name := range v.names {
		taken[name] = true
	}
	for _, template := range templates {
		name := shorten(template, shortNameBytes)
		if uses[name] > 1 {
			name = shorten(template, maxNameBytes)
		}
		for taken[name] {
			name = fmt.Sprintf("%s #%d", name, v.Len())
		}
		taken[name], v.names = true, append(v.names, name)
	}
}
