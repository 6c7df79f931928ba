package template

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// openValues finds the words of each form that are values.
//
// Forms with the same number of words and the same outcome words are laid over
// each other, and each column is weighed by how many words it has, how they
// look, and what stands before them:
//
//	mail  sent  to  jdoe
//	mail  sent  to  mkowalski
//	fax   sent  to  tnguyen
//
// The last column has three unknown words after "to", so it holds values. The
// first has two plain English words, so it does not, and the forms are split by
// it. Each part is then weighed anew: "mail sent to <*>" has evidence enough,
// while "fax sent to tnguyen" has only the hint that other forms give.
func openValues(forms []*form) {
	groups := groupBy(forms, func(f *form) uint64 {
		key := logtext.Chain(logtext.LevelHash(f.Level), uint64(f.Len()))
		for i, w := range f.Words {
			switch {
			case f.meaningful.Has(i):
				key = logtext.Chain(key, w.Hash)
			case w.IsCode():
				key = logtext.Chain(key, 1)
			default:
				key = logtext.Chain(key, 0)
			}
		}
		return key
	})
	// A name that one message shows to be a value is a hint in the others.
	for _, group := range groups {
		split(group)
	}
	if learnNames(forms) {
		for _, group := range groups {
			split(group)
		}
	}
}

func learnNames(forms []*form) (learned bool) {
	names := map[uint64]bool{}
	for _, f := range forms {
		for i, t := range f.traits {
			if f.open.Has(i) && t.Look == logtext.LooksRare && t.Cue != logtext.CueMeaning {
				names[f.Words[i].Hash] = true
			}
		}
	}
	for _, f := range forms {
		for i, t := range f.traits {
			if t.Look == logtext.LooksRare && names[f.Words[i].Hash] {
				f.traits[i].Look, learned = logtext.LooksAccount, true
			}
		}
	}
	return learned
}

// groupBy keeps the order of first appearance.
func groupBy(forms []*form, key func(*form) uint64) (groups [][]*form) {
	places := map[uint64]int{}
	for _, f := range forms {
		k := key(f)
		place, ok := places[k]
		if !ok {
			place, places[k], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[place] = append(groups[place], f)
	}
	return groups
}

// split divides forms of one length by the word in one place after another,
// until those of a group differ only in places that hold values.
func split(group []*form) {
	columns := make([]column, group[0].Len())
	var open logtext.WordSet
	var fixed, english, doubtful, wordy int
	for i := range columns {
		c := surveyColumn(group, i)
		columns[i] = c
		switch {
		case c.isSurelyValue:
			open.Add(i)
		case c.distinct == 1:
			fixed++
			if c.rare == 0 {
				english++
			}
		}
	}
	agreed := fixed > 0
	for i, c := range columns {
		if c.distinct == 1 || c.isSurelyValue {
			continue
		}
		open.Add(i)
		agreed = agreed && c.holdsValues(2*english > fixed)
		if !c.seldomRepeats() {
			doubtful++
			if 2*c.rare < c.distinct {
				wordy++
			}
		}
	}
	// Places of words that vary together are different messages, not values.
	if !agreed || doubtful > fixed || wordy > 1 {
		if i := dividingColumn(columns, 2*english > fixed); i >= 0 {
			for _, part := range groupBy(group, func(f *form) uint64 { return f.Words[i].Hash }) {
				split(part)
			}
			return
		}
		open = 0
	}
	for _, f := range group {
		f.open = open | f.settled
	}
}

// dividingColumn returns the varying place that is least likely to hold values, or -1.
func dividingColumn(columns []column, english bool) int {
	best, bestRank := -1, []int(nil)
	for i, c := range columns {
		rank := []int{0, 4 * c.rare / c.distinct, c.distinct}
		if c.isSurelyValue || c.holdsValues(english) {
			rank[0] = 1
		}
		if c.distinct > 1 && (best < 0 || slices.Compare(rank, bestRank) < 0) {
			best, bestRank = i, rank
		}
	}
	return best
}
