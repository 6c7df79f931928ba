package template

import (
	"cmp"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// Nothing is known of the fields of an unseen event, so they cannot be judged as values. What
// says most about why it was written becomes part of the event instead, and of its name:
//
//	ERROR unhandled error TypeError: Cannot read properties of undefined
//	WARN login refused: reason=locked
//	call done: status=503
//
// A plain line gets only an error or a server's failure. Otherwise a line that was merely
// reworded would turn into a warning with each routine 404.

// toldBit is set in an unseen ID once it covers a cause.
const toldBit ID = 1

func unseenEvent(r *logtext.Reading, s *logtext.Sentence) ID {
	id := unseenID(s.Hash, severityOf(s.Trouble(0)))
	if !r.ReadsFields() {
		return id
	}
	if cause := r.Cause(); cause != "" {
		return id.withCause(r.Datum(cause, logtext.FailureSense).Hash, Warning)
	}
	if r.NamesException() {
		return id | toldBit
	}
	id, _ = withOutcome(id&^toldBit, r, r.Figures(1<<logtext.ContextRun))
	return id
}

func (id ID) severity() Severity { return Severity(id & severityBits >> severityShift) }

func (id ID) withCause(hash uint64, least Severity) ID {
	return unseenID(logtext.Chain(uint64(id), hash), max(id.severity(), least)) | toldBit
}

// withOutcome adds to an unseen event the field that tells most, if any does, and returns that field too.
func withOutcome(id ID, r *logtext.Reading, fields []logtext.Figure) (ID, *logtext.Figure) {
	var best *logtext.Figure
	var bestSpelling spelling
	var gravest Severity
	for i := range fields {
		f := &fields[i]
		if f.Sense == logtext.NoSense {
			continue
		}
		r.Examine(*f)
		text, _ := r.Text(*f)
		p := place{Place: f.Place, use: logtext.Unexplained, sense: f.Sense}
		o, _ := p.observe(r, text, 0)
		severity := Plain
		switch isCode := o.is(isNumber) && f.Sense == logtext.OutcomeSense && len(text) <= len("200"); {
		case isCode && o.spelling.status().IsServerError():
			severity = Failure
		case o.is(isLabel) && o.is(isFailure) && f.Sense == logtext.FailureSense:
			severity = Warning
		case id.severity() == Plain, !isCode && !o.is(isLabel), o.spelling == zero, o.spelling.status().IsEveryday(),
			o.spelling.tone() == logtext.HarmlessTone, o.spelling.tone() == logtext.SuccessTone:
			continue
		}
		if best == nil || cmp.Or(cmp.Compare(severity, gravest), cmp.Compare(best.Field, f.Field)) > 0 {
			best, bestSpelling, gravest = f, o.spelling, severity
		}
	}
	if best == nil {
		return id, nil
	}
	return id.withCause(logtext.Chain(uint64(best.Field), uint64(bestSpelling)), gravest), best
}

// describeCause returns what may be shown of the cause that an unseen event covers, or "".
func (v *Vocabulary) describeCause(r *logtext.Reading, s *logtext.Sentence) string {
	if cause := r.Cause(); cause != "" || r.NamesException() || !r.ReadsFields() {
		return v.reader.Show(cause, "", logtext.FailureSense)
	}
	id := unseenID(s.Hash, severityOf(s.Trouble(0)))
	_, field := withOutcome(id, r, r.Figures(1<<logtext.ContextRun))
	if field == nil {
		_, field = withOutcome(id, r, r.AttributeFigures())
	}
	if field == nil {
		return ""
	}
	name, _ := r.Name(*field)
	text, _ := r.Text(*field)
	if r.Datum(text, field.Sense).Shape != logtext.Numeric {
		text = quotedIfPhrase(v.reader.Show(text, name, field.Sense))
	}
	if name == "" || text == "" {
		return ""
	}
	return name + "=" + text
}
