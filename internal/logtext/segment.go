package logtext

import "strings"

// lastSegment returns where the last segment of a name such as http.status_code or
// exitCode starts.
func lastSegment(name string) int {
	i := len(name)
	for i > 0 && classes[name[i-1]]&lower != 0 {
		i--
	}
	if i < len(name) && i > 0 && classes[name[i-1]]&upper != 0 {
		return i - 1
	}
	if i == len(name) {
		for i > 0 && classes[name[i-1]]&upper != 0 {
			i--
		}
	}
	return i
}

// cutLastSegment splits a name into its last segment and what stands before it. The
// segment is "" when the name does not end in an ASCII letter.
func cutLastSegment(name string) (rest, segment string) {
	i := lastSegment(name)
	rest, segment = name[:i], name[i:]
	for rest != "" && classes[rest[len(rest)-1]]&letter == 0 {
		rest = rest[:len(rest)-1]
	}
	return rest, segment
}

// keyRoles returns the roles of a name and of its last segment.
func (r *rules) keyRoles(name string) role { return r.withLastSegment(name, r.lookUp(name).roles) }

// withLastSegment adds to the roles of a name those of its last segment.
func (r *rules) withLastSegment(name string, roles role) role {
	i := lastSegment(name)
	if i == 0 || i == len(name) {
		return roles
	}
	last := r.lookUp(name[i:]).roles &^ kindKey
	if last.has(codeCue) && !roles.has(codeCue) && r.does(skipsData) && strings.EqualFold(name[i:], "code") {
		rest, _ := cutLastSegment(name)
		if _, kind := cutLastSegment(rest); !r.lookUp(kind).roles.has(statusKind) {
			return roles | dataKey // currency_code
		}
	}
	return roles | last
}

// isOutcomeSegment reports whether name[start:end] is an outcome word. Short ones
// need punctuation before them, since random ids spell "No" and "Up" by chance.
func (r *rules) isOutcomeSegment(name string, start, end int) bool {
	if end-start < 4 && (start > 0 && classes[name[start-1]]&joiner == 0 || end < len(name) && classes[name[end]]&joiner == 0) {
		return false
	}
	return r.lookUpHash(hashWord(name, start, end)).roles.has(outcome)
}

// tellsOutcome reports whether a word, or a segment of it as in conn_closing or
// PaymentFailed, is an outcome word.
func (r *rules) tellsOutcome(word string) bool {
	for rest := word; rest != ""; {
		end := len(rest)
		var segment string
		rest, segment = cutLastSegment(rest)
		if r.isOutcomeSegment(word, end-len(segment), end) {
			return true
		}
	}
	for i, char := range word {
		if isUnspaced(char) && r.does(splitsTokens) && r.lookUp(word[i:r.knownWordEnd(word, i)]).roles.has(outcome) {
			return true
		}
	}
	return false
}

// isParticiple reports whether a word ends as outcomes do that the lexicon lacks.
func isParticiple(word string) bool {
	return len(word) >= 6 && (hasSuffixFold(word, "ed") || len(word) >= 7 && hasSuffixFold(word, "ing")) && isPronounceable(word)
}

// isPronounceable tells most random letters from English.
func isPronounceable(word string) bool {
	consonants := 0
	for i := range len(word) {
		c := word[i] | 0x20
		consonants++
		if classes[c]&letter == 0 || strings.IndexByte("aeiouy", c) >= 0 {
			consonants = 0
		}
		badStart := i == 1 && consonants == 2 && word[0]|0x20 != 's' && strings.IndexByte("hlrw", c) < 0
		if consonants > 4 || badStart || c == 'q' && byteAt(word, i+1)|0x20 != 'u' || c == 'j' && consonants > 2 {
			return false
		}
	}
	return true
}

func hasSuffixFold(s, suffix string) bool {
	return len(s) >= len(suffix) && strings.EqualFold(s[len(s)-len(suffix):], suffix)
}

// isPluralNoun tells "rows" from "class", "status" and "its".
func isPluralNoun(word string) bool {
	return len(word) > 3 && classOf(word)&upper == 0 && word[len(word)-1] == 's' && word[len(word)-2] != 's' && word[len(word)-2] != 'u'
}
