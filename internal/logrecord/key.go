package logrecord

import (
	"regexp"
	"strings"
)

// KeyPattern takes a key from a message.
type KeyPattern struct {
	re *regexp.Regexp
}

// CompileKeyPattern parses a regular expression in RE2 syntax.
func CompileKeyPattern(expr string) (*KeyPattern, error) {
	re, err := regexp.Compile(expr)
	if err != nil {
		return nil, err
	}
	return &KeyPattern{re: re}, nil
}

// Find returns the first capture group of the first match, or the whole match
// if the pattern has no group. It returns "" when text has no key. The result
// shares memory with text.
func (p *KeyPattern) Find(text string) string {
	if p.re.NumSubexp() == 0 {
		return p.re.FindString(text)
	}
	if match := p.re.FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}

var separatorEscaper = strings.NewReplacer(`\`, `\\`, `|`, `\|`)

// JoinKey makes one key of the values of several fields. Different lists of one
// length give different keys, and a single value is its own key.
func JoinKey(values []string) string {
	if len(values) == 1 {
		return values[0]
	}
	escaped := make([]string, len(values))
	for i, value := range values {
		escaped[i] = separatorEscaper.Replace(value)
	}
	return strings.Join(escaped, "|")
}
