package logtext

import "strings"

// A scan goes through a text once, token by token, and decides which are words.
// A token's spelling decides first, and then its neighbours:
//
//	GET /cart 404 took 12 ms for user=bob trace_id=abc note "call me"
//	GET <*>   404 took <*>   for user bob              note <*>
//
// 404 is a word because it follows a path, "ms" belongs to its number, a trace
// id is context, and a quoted phrase is data. Whether "bob" is a value only
// training can tell.
type scan struct {
	*Reading
	text    string
	n       int // words so far
	hash    uint64
	between ValueRun // since the last word
	request bool     // an HTTP status is yet to come
	sql     bool
	within  dump
}

// readWords makes the sentence of a text that has no header or wrapper left.
func (s *Reading) readWords(text string) {
	text = text[:min(len(text), maxTextBytes)]
	var c scan
	c.Reading, c.text, c.hash, s.quotedMethod = s, text, LevelHash(s.level), 0
	s.appendedAt, s.requestEnd, s.sentence.FieldWords = -1, 0, 0
	for at := 0; c.n < MaxWords; {
		start, end, k := s.nextToken(text, at)
		if k == endOfText {
			break
		}
		if hasQuoteMark(text[at:start]) {
			if closed := c.quotedValueEnd(at, start); closed > 0 {
				c.between.add(idToken)
				at = closed
				continue
			}
		}
		if k == wordToken {
			at = c.takeWord(start, end)
		} else {
			c.takeValue(start, end, k)
			at = end
		}
	}
	s.words[c.n].set(0, 0, len(text), len(text), c.between)
	read := &s.sentence
	read.Level, read.Hash, read.Words, read.text, read.rules, read.reading = s.level, c.hash, s.words[:c.n+1], text, s.rules, s
	if len(s.kept) > 0 {
		s.markOptionalWords()
	}
}

// takeWord returns where the scan goes on.
func (c *scan) takeWord(start, end int) int {
	text := c.text
	if start < c.within.end {
		if next := c.skipInDump(start, end); next > 0 {
			c.between.add(amountToken)
			return next
		}
	}
	if next := c.skipAsValue(start, end); next > 0 {
		c.between.add(idToken)
		return next
	}
	hash := hashWord(text, start, end)
	roles, after := c.lookUpHash(hash).roles, byteAt(text, end)
	if roles.has(value | unit | contextKey | httpMethod | dateWord | sqlVerb) {
		switch {
		case roles.has(value), roles.has(dateWord) && isInDate(text, end, c.between.Count > 0):
			c.between.add(amountToken)
			return end
		case roles.has(unit) && c.between.Count > 0 && after != '=':
			return end
		case roles.has(contextKey) && (after == '=' || after == ':') && !c.announcesDuration(start, end):
			return c.skipContextValue(text, end)
		case roles.has(httpMethod) && isCapitals(text[start:end]):
			c.request = true
			c.findRequestEnd(end)
			if byteAt(text, start-1) == '"' {
				c.quotedMethod = start
			}
		}
		c.sql = c.sql || roles.has(sqlVerb) && c.n < plainWords && (isCapitals(text[start:end]) || strings.Contains(text[end:], " where "))
	}
	if signed := c.withSign(text, start); signed < start {
		hash = Chain(hash, uint64(text[signed]))
	}
	c.add(hash, roles, false, start, end)
	if after != ' ' && after != 0 || roles.has(password|secret|meaningKey) || c.n > 1 && c.words[c.n-2].roles.has(secretKind) {
		return c.skipAnnouncedValue(start, end, roles)
	}
	return end
}

// skipAsValue returns where the scan goes on if the word text[start:end] is the name of an ignored
// field, or a hole in a message template, as .NET sends them: {OrderId}. Otherwise it returns 0.
func (c *scan) skipAsValue(start, end int) int {
	if len(c.ignore.inText) > 0 {
		if next := c.ignore.ignoredValueEnd(c.text, start, end); next > 0 {
			return next
		}
	}
	if byteAt(c.text, start-1) != '{' || !c.does(readsFields) {
		return 0
	}
	const maxFormatBytes = len(":yyyy-MM-dd HH:mm:ss}")
	rest := c.text[end:min(len(c.text), end+maxFormatBytes)]
	if closing := strings.IndexByte(rest, '}'); closing == 0 || closing > 1 && rest[0] == ':' && (rest[1] == '0' || classes[rest[1]]&upper != 0 && closing <= len(":F2")) {
		return end + closing
	}
	return 0
}

// announcesDuration tells time=12ms from the time of day.
func (c *scan) announcesDuration(start, end int) bool {
	if !c.does(readsFields) || !strings.EqualFold(c.text[start:end], "time") {
		return false
	}
	from, to, k := c.nextToken(c.text, end)
	return (k == amountToken || k == integerToken) && c.amountEnd(c.text, from, to) > 0
}

