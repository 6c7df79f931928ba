package logtext

import (
	"cmp"
	"slices"
	"strings"
)

// maxFields is how many fields of a structured record are read, besides its message.
const maxFields = 128

// A field is one key and value of a JSON or logfmt record, as written.
type field struct {
	key, value string
	parent     string // the key of the object that holds it
	roles      role   // of the whole key
	message    uint8  // the key's rank as that of a message
	quoted     bool   // value may hold escapes
	weight     weight
}

// A weight is how much a field beside a message has to say.
type weight uint8

const (
	telling  weight = iota // its key announces an outcome, or its value is a failure
	optional               // only its value looks like an outcome: plan=limited
	context
)

// optionalMark stands before the optional fields in a rewritten record.
const optionalMark = 0x1f

// A record is a JSON or logfmt message rewritten as plain text.
type record struct {
	text       string
	level      Level
	hasMessage bool
}

// unwrap rewrites a structured message. One with a message field becomes that
// message and the fields that tell an outcome; the rest is context, which the
// same line in another form would not have. Any other becomes all its fields.
// Fields are sorted, as map bodies have no order. The context stays in s.fields.
//
//	{"user":"bob","status":402,"msg":"card declined"}  becomes  card declined status=402
func (s *Reading) unwrap(text string) (r record, ok bool) {
	s.fields, s.kept = emptied(s.fields), emptied(s.kept)
	rest, ok := s.parseFields(text)
	if !ok {
		s.fields = emptied(s.fields)
		return r, false
	}
	r.level = s.takeLevel()
	message := s.takeMessage()
	r.hasMessage = message.key != ""
	s.takeTellingFields(r.hasMessage)

	mark := s.begin()
	if message.quoted || !s.does(readsOwnLevels) || !s.writeByteList(mark, message.value) {
		s.writeValue(mark, message)
	}
	i := 0
	for ; i < len(s.kept) && s.kept[i].weight == telling; i++ {
		s.writeField(mark, s.kept[i])
	}
	s.write(mark, rest)
	for _, f := range s.kept[i:] {
		s.writeMarks(mark, optionalMark)
		s.writeField(mark, f)
	}
	r.text = s.since(mark)
	return r, true
}

// parseFields returns the text that follows the record.
func (s *Reading) parseFields(text string) (rest string, ok bool) {
	if text[0] != '{' {
		return "", s.parseLogfmt(text, s)
	}
	end := s.parseObject(text, 0, "", 0)
	if end < 0 {
		return "", false
	}
	return text[end:], true
}

func (s *Reading) addField(f field) {
	if f.value == "" || !f.quoted && f.value == "null" {
		return
	}
	e := s.lookUp(f.key)
	f.roles, f.message = e.roles, e.message
	if len(s.fields) < maxFields || len(s.fields) < 2*maxFields && f.message != 0 {
		s.fields = append(s.fields, f)
	}
}

// The take methods empty the keys of the fields that they take.

func (s *Reading) takeLevel() (level Level) {
	for i := range s.fields {
		f := &s.fields[i]
		var parsed Level
		switch {
		case f.roles.has(levelKey) && (f.parent == "" || f.parent == "log"):
			s.examine(f.value)
			parsed = s.levelOf(f.value)
		case f.parent == "" && s.does(readsOwnLevels) && (f.key == "PRIORITY" || f.key == "s" && s.hasField("ctx")):
			parsed = OwnLevel(f.key, s.examine(f.value))
		}
		if parsed != 0 {
			s.level = s.outranked(s.level, f.roles.has(levelKey))
			level, f.key = level.With(parsed), ""
		}
	}
	return level
}

func (s *Reading) hasField(key string) bool {
	return slices.ContainsFunc(s.fields, func(f field) bool { return f.key == key })
}

func (s *Reading) takeMessage() (message field) {
	// Only the surest names count in a nested object, or with a number for a value.
	const surest, nested = 2, 100
	best, bestRank := -1, 0
	for i := range s.fields {
		f := &s.fields[i]
		rank := int(f.message)
		if rank == 0 || rank > surest && (f.parent != "" || s.does(weighsFields) && isDigits(f.value)) {
			continue
		}
		if f.parent != "" {
			if s.lookUp(f.parent).roles.has(meaningKey) {
				continue
			}
			rank += nested
		}
		if best < 0 || rank < bestRank {
			best, bestRank = i, rank
		}
	}
	if best >= 0 {
		message, s.fields[best].key = s.fields[best], ""
	}
	return message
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

func (s *Reading) writeValue(mark int, f field) {
	if f.quoted {
		s.writeUnescaped(mark, f.value)
	} else {
		s.write(mark, f.value)
	}
}

func (s *Reading) markOptionalWords() {
	mark := strings.IndexByte(s.sentence.text, optionalMark)
	for i := s.sentence.Len() - 1; mark >= 0 && i >= 0 && int(s.words[i].start) > mark; i-- {
		s.words[i].optional = s.does(weighsFields)
	}
}

func (r *rules) isLogfmt(text string) bool { return r.parseLogfmt(text, nil) }

// parseLogfmt reports whether text is two or more key=value pairs, or one that
// is a message, and nothing else. It adds them to into unless that is nil.
func (r *rules) parseLogfmt(text string, into *Reading) bool {
	pairs := 0
	var f field
	for i := 0; i < len(text); i = skipSpaces(text, i) {
		start := i
		for i < len(text) && classes[text[i]] != 0 {
			i++
		}
		if i == start || byteAt(text, i) != '=' {
			return false
		}
		f = field{key: text[start:i], quoted: byteAt(text, i+1) == '"'}
		start = i + 1
		if f.quoted {
			i = stringEnd(text, start)
			if i < 0 {
				return false
			}
			f.value = text[start+1 : i-1]
		} else {
			for i < len(text) && text[i] > ' ' {
				i++
			}
			f.value = text[start:i]
		}
		pairs++
		if into != nil {
			into.addField(f)
		}
	}
	return pairs > 1 || r.lookUp(f.key).message != 0
}
