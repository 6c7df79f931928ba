package template

import (
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// How many different words in one place show that it holds values.
const (
	minUnknownWords = 3   // of unknown words in an English sentence
	minDataWords    = 4   // of words that are written as data: plan=gold, DE
	minRareWords    = 16  // of codes, or of unknown words that hardly repeat
	minAnyWords     = 48  // of any words; state machines and protocols have fewer
	minIdentifiers  = 256 // of names from code, such as methods
)

// A column is the words in one place of a group's forms.
type column struct {
	lines, distinct int
	// Counts of distinct words. Names are also rare.
	rare, names, identifiers, capitals, statuses int

	cue           logtext.Cue // the weakest
	codes         bool        // they are codes
	isSurelyValue bool        // each word is a value on its own showing
	settled       bool        // some word is; see [form]
	labelled      bool        // each is written as key=word or "word"
	named         bool        // see [logtext.Trait]
	abbreviated   bool        // each is two or three capitals
	unspaced      bool        // see [logtext.Trait]
	sharePrefix   bool        // they share a prefix, as in conn_read and conn_write
}

func surveyColumn(group []*form, i int) column {
	c := column{cue: logtext.CueBound, codes: group[0].Words[i].IsCode(), isSurelyValue: !group[0].meaningful.Has(i), sharePrefix: true, labelled: true, named: true, abbreviated: true}
	prefix := prefixOf(group[0].Spelling(i))
	seen := map[uint64]bool{}
	for _, f := range group {
		t, spelling := f.traits[i], f.Spelling(i)
		c.lines += f.values.records
		c.cue = min(c.cue, t.Cue)
		c.isSurelyValue, c.settled = c.isSurelyValue && t.IsValue(), c.settled || f.settled.Has(i)
		if seen[f.Words[i].Hash] {
			continue
		}
		seen[f.Words[i].Hash] = true
		c.distinct++
		c.named = c.named && t.Named
		c.labelled = c.labelled && f.IsLabelled(i)
		c.abbreviated = c.abbreviated && strings.Trim(spelling, capitalLetters) == "" && (len(spelling) == len("DE") || len(spelling) == len("EUR") && t.Cue >= logtext.CueWeak)
		c.unspaced = c.unspaced || t.Unspaced
		c.sharePrefix = c.sharePrefix && prefix != "" && prefixOf(spelling) == prefix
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

func prefixOf(word string) string {
	return word[:max(0, strings.IndexByte(word, '_'))]
}

// seldomRepeats reports whether more lines would likely bring more words.
func (c column) seldomRepeats() bool { return c.distinct >= minRareWords/2 && c.lines <= 2*c.distinct }

// holdsValues weighs the evidence. Rare words say little unless the rest of the
// message is English.
func (c column) holdsValues(english bool) bool {
	switch {
	case c.settled:
		return true
	case c.codes:
		return 2*c.statuses < c.distinct && c.distinct >= minRareWords
	case 2*c.identifiers > c.distinct:
		return c.distinct >= minIdentifiers
	case c.distinct >= minAnyWords:
		return true
	case c.abbreviated && c.distinct >= minDataWords:
		return true
	case c.cue == logtext.CueMeaning:
		return false
	case c.unspaced:
		return c.distinct >= minRareWords || c.cue >= logtext.CueStrong && c.distinct >= minUnknownWords && 2*c.rare > c.distinct
	case 2*c.names >= c.distinct:
		return true
	case c.named && (c.distinct >= minUnknownWords || c.labelled):
		return true
	case c.sharePrefix:
		return false
	case c.labelled && c.distinct >= minDataWords:
		return true
	case c.distinct >= minRareWords && c.seldomRepeats() && 2*(c.rare+c.capitals) > c.distinct:
		return true
	case c.cue >= logtext.CueStrong:
		return 2*c.rare >= c.distinct
	case c.cue >= logtext.CueWeak:
		return english && 3*c.rare >= 2*c.distinct && c.distinct >= 2
	}
	return english && c.distinct >= minUnknownWords && 4*c.rare >= 3*c.distinct
}
