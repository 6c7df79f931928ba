package template

import "slices"

// A form is a distinct sentence of the training messages, with its values masked.
type form struct {
	sentence
	draft  Draft
	lines  int
	traits []trait
	// settled words carry meaning whatever else training shows.
	settled wordSet
	// open words have been found to be values.
	open wordSet
}

func newForm(s *sentence, draft Draft) *form {
	f := &form{sentence: s.masked(0), draft: draft}
	f.traits = traitsOf(&f.sentence)
	for i := range f.traits {
		spelling := f.spelling(i)
		if f.words[i].roles.has(outcome) || tellsOutcome(spelling) || isParticiple(spelling) && hasStem(spelling) && f.traits[i].cue != cueBound {
			f.settled.add(i)
		}
	}
	return f
}

// How many different words in one place show that it holds values.
const (
	handful         = 3   // of unknown words in an English sentence
	several         = 16  // of codes, or of unknown words that hardly repeat
	many            = 48  // of any words; state machines and protocols have fewer
	manyIdentifiers = 256 // of names from code, such as methods
)

// openValues finds the words of each form that are values.
func openValues(forms []*form) {
	groups := groupBy(forms, func(f *form) uint64 {
		key := chain(levelHash(f.level), uint64(f.len()))
		for i, w := range f.words {
			if f.settled.has(i) {
				key = chain(key, w.hash)
			} else {
				key = chain(key, uint64(w.roles&code))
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
			if f.open.has(i) && t.look == looksRare && t.cue != cueMeaning {
				names[f.words[i].hash] = true
			}
		}
	}
	for _, f := range forms {
		for i, t := range f.traits {
			if t.look == looksRare && names[f.words[i].hash] {
				f.traits[i].look, learned = looksAccount, true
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
	columns := make([]column, group[0].len())
	var open wordSet
	var fixed, english, doubtful, wordy int
	for i := range columns {
		c := surveyColumn(group, i)
		columns[i] = c
		switch {
		case c.evident:
			open.add(i)
		case c.distinct == 1:
			if fixed++; c.rare == 0 {
				english++
			}
		}
	}
	agreed := fixed > 0
	for i, c := range columns {
		if c.distinct == 1 || c.evident {
			continue
		}
		open.add(i)
		agreed = agreed && c.holdsValues(2*english > fixed)
		if !c.hardlyRepeats() {
			if doubtful++; 2*c.rare < c.distinct {
				wordy++
			}
		}
	}
	// Places of words that vary together are different messages, not values.
	if !agreed || doubtful > fixed || wordy > 1 {
		if i := dividingColumn(columns, 2*english > fixed); i >= 0 {
			for _, part := range groupBy(group, func(f *form) uint64 { return f.words[i].hash }) {
				split(part)
			}
			return
		}
		open = 0
	}
	for _, f := range group {
		f.open = open
	}
}

// dividingColumn returns the varying place that is least likely to hold values, or -1.
func dividingColumn(columns []column, english bool) int {
	best, bestRank := -1, []int(nil)
	for i, c := range columns {
		rank := []int{0, 4 * c.rare / c.distinct, c.distinct}
		if c.evident || c.holdsValues(english) {
			rank[0] = 1
		}
		if c.distinct > 1 && (best < 0 || slices.Compare(rank, bestRank) < 0) {
			best, bestRank = i, rank
		}
	}
	return best
}

// A column is the words in one place of a group's forms.
type column struct {
	lines, distinct int
	// Counts of distinct words. Names are also rare.
	rare, names, identifiers, capitals, statuses int

	cue     cue  // the weakest
	codes   bool // they are codes
	evident bool // each word is a value on its own showing
	family  bool // they share a prefix, as in conn_read and conn_write
}

func surveyColumn(group []*form, i int) column {
	c := column{cue: cueBound, codes: group[0].words[i].isCode(), evident: !group[0].settled.has(i), family: true}
	prefix := familyPrefix(group[0].spelling(i))
	seen := map[uint64]bool{}
	for _, f := range group {
		t, spelling := f.traits[i], f.spelling(i)
		c.lines += f.lines
		c.cue = min(c.cue, t.cue)
		c.evident = c.evident && t.isValue()
		if seen[f.words[i].hash] {
			continue
		}
		seen[f.words[i].hash] = true
		c.distinct++
		c.family = c.family && prefix != "" && familyPrefix(spelling) == prefix
		switch {
		case isHTTPStatus(spelling):
			c.statuses++
		case t.look >= looksAccount:
			c.names++
			c.rare++
		case t.look == looksRare:
			c.rare++
		case t.look == looksIdentifier && classOf(spelling)&^notHex == upper:
			c.capitals++
		case t.look == looksIdentifier:
			c.identifiers++
		}
	}
	return c
}

func familyPrefix(word string) string {
	for i := range len(word) {
		if word[i] == '_' {
			return word[:i]
		}
	}
	return ""
}

// hardlyRepeats reports whether more lines would likely bring more words.
func (c column) hardlyRepeats() bool { return c.distinct >= several/2 && c.lines <= 2*c.distinct }

// holdsValues weighs the evidence. Rare words say little unless the rest of the
// message is English.
func (c column) holdsValues(english bool) bool {
	switch {
	case c.codes:
		return 2*c.statuses < c.distinct && c.distinct >= several
	case 2*c.identifiers > c.distinct:
		return c.distinct >= manyIdentifiers
	case c.distinct >= many:
		return true
	case c.cue == cueMeaning:
		return false
	case 2*c.names >= c.distinct:
		return true
	case c.family:
		return false
	case c.distinct >= several && c.hardlyRepeats() && 2*(c.rare+c.capitals) > c.distinct:
		return true
	case c.cue >= cueStrong:
		return 2*c.rare >= c.distinct
	case c.cue >= cueWeak:
		return english && 3*c.rare >= 2*c.distinct && c.distinct >= 2
	}
	return english && c.distinct >= handful && 4*c.rare >= 3*c.distinct
}
