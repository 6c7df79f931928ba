package input

import (
	"iter"
	"regexp"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// textField returns the value that follows name= or "name": in a line.
func textField(line, name string) string {
	var loose string
	for found, value := range assignments(line) {
		if found == name {
			return value
		}
		if loose == "" && logrecord.SameName(found, name) {
			loose = value
		}
	}
	return loose
}

func textFields(line string) fields {
	var all fields
	for name, value := range assignments(line) {
		all = append(all, field{name: name, value: value})
	}
	return all
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*m")

func withoutColours(line string) string {
	if !strings.Contains(line, "\x1b") {
		return line
	}
	return colourCode.ReplaceAllString(line, "")
}

// assignments yields each name=value and "name":value of a line.
func assignments(line string) iter.Seq2[string, string] {
	line = withoutColours(line)
	return func(yield func(name, value string) bool) {
		for rest := line; ; {
			at := strings.IndexAny(rest, "=:")
			if at < 0 {
				return
			}
			before, after := rest[:at], rest[at+1:]
			if rest[at] == ':' {
				if !strings.HasSuffix(before, `"`) {
					rest = after
					continue
				}
				before, after = before[:len(before)-1], strings.TrimLeft(after, " ")
			}
			name := before[strings.LastIndexAny(before, " \t\n\"'([{,;&?|")+1:]
			var value string
			value, rest = cutValue(after)
			if name != "" && value != "" && !yield(name, value) {
				return
			}
		}
	}
}

// cutValue splits a quoted or bare value off the start of text.
func cutValue(text string) (value, rest string) {
	if strings.HasPrefix(text, `"`) {
		if end := stringEnd(text, 0); end > 0 {
			return strings.TrimSpace(unquote(text[:end])), text[end:]
		}
		return "", ""
	}
	end := strings.IndexAny(text, " \t\n\",;&|)]}{")
	if end < 0 {
		end = len(text)
	}
	if text[:end] == "null" {
		return "", text[end:]
	}
	return text[:end], text[end:]
}
