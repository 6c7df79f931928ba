package template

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
	quoted     bool   // value may hold escapes
}

// A record is a JSON or logfmt message rewritten as plain text.
type record struct {
	text       string
	level      Level
	hasMessage bool
}

// unwrap rewrites a structured message. One with a message field becomes that
// message and the fields that tell an outcome; the rest is context, which the
// same line in another form would not have. Any other becomes all its fields.
// Fields are sorted, as map bodies have no order.
func (s *scratch) unwrap(text string) (r record, ok bool) {
	mark := s.begin()
	defer func() {
		clear(s.fields)
		clear(s.firstFields[:min(len(s.fields), len(s.firstFields))]) // if fields outgrew them
		s.fields = s.fields[:0]
	}()
	var rest string
	if text[0] == '{' {
		end := s.parseObject(text, 0, "", 0)
		if end < 0 {
			return r, false
		}
		rest = text[end:]
	} else if !parseLogfmt(text, s.buffers) {
		return r, false
	}

	message, level := s.takeMessage()
	r.level, r.hasMessage = level, message.key != ""
	s.writeValue(mark, message)
	kept := s.fields[:0]
	for _, f := range s.fields {
		if f.key != "" && (!r.hasMessage || f.tellsOutcome()) {
			kept = append(kept, f)
			s.digitsMatter = s.digitsMatter || (classOf(f.key)|classOf(f.parent))&digit != 0
		}
	}
	slices.SortStableFunc(kept, func(a, b field) int {
		return cmp.Or(strings.Compare(a.key, b.key), strings.Compare(a.parent, b.parent))
	})
	for _, f := range kept {
		s.write(mark, " ")
		s.write(mark, strings.TrimPrefix(f.key, "@"))
		s.write(mark, "=")
		var quote string
		if f.quoted && strings.Contains(f.value, " ") {
			f.value, _, _ = strings.Cut(f.value, `\n`) // not a stack trace's frames
			quote = `"`
		}
		s.write(mark, quote)
		s.writeValue(mark, f)
		s.write(mark, quote)
	}
	s.write(mark, rest)
	r.text = s.since(mark)
	return r, true
}

func (b *buffers) addField(f field) {
	if f.value == "" || !f.quoted && f.value == "null" {
		return
	}
	if len(b.fields) < maxFields || len(b.fields) < 2*maxFields && lookUp(f.key).message != 0 {
		b.fields = append(b.fields, f)
	}
}

// takeMessage takes the message and the level out of the fields, emptying their keys.
func (s *scratch) takeMessage() (message field, level Level) {
	const nested = 100
	fields := s.fields
	best, bestRank := -1, 0
	for i := range fields {
		f := &fields[i]
		e := lookUp(f.key)
		if e.roles.has(levelKey) && (f.parent == "" || f.parent == "log") {
			s.digitsMatter = s.digitsMatter || classOf(f.value)&digit != 0
			if parsed := ParseLevel(f.value); parsed != 0 {
				level, f.key = level.With(parsed), ""
			}
		}
		rank := int(e.message)
		if f.parent != "" {
			if rank > 2 || lookUp(f.parent).roles.has(meaningKey) {
				continue
			}
			rank += nested
		}
		if e.message != 0 && (best < 0 || rank < bestRank) {
			best, bestRank = i, rank
		}
	}
	if best >= 0 {
		message, fields[best].key = fields[best], ""
	}
	return message, level
}

// tellsOutcome reports whether a field says what happened, by its key or its value.
func (f field) tellsOutcome() bool {
	if keyRoles(f.key).has(meaningKey|codeCue) || f.parent != "" && lookUp(f.key).message != 0 && lookUp(f.parent).roles.has(meaningKey) {
		return true
	}
	return isOutcomeValue(f.key, f.value)
}

// isOutcomeValue reports whether a value tells an outcome under a key that does not say so.
func isOutcomeValue(key, value string) bool {
	if len(value) > maxWordBytes || classOf(value)&(digit|address|dot) != 0 || keyRoles(key).has(nameKey|contextKey) {
		return false
	}
	return key == "from" || key == "to" || tellsOutcome(value) || isParticiple(value) && hasSuffixFold(value, "ed")
}

func (s *scratch) writeValue(mark int, f field) {
	if f.quoted {
		s.writeUnescaped(mark, f.value)
	} else {
		s.write(mark, f.value)
	}
}

func isLogfmt(text string) bool { return parseLogfmt(text, nil) }

// parseLogfmt reports whether text is two or more key=value pairs, or one that
// is a message, and nothing else. It adds them to into unless that is nil.
func parseLogfmt(text string, into *buffers) bool {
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
		f = field{key: text[start:i]}
		i++
		if start = i; byteAt(text, i) == '"' {
			if i = stringEnd(text, i); i < 0 {
				return false
			}
			f.value, f.quoted = text[start+1:i-1], true
		} else {
			for i < len(text) && text[i] > ' ' {
				i++
			}
			f.value = text[start:i]
		}
		if pairs++; into != nil {
			into.addField(f)
		}
	}
	return pairs > 1 || lookUp(f.key).message != 0
}
