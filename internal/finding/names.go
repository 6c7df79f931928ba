package finding

import (
	"regexp"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

var httpMethod = regexp.MustCompile(`\b(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)\b`)

// WithoutMethod returns the name that events share if they differ only in the HTTP
// method. An access log has an event for each, and one outage hits them all. The list is
// not the word list's, since ids must not move when that does.
func WithoutMethod(name string) string { return httpMethod.ReplaceAllString(name, "") }

// WithoutLevel returns the words of an event's name.
func WithoutLevel(name string) string {
	if first, rest, _ := strings.Cut(name, " "); first == strings.ToUpper(first) && logtext.ParseLevel(first) != 0 {
		return rest
	}
	return name
}
