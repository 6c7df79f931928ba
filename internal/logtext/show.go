package logtext

import (
	"cmp"
	"slices"
	"strings"
)

// Show returns as much of a word or a phrase as a model or a reason may hold, which may be
// nothing. A word that could be someone's name is never shown.
func (r Reader) Show(text, name string, sense Sense) string {
	const maxShownBytes = 80
	text, _, _ = strings.Cut(text[:min(len(text), maxDatumBytes)], "\n")
	if r.isWord(text) {
		if r.isSafeValue(text, name, sense) {
			return strings.Clone(text)
		}
		return ""
	}
	s := r.readPlainly(text)
	defer s.Release()
	var hidden WordSet
	for i, w := range s.sentence.Words[:s.sentence.Len()] {
		word := s.sentence.Spelling(i)
		mayBeName := i > 0 && isCapitalised(word) && lookOf(word) == LooksEnglish && !strings.Contains(s.sentence.lead(i), ":")
		if (sense == NoSense || mayBeName) && !w.IsOutcome() {
			hidden.Add(i)
		}
	}
	shown := s.sentence.Describe(hidden, func(uint64) bool { return false })
	if shown == NoWords {
		return ""
	}
	return strings.Clone(Shorten(shown, maxShownBytes, ""))
}

func (r *rules) isSafeValue(word, name string, sense Sense) bool {
	if e := r.lookUp(word); e.roles.has(outcome) || e.hints.has(hintHarmless) {
		return true
	}
	look := lookOf(word)
	if name == "" { // the text of an error
		name = "error"
	}
	if sense != NoSense && r.keyRoles(name).has(meaningKey|codeCue) {
		return look <= LooksRare && !IsPersonalName(word) && (look < LooksRare || !isCapitalised(word))
	}
	return look <= LooksIdentifier && !mayNamePerson(name) && !isCapitalised(word) && !anySegment(word, func(segment string) bool { return len(segment) > 2 && !isEnglish(segment) })
}

var namesOfThings = wordSet(`tier layer provider carrier trigger cluster buffer adapter parser resolver scheduler processor connector list`)

// mayNamePerson goes by the ending: reviewer, operator, trainee.
func mayNamePerson(name string) bool {
	_, last := cutLastSegment(name)
	return (hasSuffixFold(last, "er") || hasSuffixFold(last, "or") || hasSuffixFold(last, "ee") || hasSuffixFold(last, "ist")) && !namesOfThings(last)
}

func isCapitalised(word string) bool { return classes[word[0]]&upper != 0 && !isCapitals(word) }

// IsPersonalName reports whether a value holds a common given name.
func IsPersonalName(text string) bool {
	for word := range strings.FieldsSeq(text[:min(len(text), maxWordBytes)]) {
		if anySegment(word, properNames) {
			return true
		}
	}
	return false
}

// ShowFields returns name=value for the fields that could be evidence, with wildcards for what may not be shown.
func (r Reader) ShowFields(fields Fields) string {
	const maxDigits = 9 // more could be an account or a telephone
	s := r.Begin(Message{Fields: fields})
	defer s.Release()
	var shown []string
	for _, f := range s.named {
		name, ok := s.Name(Figure{text: f.value, key: f.key})
		if !ok || name == "" || f.name.purpose == forMessage || f.name.purpose == forTransition && !s.tellsOutcome(f.value) {
			continue
		}
		var value string
		switch whole, _, _ := strings.Cut(f.value, "."); {
		case f.name.purpose == forType:
			value = typeAt(strings.TrimPrefix(f.value, "*"))
		case f.name.purpose == forStack:
			s.exception = exception{}
			s.readTrace(f.value)
			value = strings.TrimPrefix(cmp.Or(s.exception.last, s.exception.first)+": "+r.Show(s.exception.text, "", FailureSense), ": ")
		case s.Datum(f.value, f.name.sense).Shape == Numeric:
			if len(whole) <= maxDigits {
				value = f.value
			}
		case f.name.sense != NoSense && CouldBeCode(f.value) && len(f.value) <= len("40P01"):
			value = f.value
		default:
			value = r.Show(f.value, name, f.name.sense)
		}
		if strings.IndexByte(value, ' ') >= 0 {
			value = `"` + value + `"`
		}
		shown = append(shown, name+"="+cmp.Or(value, wildcard))
	}
	return strings.Join(shown, " ")
}

// WithoutIgnored puts a wildcard in place of what a line assigns to an ignored field. It
// goes by the last member of the name, so it may hide a namesake too.
func (r Reader) WithoutIgnored(line string) string {
	leaves := r.ignoreList().leaves
	var kept strings.Builder
	from := 0
	for start, end := 0, 0; start < len(line) && len(leaves) > 0; start = end + 1 {
		for end = start; classes[byteAt(line, end)]&^(address|dot|joiner) != 0 || byteAt(line, end) == '_' || byteAt(line, end) == '-'; {
			end++
		}
		name := withLetters(0, line[start:end])
		if !slices.ContainsFunc(leaves, func(leaf string) bool { return withLetters(0, leaf) == name }) {
			continue
		}
		if valueStart, stop := assignedValue(line, end); stop > valueStart {
			kept.WriteString(line[from:valueStart] + wildcard)
			from, end = stop, stop
		}
	}
	return kept.String() + line[from:]
}

// assignedValue returns the value after a name that ends at line[end], in text, JSON, or JSON within a string.
func assignedValue(line string, end int) (from, to int) {
	isEscaped := strings.HasPrefix(line[end:], `\"`)
	mark := skipQuote(line, end)
	if isEscaped {
		mark = end + len(`\"`)
	}
	if byteAt(line, mark) != '=' && (byteAt(line, mark) != ':' || mark == end) {
		return 0, 0
	}
	from = mark + 1
	switch {
	case isEscaped:
		to = len(line) // there is no telling where it ends without reading the line anew
	case line[mark] == ':':
		to = valueEnd(line, from)
	case byteAt(line, from) == '"':
		to = stringEnd(line, from)
	default:
		to = fieldEnd(line, from)
	}
	if to < 0 {
		to = len(line)
	}
	return from, to
}
