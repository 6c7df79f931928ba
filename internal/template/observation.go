package template

import (
	"math"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// An observation is what stood in one place of one message, without its text.
// Training counts observations, and a watched place judges them.
type observation struct {
	spelling  spelling // zero if it plays no part
	magnitude magnitude
	among     uint8 // see [logtext.Figure]
	marks     marks
}

type marks uint8

const (
	isNumber marks = 1 << iota // from zero up
	isNegative
	isLabel // a word or a phrase in a field
	isPhrase
	isFailure // by its word, or by its number and its field's name
	isPresent
)

func (o observation) is(wanted marks) bool { return o.marks&wanted != 0 }

// observe reads the text of a figure in the place. The datum is for training.
func (p *place) observe(r *logtext.Reading, text string, among uint8) (o observation, d logtext.Datum) {
	o.among, o.marks = among, isPresent
	if p.IsText {
		gist := r.Gist(text)
		o.spelling, d.Hash = spellingOfGist(gist), gist.Words
		if gist.Fails {
			o.marks |= isFailure
		}
		return o, d
	}
	isField := p.Run == logtext.ContextRun && r.ReadsFields()
	switch d = r.Datum(text, p.sense); {
	case d.Shape == logtext.Numeric:
		p.observeNumber(&o, text, d)
		if isField && numberFails(text, d, p.sense) {
			o.marks |= isFailure
		}
	case !isField || d.Shape == logtext.Opaque && p.use == logtext.Code && logtext.CouldBeCode(text):
		o.spelling = spellingOf(text)
	case d.Shape == logtext.Opaque:
		o.marks = 0
	default:
		o.spelling, o.marks = spellingOfLabel(d), o.marks|isLabel
		if d.Shape == logtext.Phrase {
			o.marks |= isPhrase
		}
		if d.Tone == logtext.FailureTone {
			o.marks |= isFailure
		}
	}
	return o, d
}

func (p *place) observeNumber(o *observation, text string, d logtext.Datum) {
	switch {
	case text[0] != '-':
		o.marks, o.magnitude = o.marks|isNumber, magnitudeOf(d.Number)
	case d.Unit == logtext.NoUnit && strings.IndexByte(text, '.') < 0 && p.use != logtext.Code:
		o.marks |= isNegative
	}
	switch {
	case o.is(isNumber) && d.Number == 0:
		o.spelling = zero
	case d.Unit == logtext.NoUnit && (p.use != logtext.Duration && p.use != logtext.Timespan || o.is(isNegative)):
		o.spelling = spellingOf(text)
	}
}

func numberFails(text string, d logtext.Datum, sense logtext.Sense) bool {
	const largestCount = 1e6 // more is a time or an id
	if sense == logtext.FailureSense {
		return d.Unit == logtext.NoUnit && 0 < d.Number && d.Number < largestCount && d.Number == math.Trunc(d.Number)
	}
	return sense == logtext.OutcomeSense && logtext.ParseStatus(text).IsFailure()
}
