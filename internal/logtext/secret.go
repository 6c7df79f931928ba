package logtext

import "strings"

// isSecretNoun reports whether a word could end the name of a secret: api key, smsCode.
func isSecretNoun(word string) bool {
	if last := byteAt(word, len(word)-1) | 0x20; last != 'y' && last != 'e' && last != 'r' {
		return last == 'd' && endsInPassword(word)
	}
	return hasSuffixFold(word, "key") || hasSuffixFold(word, "code") || hasSuffixFold(word, "phrase") || hasSuffixFold(word, "answer")
}

// endsInPassword also knows a name with no mark between its words: PGPASSWORD.
func endsInPassword(word string) bool {
	return hasSuffixFold(word, "password") || hasSuffixFold(word, "passwd")
}

// secretRoles returns password or secret if the word text[start:end] announces one.
func (r *rules) secretRoles(text string, start, end int) role {
	word := text[start:end]
	roles := r.keyRoles(word) & (password | secret)
	if endsInPassword(word) {
		return password
	}
	for i := 0; word != "" && word[0] >= 0x80 && i < len(word); i++ {
		roles |= r.lookUp(word[i:]).roles & password // format 1 does not divide 用户密码
	}
	if roles.has(password) || roles == 0 && !isSecretNoun(word) {
		return roles
	}
	kind, _ := cutLastSegment(word)
	if kind == "" && byteAt(text, start-1) == ' ' {
		kind = text[strings.LastIndexAny(text[:start-1], " ([\"'")+1 : start-1]
	}
	switch {
	case r.keyRoles(kind).has(secretKind|password) || strings.EqualFold(strings.TrimLeft(kind, "0123456789"), "fa"):
		return password
	case kind != "" && isCapitals(word) && strings.HasSuffix(word, "_KEY"):
		return secret
	}
	return roles
}

// secretAfter returns the secret that the word text[start:end] announces. It is empty if there is none.
func (r *rules) secretAfter(text string, start, end int) (from, to int) {
	roles := r.secretRoles(text, start, end)
	if roles == 0 {
		return end, end
	}
	from, mark := r.afterAssignment(text, end)
	if strings.HasPrefix(text[from:], "BY '") || strings.HasPrefix(text[from:], "by '") { // SQL's IDENTIFIED BY
		from += len("BY ")
	}
	if mark == 0 && roles.has(password) {
		from, mark = r.afterOwner(text, from)
	}
	if _, _, closed := quoteIn(text, from, min(from+1, len(text))); closed > 0 {
		return from, closed
	}
	if c := byteAt(text, from); mark == 0 && roles.has(password) && (c == '(' || c == '[') && byteAt(text, fieldEnd(text, from)) != ' ' {
		from++
	}
	first, firstEnd, k := r.nextToken(text, from)
	isPair := byteAt(text, firstEnd) == ':' && fieldEnd(text, from) > firstEnd // user:password
	switch {
	case k == endOfText, mark == 0 && (!roles.has(password) && !isPair || first != from), strings.HasPrefix(text[from:], wildcard), text[from] <= ' ':
		return end, end
	case k == wordToken && (mark != '=' || !roles.has(password)) && r.isAboutSecret(text, first, firstEnd, mark != 0):
		return end, end
	}
	to = fieldEnd(text, from)
	if mark == 0 && strings.HasPrefix(text[to:], " is ") { // secret word is …
		if next := to + len(" is "); !r.lookUp(text[next:fieldEnd(text, next)]).roles.has(outcome) {
			return from, fieldEnd(text, next)
		}
	}
	isLong := hasSuffixFold(text[start:end], "phrase") || hasSuffixFold(text[start:end], "mnemonic") || text[from] == '"' || text[from] == '\''
	for more := isLong || isScheme(text[from:to]); more && byteAt(text, to) == ' '; more = isLong {
		next := text[to+1 : fieldEnd(text, to+1)]
		if next == "" || isLong && (strings.Contains(next, "=") || r.lookUp(next).roles.has(failure|success)) {
			break
		}
		to += 1 + len(next)
	}
	return from, to
}

// afterAssignment passes the =, the colon or the "is" after a key. The mark is 0 if there is none.
func (r *rules) afterAssignment(text string, keyEnd int) (from int, mark byte) {
	from = keyEnd
	if byteAt(text, from) == '\\' {
		from++
	}
	from = skipBlanks(text, skipQuote(text, from))
	for _, sign := range [...]string{"=>", "->", "=", ":", "：", "is: ", "is ", "was ", "为", "是", "は"} {
		switch {
		case !strings.HasPrefix(text[from:], sign):
		case sign == "=" && from == keyEnd:
			return from + 1, '='
		default:
			return skipBlanks(text, from+len(sign)), ':'
		}
	}
	return skipBlanks(text, keyEnd), 0
}

