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

// keySurvey looks at records without a key, to suggest one.
type keySurvey struct {
	records, bytes   int
	first            string
	fields, patterns map[string]*candidate
}

// candidate is a field or a pattern, with the values that it gave.
type candidate struct {
	uses   int
	values map[string]bool
}

func (s *keySurvey) wantsMore() bool { return s.records < 2000 && s.bytes < 2<<20 }

const (
	uuidPattern    = `[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}`
	traceIDPattern = `[0-9a-f]{32}`
)

var identifier = regexp.MustCompile(`\b(?:(` + uuidPattern + `)|(` + traceIDPattern + `)|([A-Za-z]+[_-])-?[0-9a-f]{3,}|([0-9A-Fa-f]{8,}))\b`)

func (s *keySurvey) add(text string, all fields) {
	if s.records++; s.records == 1 {
		s.first = strings.Clone(text)
		s.fields, s.patterns = map[string]*candidate{}, map[string]*candidate{}
	}
	s.bytes += len(text)
	for _, f := range all {
		s.bytes += len(f.value)
		note(s.fields, f.name, f.value)
	}
	for _, match := range identifier.FindAllStringSubmatch(text, 8) {
		switch {
		case match[1] != "":
			note(s.patterns, uuidPattern, match[0])
		case match[2] != "":
			note(s.patterns, traceIDPattern, match[0])
		case match[4] != "":
			if strings.Trim(match[4], "0123456789") != "" { // a plain number is likelier a time
				note(s.patterns, fmt.Sprintf(`\b[0-9A-Fa-f]{%d}\b`, len(match[4])), match[0])
			}
		case strings.HasSuffix(match[3], "-"):
			note(s.patterns, match[3]+"[0-9a-f]+", match[0])
		default: // a signed number may follow an underscore
			note(s.patterns, match[3]+"-?[0-9a-f]+", match[0])
		}
	}
}

func note(candidates map[string]*candidate, name, value string) {
	if value == "" {
		return
	}
	if candidates[name] == nil {
		candidates[name] = &candidate{values: map[string]bool{}}
	}
	candidates[name].uses++
	candidates[name].values[value] = true
}

// suggestions end the error for input without keys.
func (s *keySurvey) suggestions() string {
	var advice string
	if names := s.likely(s.fields); len(names) > 0 {
		advice += "\nfields that look like keys, for --group-by: " + quoteAll(names, ", ")
	}
	if patterns := s.likely(s.patterns); len(patterns) > 0 {
		advice += "\npatterns that look like keys, for --key-pattern: '" + strings.Join(patterns, "', '") + "'"
	}
	return advice
}

// sample shows what the records hold, for when there is nothing to suggest.
func (s *keySurvey) sample() string {
	if len(s.fields) > 0 || s.first == "" {
		return listFields(slices.Sorted(maps.Keys(s.fields)))
	}
	return fmt.Sprintf("\nthe first record is %.200q", s.first)
}

// likely ranks the candidates that are named like an id, or that most records
// have and whose values are single words that both vary and repeat.
func (s *keySurvey) likely(candidates map[string]*candidate) []string {
	const most = 5
	ranks := map[string]int{}
	for name, c := range candidates {
		groups := len(c.values) > 1 && 3*len(c.values) <= 2*c.uses && 3*c.uses >= s.records && !isUsualField(name)
		for value := range c.values {
			groups = groups && !strings.Contains(value, " ")
		}
		if groups {
			ranks[name] += 2 * s.records
		}
		if constant := len(c.values) == 1 && c.uses >= 100; endsWithID(name) && !constant {
			ranks[name] += 4 * s.records
		}
		if ranks[name] > 0 {
			ranks[name] += min(c.uses, s.records)
		}
	}
	names := slices.SortedFunc(maps.Keys(ranks), func(a, b string) int { return cmp.Or(ranks[b]-ranks[a], cmp.Compare(a, b)) })
	return names[:min(len(names), most)]
}

func isUsualField(name string) bool {
	return slices.ContainsFunc(slices.Concat(usualMessageFields, usualLevelFields, usualTimeFields),
		func(usual string) bool { return logrecord.SameName(usual, name) })
}
