package template

import (
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// How many different words in one place show that it holds values.
const (
	handful         = 3   // of unknown words in an English sentence
	choice          = 4   // of words that are written as data: plan=gold, DE
	several         = 16  // of codes, or of unknown words that hardly repeat
	many            = 48  // of any words; state machines and protocols have fewer
	manyIdentifiers = 256 // of names from code, such as methods
)

// A column is the words in one place of a group's forms.
type column struct {
	lines, distinct int
	// Counts of distinct words. Names are also rare.
	rare, names, identifiers, capitals, statuses int

	cue         logtext.Cue // the weakest
	codes       bool        // they are codes
	evident     bool        // each word is a value on its own showing
	settled     bool        // some word is; see [form]
	labelled    bool        // each is written as key=word or "word"
	named       bool        // see [logtext.Trait]
	abbreviated bool        // each is two or three capitals
	unspaced    bool        // see [logtext.Trait]
	family      bool        // they share a prefix, as in conn_read and conn_write
}

func surveyColumn(group []*form, i int) column {
	c := column{cue: logtext.CueBound, codes: group[0].Words[i].IsCode(), evident: !group[0].meaningful.Has(i), family: true, labelled: true, named: true, abbreviated: true}
	prefix := familyPrefix(group[0].Spelling(i))
	seen := map[uint64]bool{}
	for _, f := range group {
		t, spelling := f.traits[i], f.Spelling(i)
		c.lines += f.values.records
		c.cue = min(c.cue, t.Cue)
		c.evident, c.settled = c.evident && t.IsValue(), c.settled || f.settled.Has(i)
		if seen[f.Words[i].Hash] {
			continue
		}
		seen[f.Words[i].Hash] = true
		c.distinct++
		c.named = c.named && t.Named
		c.labelled = c.labelled && f.IsLabelled(i)
		c.abbreviated = c.abbreviated && strings.Trim(spelling, capitalLetters) == "" && (len(spelling) == len("DE") || len(spelling) == len("EUR") && t.Cue >= logtext.CueWeak)
		c.unspaced = c.unspaced || t.Unspaced
		c.family = c.family && prefix != "" && familyPrefix(spelling) == prefix
		switch {
		case logtext.ParseStatus(spelling) != 0:
			c.statuses++
		case t.Look >= logtext.LooksAccount:
			c.names++
			c.rare++
		case t.Look == logtext.LooksRare:
			c.rare++
		case t.Look == logtext.LooksIdentifier && strings.Trim(spelling, capitalLetters) == "":
			c.capitals++
		case t.Look == logtext.LooksIdentifier:
			c.identifiers++
		}
	}
	return c
}

const capitalLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

func familyPrefix(word string) string {
	return word[:max(0, strings.IndexByte(word, '_'))]
}

// hardlyRepeats reports whether more lines would likely bring more words.
func (c column) hardlyRepeats() bool { return c.distinct >= several/2 && c.lines <= 2*c.distinct }

// holdsValues weighs the evidence. Rare words say little unless the rest of the
// message is English.
func (c column) holdsValues(english bool) bool {
	switch {
	case c.settled:
		return true
	case c.codes:
		return 2*c.statuses < c.distinct && c.distinct >= several
	case 2*c.identifiers > c.distinct:
		return c.distinct >= manyIdentifiers
	case c.distinct >= many:
		return true
	case c.abbreviated && c.distinct >= choice:
		return true
	case c.cue == logtext.CueMeaning:
		return false
	case c.unspaced:
		return c.distinct >= several || c.cue >= logtext.CueStrong && c.distinct >= handful && 2*c.rare > c.distinct
	case 2*c.names >= c.distinct:
		return true
	case c.named && (c.distinct >= handful || c.labelled):
		return true
	case c.family:
		return false
	case c.labelled && c.distinct >= choice:
		return true
	case c.distinct >= several && c.hardlyRepeats() && 2*(c.rare+c.capitals) > c.distinct:
		return true
	case c.cue >= logtext.CueStrong:
		return 2*c.rare >= c.distinct
	case c.cue >= logtext.CueWeak:
		return english && 3*c.rare >= 2*c.distinct && c.distinct >= 2
	}
	return english && c.distinct >= handful && 4*c.rare >= 3*c.distinct
}