// afterOwner passes "for user bob is" or "changed to". The mark is 0 if neither is there.
func (r *rules) afterOwner(text string, from int) (_ int, mark byte) {
	const maxWords = 4
	owned := strings.HasPrefix(text[from:], "for ") || strings.HasPrefix(text[from:], "of ")
	for at, n := from, 0; n < maxWords; n++ {
		start, end, k := r.nextToken(text, at)
		if k == endOfText || strings.ContainsAny(text[at:start], ",;.\n") {
			break
		}
		word := text[start:end]
		if (word == "set" || word == "reset" || word == "changed" || word == "updated") && strings.HasPrefix(text[end:], " to ") {
			return end + len(" to "), ':'
		}
		if !owned {
			break
		}
		if next, mark := r.afterAssignment(text, end); mark == ':' && byteAt(text, next-1) == ' ' && byteAt(text, fieldEnd(text, next)) != ' ' {
			return next, mark
		}
		at = end
	}
	return from, 0
}

// isAboutSecret reports whether the word text[start:end] speaks of the secret
// before it, as in "password expired" or "password policy", and is not that secret.
func (r *rules) isAboutSecret(text string, start, end int, assigned bool) bool {
	word := text[start:end]
	if fieldEnd(text, start) > end && byteAt(text, end) < 0x80 {
		return !assigned && byteAt(text, end) == '=' // the next key
	}
	e := r.lookUp(word)
	if e.roles.has(outcome|failure|aboutSecret) && !isScheme(word) || !assigned && e.hash != 0 && classOf(word)&wide != 0 {
		return true
	}
	return !assigned && (isParticiple(word) || hasSuffixFold(word, "s") && r.lookUp(word[:len(word)-1]).roles.has(aboutSecret))
}

// isScheme reports whether a word names a kind of HTTP credentials, which follow it.
func isScheme(word string) bool {
	return strings.EqualFold(word, "bearer") || strings.EqualFold(word, "basic") || strings.EqualFold(word, "digest") || word == "Token"
}

// fieldEnd returns where the text that starts at text[from] meets a space, less closing punctuation.
func fieldEnd(text string, from int) int {
	end := from
	for end < len(text) && text[end] > ' ' && !strings.HasPrefix(text[end:], "，") && !strings.HasPrefix(text[end:], `,"`) {
		end++
	}
	return from + len(strings.TrimRight(text[from:end], `,.;:)]}"'`))
}

func skipBlanks(text string, i int) int {
	for byteAt(text, i) == ' ' || byteAt(text, i) == '\t' {
		i++
	}
	return i
}

// secretWords returns the words that are part of a secret. Only the rules of
// format 1 leave those in a sentence, and a key of several segments with no = after it.
func (s *Sentence) secretWords() (words WordSet) {
	for i, key := range s.Words[:s.Len()] {
		if key.secret {
			words.Add(i)
		}
		from, to := s.secretAfter(s.text, int(key.start), int(key.end))
		for j := i + 1; j < s.Len() && int(s.Words[j].start) < to; j++ {
			if int(s.Words[j].end) > from {
				words.Add(j)
			}
		}
	}
	return words
}

// WithoutSecrets returns a template with wildcards in place of any secrets.
func (r Reader) WithoutSecrets(template string) string {
	s := r.readPlainly(template)
	defer s.Release()
	hidden := s.sentence.secretWords()
	if hidden == 0 {
		return template
	}
	return strings.TrimSpace(s.sentence.Masked(hidden).text)
}

// readPlainly reads the words of a text that is no log line, and so has no header.
func (r Reader) readPlainly(text string) *Reading {
	s := readings.Get().(*Reading)
	s.rules, s.masks, s.ignore, s.outlined, s.level = r.rules, nil, r.ignoreList(), false, 0
	s.readWords(text)
	return s
}

// mayBeSecret reports whether word i directly follows a word such as "token", and is no plain English.
func (s *Sentence) mayBeSecret(i int) bool {
	if i == 0 || s.lead(i) != " " || s.Words[i].code || s.secretRoles(s.text, int(s.Words[i-1].start), int(s.Words[i-1].end)) == 0 {
		return false
	}
	word := s.Spelling(i)
	return !hasStem(strings.ToLower(word)) && !s.TellsOutcome(i) && byteAt(s.text, int(s.Words[i].end)) != '=' && s.lookUp(word).hash == 0
}
