package verdict

import (
	"regexp"
	"unicode"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A Cause names an event or a finding by its words, so it is the same in every
// collector and in every model of the same program.
type Cause uint64

// causeOfName reads only letters and digits, so that it does not matter which
// values a name hides.
func causeOfName(name string) Cause {
	var hash uint64
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			hash = mix(hash, uint64(unicode.ToLower(r)))
		}
	}
	return Cause(mix(hash, 0))
}

// And returns the cause that two things make together.
func (c Cause) And(other Cause) Cause { return Cause(mix(mix(0, uint64(c)), uint64(other))) }

// CauseOf returns the cause that a kind of finding has in something named.
func CauseOf(kind Kind, name string) Cause { return Cause(kind).And(causeOfName(name)) }

// These return the cause of a finding about the event that c stands for.
func (c Cause) beingSlow() Cause { return Cause(SlowStep).And(c) }

func (c Cause) having(value template.Value) Cause {
	return Cause(OddValue).And(c).And(Cause(value.Kind()))
}

var httpMethod = regexp.MustCompile(`\b(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)\b`)

// CommonCause returns the cause that a finding shares with those that differ only in
// the HTTP method. An access log has an event for each, and one outage hits them all.
func (d *Detector) CommonCause(s Sequence, f *Finding) Cause {
	step := &s.Steps[f.At]
	name, _ := s.unseenName(step.Event)
	if step.Event < template.ID(len(d.causes)) {
		name = d.vocabulary.Name(step.Event)
	}
	if !httpMethod.MatchString(name) {
		return f.Cause
	}
	event := causeOfName(httpMethod.ReplaceAllString(name, ""))
	switch f.Kind {
	case NewEvent, RareEvent, Surge:
		return event
	case SlowStep:
		return event.beingSlow()
	case OddValue:
		return event.having(step.Value)
	}
	return f.Cause
}
