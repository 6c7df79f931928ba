package template

import (
	"cmp"
	"math"
	"strconv"
	"sync/atomic"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// A newLabel is what may be shown of a label that training never saw. A [Value] has no room
// for it, so the latest are kept here. One that is lost only makes a reason vaguer.
type newLabel struct {
	value      Value
	key, shown string // the key only of a field that training never saw either
}

var newLabels [1 << 12]atomic.Pointer[newLabel]

func newLabelSlot(value Value) *atomic.Pointer[newLabel] {
	return &newLabels[logtext.Chain(0, uint64(value))%uint64(len(newLabels))]
}

func recallNewLabel(value Value) newLabel {
	if w := newLabelSlot(value).Load(); w != nil && w.value == value {
		return *w
	}
	return newLabel{}
}

func isRecalled(value Value) bool { return recallNewLabel(value).value != 0 }

func rememberNewLabel(w newLabel) { newLabelSlot(w.value).Store(&w) }

// DescribeValue returns what a value is, with the name of its field, and what its place normally
// has: "status=500" and "200". Both are empty if the event has no such value.
func (v *Vocabulary) DescribeValue(id ID, value Value) (has, normally string) {
	if id >= ID(len(v.values)) {
		return "", ""
	}
	p := v.values[id].placeOf(value)
	switch {
	case p == nil && value.sort() != failure:
		return "", ""
	case p == nil:
		p = &place{key: recallNewLabel(value).key}
	}
	literal, otherwise, normally := v.describeIn(p, value)
	switch {
	case literal != "" && p.key != "":
		return p.key + "=" + literal, normally
	case literal != "":
		return literal, normally
	case p.key != "":
		return otherwise + " for " + p.key, normally
	}
	return otherwise, normally
}

// describeIn returns a value as it was written if that may be shown, and else words for it.
func (v *Vocabulary) describeIn(p *place, value Value) (literal, otherwise, normally string) {
	s := value.spelling()
	literal = cmp.Or(p.literal(s), quotedIfPhrase(recallNewLabel(value).shown))
	switch sort := value.sort(); {
	case p.IsText && sort == otherWord:
		return v.describeWord(s), "", v.describeWord(p.usual)
	case sort == nonZero:
		return literal, "more than 0", "0"
	case sort == negative && (p.watch == watchSign || p.watch >= watchDuration):
		return literal, "less than 0", "0 or more"
	case sort == negative:
		return literal, "less than 0", cmp.Or(p.usual.String(), "another code")
	case sort == failure:
		return literal, "a failure", "none"
	case sort == slow || sort == tooLarge:
		return p.amount(magnitude(s).number()), "far more than usual", "at most " + cmp.Or(p.amount(p.usualLimit()), "0")
	case p.watch == watchAmount:
		return "0", "", "about " + p.amount(p.inWholes(p.spread.quantile(0.5)))
	case p.usual == 0:
		return literal, "a failure", "none"
	case s.isLabel():
		return literal, "an unusual value", cmp.Or(p.literal(p.usual), "another")
	}
	return literal, "a rare code", cmp.Or(p.literal(p.usual), "another")
}

func (p *place) literal(s spelling) string {
	return cmp.Or(s.String(), quotedIfPhrase(p.countOf(s).shown))
}

func quotedIfPhrase(text string) string {
	for _, c := range text {
		if c == ' ' {
			return "'" + text + "'"
		}
	}
	return text
}

func (p *place) usualLimit() float64 { return p.inWholes(p.spread.usualLimit()) }

// inWholes turns the end of a bucket into the largest number that the place could have had in it.
func (p *place) inWholes(end float64) float64 {
	if p.spread.fractions > 0 || p.spread.unit != logtext.NoUnit {
		return end
	}
	return max(math.Ceil(end)-1, 0)
}

// amount spells a number above zero to two digits, which identify no one.
func (p *place) amount(number float64) string {
	if number <= 0 {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'e', 1, 64), 64)
	switch plain := strconv.FormatFloat(rounded, 'f', -1, 64); p.spread.unit {
	case logtext.Bytes:
		return plain + " bytes"
	case logtext.Seconds:
		return durationOf(rounded).String()
	default:
		return plain
	}
}

func (v *Vocabulary) describeWord(s spelling) string {
	word := v.reader.OutcomeWord(func(hash uint64) bool { return spellingOfHash(hash) == s })
	if word == "" {
		return "no such word"
	}
	return "'" + word + "'"
}
