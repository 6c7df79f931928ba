package logtext

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// maxObjectDepth is how deep nested objects are taken apart. Deeper ones, and
// all arrays, are values that are read as text.
const maxObjectDepth = 4

// parseObject adds the fields of the JSON object at text[i] and returns where
// it ends, or -1 if it is none. It is here because encoding/json allocates.
func (s *Reading) parseObject(text string, i int, parent string, within fieldKey, depth int) int {
	for i = skipSpaces(text, i+1); byteAt(text, i) != '}'; {
		if byteAt(text, i) != '"' {
			return -1
		}
		end := stringEnd(text, i)
		if end < 0 {
			return -1
		}
		f := field{key: text[i+1 : end-1], parent: parent}
		i = skipSpaces(text, end)
		if byteAt(text, i) != ':' {
			return -1
		}
		i = skipSpaces(text, i+1)
		switch first := byteAt(text, i); {
		case first == '{' && depth < maxObjectDepth:
			end = s.parseObject(text, i, f.key, s.keyIn(within, f.key), depth+1)
		case first == '"':
			end = stringEnd(text, i)
			if end >= 0 {
				f.value, f.quoted = text[i+1:end-1], true
			}
		default:
			end = valueEnd(text, i)
			if end >= 0 {
				f.value = strings.TrimSpace(text[i:end])
			}
		}
		if end < 0 {
			return -1
		}
		s.addField(f, within)
		i = skipSpaces(text, end)
		if byteAt(text, i) == ',' {
			i = skipSpaces(text, i+1)
		}
	}
	return i + 1
}

// stringEnd returns the index after the string that opens at text[i], or -1.
func stringEnd(text string, i int) int {
	for i++; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return -1
}

// valueEnd returns the comma or brace after the value at text[i], or -1.
func valueEnd(text string, i int) int {
	for depth := 0; 0 <= i && i < len(text); {
		switch c := text[i]; {
		case c == '"':
			i = stringEnd(text, i)
			continue
		case depth == 0 && (c == ',' || c == '}'):
			return i
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
		i++
	}
	return -1
}

// writeUnescaped writes the text of a quoted value.
func (s *Reading) writeUnescaped(mark int, quoted string) {
	for quoted != "" {
		var plain string
		plain, quoted, _ = strings.Cut(quoted, `\`)
		s.write(mark, plain)
		if quoted == "" {
			return
		}
		r, size := unescape(quoted)
		s.examine(quoted[:size])
		var encoded [utf8.UTFMax]byte
		s.writeMarks(mark, encoded[:utf8.EncodeRune(encoded[:], r)]...)
		quoted = quoted[size:]
	}
}

// writeByteList writes the text of a list such as [104,105], which journald
// makes of a message that is not printable, and reports whether it was one.
func (s *Reading) writeByteList(mark int, list string) bool {
	if byteAt(list, 0) != '[' || strings.Trim(list, "[]0123456789, \n\t") != "" {
		return false
	}
	s.examined = tooManyDigits
	for number := range strings.SplitSeq(strings.Trim(list, "[]"), ",") {
		if b, err := strconv.ParseUint(strings.TrimSpace(number), 10, 8); err == nil {
			s.writeMarks(mark, byte(b))
		}
	}
	return true
}

// unescape reads what follows a backslash. Logfmt writers also use Go's \x.
func unescape(text string) (r rune, size int) {
	switch text[0] {
	case 'n':
		return '\n', 1
	case 't':
		return '\t', 1
	case 'r', 'b', 'f':
		return ' ', 1
	case '"', '\\', '/':
		return rune(text[0]), 1
	case 'x':
		if r, ok := hexRune(text[1:], 2); ok {
			return r, 3
		}
	case 'u':
		r, ok := hexRune(text[1:], 4)
		if ok && utf16.IsSurrogate(r) && strings.HasPrefix(text[5:], `\u`) {
			if low, ok := hexRune(text[7:], 4); ok {
				return utf16.DecodeRune(r, low), 11
			}
		}
		if ok {
			return r, 5
		}
	}
	return '\\', 0
}

func hexRune(text string, digits int) (rune, bool) {
	if len(text) < digits {
		return 0, false
	}
	for i := range digits {
		if c := classes[text[i]]; c != digit && c != lower && c != upper {
			return 0, false
		}
	}
	n, _ := strconv.ParseUint(text[:digits], 16, 16)
	return rune(n), true
}