// findRequestEnd notes where a quoted request line ends. What an access log quotes after it, a visitor wrote.
func (c *scan) findRequestEnd(from int) {
	if c.requestEnd > 0 || !c.does(readsFields) {
		return
	}
	line, _, isQuoted := strings.Cut(c.text[from:min(len(c.text), from+maxQuotedBytes)], `"`)
	if isQuoted && strings.HasPrefix(line[strings.LastIndexByte(line, ' ')+1:], "HTTP/") {
		c.requestEnd = from + len(line) + 1
	}
}

func (c *scan) takeValue(start, end int, k tokenKind) {
	place := noCode
	if k != amountToken && end-start <= maxCodeBytes && c.n > 0 {
		place = c.codePlace(start, end)
	}
	if place == noCode || !c.isCode(place, start, end) {
		c.request = c.request && (k != integerToken || end-start != len("200"))
		c.between.add(k)
		return
	}
	if byteAt(c.text, start-1) == '-' && byteAt(c.text, start-2) != '-' {
		start--
	}
	c.request = false
	c.add(hashWord(c.text, start, end), 0, true, start, end)
}

func (c *scan) add(hash uint64, roles role, code bool, start, end int) {
	if (c.n >= plainWords || c.within.inList(start)) && (!roles.has(outcome) || hasWord(c.words[:c.n], hash)) {
		return
	}
	c.words[c.n].set(hash, roles, start, end, c.between)
	c.words[c.n].code, c.hash, c.between = code, Chain(c.hash, hash), ValueRun{}
	c.n++
	if start >= c.within.end && end+1 < len(c.text) && (c.text[end] != ' ' || c.text[end+1] == '{') {
		c.within = c.dumpAfter(c.text, start, end)
	}
}

// skipAnnouncedValue passes the secret or the data that the word text[start:end]
// announces, if it does, and returns where the scan goes on.
func (c *scan) skipAnnouncedValue(start, end int, roles role) int {
	from, to := c.announcedValue(start, end, c.withLastSegment(c.text[start:end], roles))
	if from == to {
		return end
	}
	// The words on the way, as in "password for bob is", count.
	for start, stop, k := c.nextToken(c.text[:from], end); k != endOfText && c.n < MaxWords; start, stop, k = c.nextToken(c.text[:from], stop) {
		if k == wordToken {
			hash := hashWord(c.text, start, stop)
			c.add(hash, c.lookUpHash(hash).roles, false, start, stop)
		} else {
			c.between.add(k)
		}
	}
	c.between.add(idToken)
	return to
}

// announcedValue returns an empty stretch if the key text[start:end] announces neither a secret nor data.
func (c *scan) announcedValue(start, end int, key role) (from, to int) {
	if c.does(skipsSecrets) && (key.has(password|secret) || isSecretNoun(c.text[start:end])) {
		from, to = c.secretAfter(c.text, start, end)
	}
	if from == to && c.does(skipsData) && key.has(dataKey) {
		return c.dataAfter(c.text, end)
	}
	return from, to
}

// dataAfter returns the word that is assigned to a key of data: country=NO.
func (r *rules) dataAfter(text string, keyEnd int) (from, to int) {
	mark := skipQuote(text, keyEnd)
	if byteAt(text, mark) != '=' && byteAt(text, mark) != ':' {
		return keyEnd, keyEnd
	}
	from = mark + 1
	if text[mark] == ':' && byteAt(text, from) == ' ' {
		from++
	}
	start, end, k := r.nextToken(text, from)
	isSentence := text[mark] == ':' && byteAt(text, end) == ' ' && classes[byteAt(text, end+1)]&lower != 0 && !isCapitals(text[start:end])
	if k != wordToken || start != skipQuote(text, from) || start > from && text[from] != byteAt(text, end) || isSentence || r.troubleRoles(text[start:end]).has(failure) {
		return keyEnd, keyEnd
	}
	return start, skipQuote(text, end)
}

// skipContextValue returns where the value ends that follows a context key and
// the = or : at text[mark]. A word after a colon is the rest of a sentence.
func (r *rules) skipContextValue(text string, mark int) int {
	start, end, k := r.nextToken(text, mark)
	if k == wordToken && (text[mark] == ':' || strings.Contains(text[mark:start], " ") || r.tellsOutcome(text[start:end])) {
		return mark
	}
	return end
}

// isInDate reports whether a day and a time follow the word that ends at
// text[end], or it stands between a day and a year.
func isInDate(text string, end int, afterValue bool) bool {
	const maxDateBytes = len("., 04 September 2026 10:")
	rest := strings.TrimLeft(text[end:min(len(text), end+maxDateBytes)], "., ")
	if afterValue && len(rest) >= len("2026") && isDigits(rest[:len("2026")]) && classes[byteAt(rest, len("2026"))]&digit == 0 {
		return true
	}
	colon := strings.IndexByte(text[end:min(len(text), end+maxDateBytes)], ':')
	return colon >= 0 && isClock(text, end+colon) && (afterValue || colon > len(" 10"))
}
