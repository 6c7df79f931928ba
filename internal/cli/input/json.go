package input

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

var errNotObject = errors.New("it is not an object")

// parseObject appends the members of a JSON object to into. Their values stay
// encoded, since most are never needed.
func parseObject(text string, into fields) (fields, error) {
	text = strings.TrimSpace(text)
	if !strings.HasPrefix(text, "{") {
		return into, errNotObject
	}
	if err := checkJSON(text); err != nil {
		text = withoutNaN(text)
		if checkJSON(text) != nil {
			return into, err
		}
	}
	for at := skipSpace(text, 1); text[at] == '"'; {
		nameEnd := stringEnd(text, at)
		start := skipSpace(text, skipSpace(text, nameEnd)+len(":"))
		end := valueEnd(text, start)
		into = append(into, field{name: unquote(text[at:nameEnd]), value: strings.TrimSpace(text[start:end]), encoded: true})
		if text[end] == '}' {
			break
		}
		at = skipSpace(text, end+len(","))
	}
	return into, nil
}

// parseArray returns the items of an array that is part of valid JSON.
func parseArray(text string) (items []string, ok bool) {
	if !strings.HasPrefix(text, "[") {
		return nil, false
	}
	for at := skipSpace(text, 1); at < len(text) && text[at] != ']'; {
		end := valueEnd(text, at)
		items = append(items, strings.TrimSpace(text[at:end]))
		at = skipSpace(text, end+len(","))
	}
	return items, true
}

var stringOrNaN = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\bNaN\b|-?\bInfinity\b`)

// withoutNaN puts null for the numbers that Python writes and JSON lacks.
func withoutNaN(text string) string {
	if !strings.Contains(text, "NaN") && !strings.Contains(text, "Infinity") {
		return text
	}
	return stringOrNaN.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' {
			return match
		}
		return "null"
	})
}

// checkJSON says what is wrong with text as JSON.
func checkJSON(text string) error {
	if json.Valid([]byte(text)) {
		return nil
	}
	return json.Unmarshal([]byte(text), new(json.RawMessage))
}

// isCutShort is true of text that more text would make valid JSON.
func isCutShort(text string) bool {
	return errors.Is(json.NewDecoder(strings.NewReader(text)).Decode(new(json.RawMessage)), io.ErrUnexpectedEOF)
}

func skipSpace(text string, at int) int {
	for at < len(text) && text[at] <= ' ' {
		at++
	}
	return at
}

// stringEnd returns the index after the quote that closes the string at start,
// or -1.
func stringEnd(text string, start int) int {
	for at := start + 1; at < len(text); at++ {
		switch text[at] {
		case '\\':
			at++
		case '"':
			return at + 1
		}
	}
	return -1
}

// valueEnd returns the index of the comma or bracket that follows a
// value, in valid JSON.
func valueEnd(text string, at int) int {
	for depth := 0; ; at++ {
		switch text[at] {
		case '"':
			at = stringEnd(text, at) - 1
		case '{', '[':
			depth++
		case '}', ']':
			if depth == 0 {
				return at
			}
			depth--
		case ',':
			if depth == 0 {
				return at
			}
		}
	}
}

func unquote(quoted string) string {
	text := quoted[1 : len(quoted)-1]
	if strings.Contains(text, `\`) {
		_ = json.Unmarshal([]byte(quoted), &text) // an escape that JSON lacks stays as written
	}
	return text
}

// jsonText gives a value the text that it would have as an attribute, so 42,
// 42.0 and "42" are one key. Integers keep every digit.
func jsonText(value string) string {
	switch first := value[0]; {
	case first == '"':
		return unquote(value)
	case value == "null":
		return ""
	case first != '-' && (first < '0' || first > '9') || !strings.ContainsAny(value, ".eE"):
		return value
	}
	if whole, fraction, _ := strings.Cut(value, "."); fraction != "" && strings.Trim(fraction, "0") == "" {
		return whole
	}
	var number float64
	if json.Unmarshal([]byte(value), &number) != nil {
		return value
	}
	return pcommon.NewValueDouble(number).AsString()
}

// eachObject visits the outermost objects of JSON that is indented, or wrapped
// in an array, or both. It only matches braces; visit checks the rest.
func (l *lines) eachObject(visit func(object string) error) error {
	l.limit = maxBatchBytes
	var earlier strings.Builder // the open object's part on earlier lines
	depth := 0
	for l.next() {
		start := 0
		for at := 0; at < len(l.text); at++ {
			char := l.text[at]
			if depth == 0 {
				if char <= ' ' || char == '[' || char == ']' || char == ',' {
					continue
				}
				l.recordStart, start = l.number, at
				if char != '{' {
					return l.errorf("%s is not a JSON object", quote(l.text[at:]))
				}
			}
			switch char {
			case '"':
				at = stringEnd(l.text, at) - 1
				if at < 0 {
					return fmt.Errorf("%s:%d: the JSON is cut short in the middle of a string", l.name, l.number)
				}
			case '{':
				depth++
			case '}':
				depth--
				if depth == 0 {
					object := earlier.String() + l.text[start:at+1]
					earlier.Reset()
					if err := visit(object); err != nil {
						return err
					}
				}
			}
		}
		if depth > 0 {
			earlier.WriteString(l.text[start:])
			earlier.WriteByte('\n')
		}
		if earlier.Len() > l.limit {
			return l.errorf("the JSON object that starts here is longer than the limit of %d MiB", l.limit>>20)
		}
	}
	if err := l.err(); err != nil || depth == 0 {
		return err
	}
	return l.errorf("the JSON object that starts here is cut short")
}
