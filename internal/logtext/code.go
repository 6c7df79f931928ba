package logtext

import (
	"slices"
	"strings"
)

const (
	maxCodeDigits = 5
	maxCodeBytes  = len("ORA-00942")
)

// A codePlace says which values are status or exit codes where they stand, and
// so are read as words. The words around a value decide, never how often
// training saw it: a size or a port that happened to be constant stays a value.
type codePlace uint8

const (
	noCode     codePlace = iota
	anyCode              // exit 137
	httpStatus           // GET /cart 200
	reply                // returned 200, and at the end of a message returned 0 or 1
)

func (c *scan) codePlace(start, end int) codePlace {
	text := c.text
	if byteAt(text, end) == ':' && classes[byteAt(text, end+1)] == digit || byteAt(text, start-1) == ':' && c.between.Count > 0 {
		return noCode // a time or a port
	}
	var cue role
	if c.between.Count == 0 {
		cue = c.codeCues()
	}
	place := noCode
	switch {
	case cue.has(codeCue):
		place = anyCode
	case cue.has(httpCue):
		place = reply
	case end-start == len("200") && (c.request && c.between.Count > 0 || pointsAtStatus(text[:start])):
		place = httpStatus
	}
	if place == noCode || c.isCounted(text, end) {
		return noCode
	}
	return place
}

// codeCues returns the roles of the word that announces the next token.
func (c *scan) codeCues() role {
	i := c.n - 1
	if c.words[i].roles.has(filler) && c.words[i].Before.Count == 0 && i > 0 {
		i--
	}
	w := &c.words[i]
	roles := c.withLastSegment(c.text[w.start:w.end], w.roles)
	if roles.has(codeCue) && i > 0 && c.words[i-1].roles.has(dataKey) && w.Before.Count == 0 && w.start == c.words[i-1].end+1 && hasSuffixFold(c.text[:w.end], " code") {
		return 0 // country code 49
	}
	return roles
}

// pointsAtStatus reports whether a text ends in an arrow, a path or HTTP/1.1.
func pointsAtStatus(lead string) bool {
	lead = strings.TrimRight(lead[max(0, len(lead)-maxBracketBytes):], `" `)
	last := lead[strings.LastIndexByte(lead, ' ')+1:]
	isPath := byteAt(last, 0) == '/' && classes[byteAt(last, 1)]&letter != 0
	return isPath || strings.HasPrefix(last, "HTTP/") || strings.HasSuffix(last, "->") || strings.HasSuffix(last, "=>")
}

// isCode reports whether the value text[start:end] is a code in its place.
func (c *scan) isCode(p codePlace, start, end int) bool {
	token := c.text[start:end]
	switch {
	case p == anyCode && (len(token) <= maxCodeDigits && isDigits(token) || isLetteredCode(token)):
		c.examine(token)
		return true
	case p != anyCode && len(token) == len("200"):
		return ParseStatus(c.examine(token)) != 0
	case p == reply && len(token) == 1 && skipSpaces(c.text, end) == len(c.text):
		return c.examine(token) == "0" || token == "1"
	}
	return false
}

// isLetteredCode reports whether a token is like E1001 or ORA-00942.
func isLetteredCode(token string) bool {
	letters := 0
	for letters < len(token) && classes[token[letters]]&upper != 0 {
		letters++
	}
	return letters > 0 && isDigits(strings.TrimPrefix(token[letters:], "-"))
}

// isCounted reports whether a unit or a plural follows the number that ends at text[end].
func (r *rules) isCounted(text string, end int) bool {
	if byteAt(text, end) != ' ' {
		return byteAt(text, end) == '%'
	}
	start, stop, k := r.nextToken(text, end)
	if after := byteAt(text, stop); k != wordToken || start != end+1 || after == '=' || after == ':' {
		return false
	}
	next := text[start:stop]
	return r.lookUp(next).roles.has(unit) || next == "of" || isPluralNoun(next)
}

// readLeadingStatus reads a request again if its status stood before the
// method, where it passed for part of the header: 200 | 3ms | GET /cart
func (s *Reading) readLeadingStatus(header string) {
	if !isCapitals(s.sentence.Spelling(0)) || slices.ContainsFunc(s.sentence.Words, Word.IsCode) {
		return
	}
	var status string
	for start, end, k := s.nextToken(header, 0); k != endOfText; start, end, k = s.nextToken(header, end) {
		if k == integerToken && end-start == len("200") && byteAt(header, start-1) <= ' ' && byteAt(header, end) == ' ' && !s.isCounted(header, end) {
			status = header[start:end]
		}
	}
	if ParseStatus(s.examine(status)) != 0 {
		s.readWithStatus(status)
	}
}

// readProxyStatus reads a request again if a failing status and a size stand before its
// quoted request line: web shop/1 0/0/3 503 217 SC-- "GET /cart". A proxy words its own
// errors anew, so no watched place would show them, and they would pass for harmless.
func (s *Reading) readProxyStatus() {
	if slices.ContainsFunc(s.sentence.Words, Word.IsCode) {
		return
	}
	lead := s.sentence.text[:s.quotedMethod]
	for start, end, k := s.nextToken(lead, 0); k != endOfText; start, end, k = s.nextToken(lead, end) {
		next := byteAt(lead, end+1)
		hasSize := byteAt(lead, end) == ' ' && (classes[next] == digit || next == '+' || next == '-')
		if k == integerToken && end-start == len("200") && byteAt(lead, start-1) == ' ' && hasSize {
			status := s.examine(lead[start:end])
			if ParseStatus(status).IsFailure() || s.does(readsMoreHeaders) && ParseAnyStatus(status).IsFailure() {
				s.readWithStatus(status)
				if n := s.sentence.Len(); s.does(readsMoreHeaders) && s.words[n-1].code {
					s.words[n-1].MarkOutcome() // or it would fill the place of the numbers that end such lines
					s.words[n-2].MarkOutcome()
				}
			}
			return
		}
	}
}

func (s *Reading) readWithStatus(status string) {
	mark := s.begin()
	for _, text := range [...]string{s.sentence.text, " status ", status} {
		s.write(mark, text)
	}
	s.readWords(s.since(mark))
}
