package logtext

import (
	"cmp"
	"slices"
	"strings"
)

// Models of formats 1 and 2 learned few values, so their readers make the fields that tell
// an outcome part of the event. Nothing here may change, and format 3 needs none of it.

// A weight is how much a field beside a message has to say.
type weight uint8

const (
	telling  weight = iota // its key announces an outcome, or its value is a failure
	optional               // only its value looks like an outcome: plan=limited
	context
)

// optionalMark stands before the optional fields in a rewritten record.
const optionalMark = 0x1f

// withTellingFields rewrites a structured record. One with a message becomes that message
// and the fields that tell an outcome. Any other becomes all its fields. Fields are sorted,
// as map bodies have no order. The context stays in s.fields.
//
//	{"user":"bob","status":402,"msg":"card declined"}  becomes  card declined status=402
func (s *Reading) withTellingFields(message field, rest string) string {
	s.takeTellingFields(message.key != "")
	mark := s.begin()
	s.writeMessage(mark, message)
	i := 0
	for ; i < len(s.kept) && s.kept[i].weight == telling; i++ {
		s.writeField(mark, s.kept[i])
	}
	s.write(mark, rest)
	for _, f := range s.kept[i:] {
		s.writeMarks(mark, optionalMark)
		s.writeField(mark, f)
	}
	return s.since(mark)
}

// takeTellingFields moves the fields that are part of the event to s.kept, in order.
func (s *Reading) takeTellingFields(hasMessage bool) {
	for i := range s.fields {
		f := &s.fields[i]
		if f.key == "" {
			continue
		}
		if s.does(readsExceptions) && s.takeException(f) {
			f.key = ""
			continue
		}
		if hasMessage {
			f.weight = s.weigh(f)
		}
		if f.weight != context {
			s.examine(f.key) // it decides the order
			s.examine(f.parent)
			s.kept, f.key = append(s.kept, *f), ""
		}
	}
	slices.SortStableFunc(s.kept, func(a, b field) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), strings.Compare(a.key, b.key), strings.Compare(a.parent, b.parent))
	})
}

func (r *rules) weigh(f *field) weight {
	key := r.withLastSegment(f.key, f.roles)
	isErrorText := f.parent != "" && f.message != 0 && r.lookUp(f.parent).roles.has(meaningKey) && (!r.does(weighsFields) || !isDigits(f.value))
	if key.has(meaningKey|codeCue) || isErrorText {
		return telling
	}
	if !r.does(weighsFields) {
		if r.isOutcomeValue(f.key, f.value) {
			return telling
		}
		return context
	}
	if classes[f.value[0]] == digit || f.value == "[]" || key.has(nameKey|contextKey|dataKey|textKey|password|secret) && !f.roles.has(kindKey) {
		return context
	}
	isOutcome := r.isOutcomeValue(f.key, f.value)
	switch {
	case f.roles.has(kindKey) && (f.parent == "" || f.parent == "event") && classOf(f.value)&(digit|address) == 0:
		return telling
	case key.has(failure) && !key.has(limit), isOutcome && (key.has(outcome) || r.troubleRoles(f.value).has(failure)):
		return telling
	case isOutcome:
		return optional
	}
	return context
}

// isOutcomeValue reports whether a value tells an outcome under a key that does not say so.
func (r *rules) isOutcomeValue(key, value string) bool {
	if len(value) > maxWordBytes {
		return false
	}
	seen := classOf(value)
	if seen&(digit|address) != 0 || r.keyRoles(key).has(nameKey|contextKey) {
		return false
	}
	if !r.does(weighsFields) {
		return seen&dot == 0 && (key == "from" || key == "to" || r.tellsOutcome(value) || isParticiple(value) && hasSuffixFold(value, "ed"))
	}
	return (seen&dot == 0 || !r.isHostOrFile(value)) && (key == "from" || key == "to" || r.tellsOutcome(value))
}

func (s *Reading) writeField(mark int, f field) {
	s.writeMarks(mark, ' ')
	s.write(mark, strings.TrimPrefix(f.key, "@"))
	s.writeMarks(mark, '=')
	if !f.quoted || !strings.Contains(f.value, " ") {
		s.writeValue(mark, f)
		return
	}
	f.value, _, _ = strings.Cut(f.value, `\n`) // not a stack trace's frames
	s.writeMarks(mark, '"')
	s.writeValue(mark, f)
	s.writeMarks(mark, '"')
}

func (s *Reading) markOptionalWords() {
	mark := strings.IndexByte(s.sentence.text, optionalMark)
	for i := s.sentence.Len() - 1; mark >= 0 && i >= 0 && int(s.words[i].start) > mark; i-- {
		s.words[i].optional = s.does(weighsFields)
	}
}
