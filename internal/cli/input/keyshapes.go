package input

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

const uuidPattern = `[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}`

var (
	// idToken takes dots and dashes too, so that no pattern is made of half an id.
	idToken    = regexp.MustCompile(`\w+(?:[.-]+\w+)*`)
	uuid       = regexp.MustCompile(uuidPattern)
	hexID      = regexp.MustCompile(`^[0-9a-f]{16,}$`)
	prefixedID = regexp.MustCompile(`^([A-Za-z]+[_-])(.+)$`)
)

// likelyPatterns returns patterns for the ids that most records seem to have.
func likelyPatterns(records []surveyed) []string {
	const sampled, tokensOfALine, most = 1000, 40, 12
	uses := map[string]int{}
	step := 1 + len(records)/sampled
	for i := 0; i < len(records); i += step {
		line, inLine := records[i].line, map[string]bool{"": true}
		for _, at := range idToken.FindAllStringIndex(line, tokensOfALine) {
			if pattern := patternFor(line[:at[0]], line[at[0]:at[1]], line[at[1]:]); !inLine[pattern] {
				inLine[pattern] = true
				uses[pattern]++
			}
		}
	}
	patterns := slices.SortedFunc(maps.Keys(uses), func(a, b string) int { return cmp.Or(uses[b]-uses[a], cmp.Compare(a, b)) })
	patterns = slices.DeleteFunc(patterns, func(pattern string) bool { return 5*uses[pattern]*step < len(records) })
	return patterns[:min(len(patterns), most)]
}

// patternFor describes a token by its own shape if that is telling, and else by
// what stands around it. It returns "" for a token that is no id.
func patternFor(before, token, after string) string {
	if _, isTime := logrecord.ParseTime(token); isTime || !strings.ContainsAny(token, digits) {
		return ""
	}
	prefixed := prefixedID.FindStringSubmatch(token)
	switch {
	case uuid.MatchString(token):
		return uuidPattern
	case hexID.MatchString(token):
		return fmt.Sprintf(`\b[0-9a-f]{%d}\b`, len(token))
	case prefixed != nil && strings.HasSuffix(prefixed[1], "_") && consistsOf(prefixed[2], "-"+digits):
		return prefixed[1] + `-?\d+`
	case prefixed != nil && consistsOf(prefixed[2], digits+"abcdef"):
		return prefixed[1] + "[0-9a-f]+"
	case prefixed != nil:
		return prefixed[1] + `[\w-]+`
	}
	left, right := lastMark.FindString(before[max(len(before)-maxMarkBytes, 0):]), firstMark.FindString(after)
	switch {
	case before == "":
		left = "^"
	case left == "" || left == ":": // a time, a port, or the value of a field
		return ""
	default:
		left = regexp.QuoteMeta(left)
	}
	return left + "(" + classOf(token) + ")" + regexp.QuoteMeta(right)
}

const (
	digits       = "0123456789"
	maxMarkBytes = 24
)

var (
	lastMark  = regexp.MustCompile(`(?:\b[A-Za-z]*(?i:id):? |[]:|] |[[(<#*|:]|\b[A-Za-z]+ )$`)
	firstMark = regexp.MustCompile(`^[]):>|]`)
)

func classOf(token string) string {
	switch {
	case consistsOf(token, digits) && len(token) < 8:
		return `\d+`
	case strings.ContainsAny(token, ".-"):
		return `[\w.-]*\d[\w.-]*`
	case len(token) >= 8 && consistsOf(token, digits+"ABCDEF"):
		return `[0-9A-F]{6,}`
	case len(token) >= 8:
		return `\w{8,}`
	}
	return `\w*\d\w*`
}

func consistsOf(text, chars string) bool { return strings.Trim(text, chars) == "" }

func mustKeyPattern(expr string) *logrecord.KeyPattern {
	pattern, err := logrecord.CompileKeyPattern(expr)
	if err != nil {
		panic(err) // all of the user's text in it is quoted
	}
	return pattern
}
