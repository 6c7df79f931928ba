package logtext

import (
	"slices"
	"strings"
)

// A field is one key and value of a JSON or logfmt record, as written.
type field struct {
	key, value string
	parent     string // the key of the object that holds it
	roles      role   // of the whole key
	message    uint8  // the key's rank as that of a message
	quoted     bool   // value may hold escapes
	name       fieldKey
	weight     weight
}

// A record is a JSON or logfmt message rewritten as plain text.
type record struct {
	text       string
	level      Level
	hasMessage bool
}

// unwrap returns the message of a structured record, and keeps its other fields.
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
	if !s.does(readsFields) {
		r.text = s.withTellingFields(message, rest)
		return r, true
	}
	first := len(s.named)
	s.keepFields()
	if !r.hasMessage {
		message.value = s.takeSentence(s.named[first:])
		r.hasMessage, s.wordless, s.wordlessFrom = message.value != "", true, first
	}
	r.text = message.value
	if rest != "" || byteAt(r.text, 0) == '[' || strings.IndexByte(r.text, '\\') >= 0 {
		mark := s.begin()
		s.writeMessage(mark, message)
		s.write(mark, rest)
		r.text = s.since(mark)
	}
	return r, true
}

func (s *Reading) writeMessage(mark int, message field) {
	if message.quoted || !s.does(readsOwnLevels) || !s.writeByteList(mark, message.value) {
		s.writeValue(mark, message)
	}
}

func (s *Reading) writeValue(mark int, f field) {
	if f.quoted {
		s.writeUnescaped(mark, f.value)
	} else {
		s.write(mark, f.value)
	}
}

// parseFields returns the text that follows the record.
func (s *Reading) parseFields(text string) (rest string, ok bool) {
	if text[0] != '{' {
		return "", s.parseLogfmt(text, s)
	}
	end := s.parseObject(text, 0, "", fieldKey{}, 0)
	if end < 0 {
		return "", false
	}
	return text[end:], true
}

// keyIn is keyOf for the readers that need it.
func (s *Reading) keyIn(within fieldKey, name string) fieldKey {
	if !s.does(readsFields) {
		return fieldKey{}
	}
	return s.keyOf(within, name)
}

func (s *Reading) addField(f field, within fieldKey) {
	if f.value == "" || !f.quoted && f.value == "null" {
		return
	}
	e := s.lookUp(f.key)
	f.roles, f.message, f.name = e.roles, e.message, s.keyIn(within, f.key)
	if within.scope.has(closed) && f.parent != "log" {
		return // so that headers crowd out no field, and what a visitor wrote is not taken for the message
	}
	if len(s.fields) < MaxFields || len(s.fields) < 2*MaxFields && f.message != 0 {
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
			if s.lookUp(f.parent).roles.has(meaningKey) || f.name.purpose == forError {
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
			into.addField(f, fieldKey{})
		}
	}
	return pairs > 1 || r.lookUp(f.key).message != 0
}
