package input

import (
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// groupKey joins the values of the --group-by fields, all of which must be set.
func (r *reader) groupKey(value func(name string) string) string {
	values := make([]string, 0, 4)
	for _, name := range r.layout.GroupBy {
		text := value(name)
		if text == "" {
			return ""
		}
		values = append(values, wholeNumber(text))
	}
	return logrecord.JoinKey(values)
}

// wholeNumber reads 42.0 as 42. Data frames write a column of ids that way as
// soon as one is missing.
func wholeNumber(text string) string {
	if whole, ok := strings.CutSuffix(text, ".0"); ok && whole != "" && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return text
}
