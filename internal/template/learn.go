package template

import (
	"slices"
)

// learn adds the patterns that at least so many of the forms fit. With least
// at 1, every form fits one afterwards.
func (v *Vocabulary) learn(forms []*form, least int) {
	candidates, fitted := cover(forms, v.index.patterns)
	chosen := choose(candidates, forms, fitted, least)

	older := len(v.index.patterns)
	patterns := slices.Clip(v.index.patterns)
	places := make([]int, len(candidates))
	for i, p := range candidates {
		if chosen[i] {
			places[i], patterns = len(patterns), append(patterns, p)
		}
	}
	uses := make([]patternUse, len(patterns))
	var order []int // of the new patterns, by their first form
	for i, f := range forms {
		if !chosen[fitted[i]] {
			continue
		}
		use := &uses[places[fitted[i]]]
		if use.first == nil {
			use.first, order = f, append(order, places[fitted[i]])
		} else if use.first.unspelled != 0 && f.unspelled == 0 {
			use.first = f // it names the event
		}
		use.lines += f.values.records
	}
	v.setPatterns(patterns)
	v.addEvents(older, order, uses)
}

// A patternUse is what the forms show of a new pattern.
type patternUse struct {
	first *form
	lines int
}

// addEvents gives each new pattern an event. Patterns with the same fixed words
// share one, and so does a mere variant of another pattern.
func (v *Vocabulary) addEvents(older int, order []int, uses []patternUse) {
	patterns := v.index.patterns
	events := map[uint64]ID{}
	for i := range patterns[:older] {
		events[patterns[i].hash()] = patterns[i].event
	}
	var templates []string
	for _, i := range order {
		main := v.mainPattern(i, older, uses)
		id, ok := events[patterns[i].hash()]
		if !ok {
			id, ok = events[patterns[main].hash()]
		}
		if !ok {
			id = ID(v.Len() + len(templates))
			s := &uses[main].first.Sentence
			_, variable := v.index.find(s)
			events[patterns[main].hash()], templates = id, append(templates, s.Template(variable))
			v.severities, v.values = append(v.severities, severityOf(s.Trouble(variable))), append(v.values, eventValues{})
		}
		events[patterns[i].hash()], patterns[i].event = id, id
	}
	v.addNames(templates)
}

// mainPattern returns the pattern that pattern i is a variant of, or i: "<*> query" is
// one of "<*> queries", and "arrived in New York" one of "arrived in <*>".
func (v *Vocabulary) mainPattern(i, older int, uses []patternUse) int {
	for i >= older && v.reader.MatchesLoosely() {
		found, _ := v.index.search(&uses[i].first.Sentence, onlyLoosely)
		other := int(found)
		if found == noPattern || other >= older && uses[other].first == nil {
			break
		}
		// Each step goes to an older, a wider or a more common pattern, so the loop ends.
		rank := func(i int) []int { return []int{len(v.index.patterns[i].words), -uses[i].lines, i} }
		if other >= older && slices.Compare(rank(other), rank(i)) >= 0 {
			break
		}
		i = other
	}
	return i
}

// cover returns patterns for forms that fit no older one, and the one that each fits.
func cover(forms []*form, older []pattern) (patterns []pattern, fitted []int32) {
	patterns = generalise(forms)
	fitted = make([]int32, len(forms))
	for {
		x := newIndex(slices.Concat(older, patterns))
		var literal []pattern
		for i, f := range forms {
			found, _ := x.find(&f.Sentence)
			fitted[i] = found - int32(len(older))
			// Only a search that ran out of steps can miss.
			if fitted[i] < 0 {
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
		chosen[i] = count >= least
		if chosen[i] {
			common = append(common, patterns[i])
		}
	}
	x := newIndex(common)
	for i, f := range forms {
		found, _ := x.find(&f.Sentence)
		chosen[fitted[i]] = chosen[fitted[i]] || found != noPattern
	}
	return chosen
}
