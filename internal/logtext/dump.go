package logtext

import "strings"

// A dump is an object or a list printed into a message: Order(id=7, city=Oslo),
// {"city": "Oslo"} or cities: [Oslo, Lima]. It is a value, apart from any
// outcome in it.
type dump struct {
	end                int // where it closes, or the end of the text
	listStart, listEnd int // around its lists, where outcomes repeat any number of times
}

func (d dump) inList(i int) bool { return d.listStart < i && i < d.listEnd }

// dumpAfter returns the dump that follows the word text[start:end], if any.
func (r *rules) dumpAfter(text string, start, end int) (d dump) {
	open := end
	assigned := text[open] == '=' || text[open] == ':'
	if assigned {
		open++
	}
	if byteAt(text, open) == ' ' {
		open++
	}
	switch byteAt(text, open) {
	case '{':
		if !r.startsWithKey(text, open) && !assigned {
			return d
		}
	case '(':
		if open != end || classes[text[start]]&upper == 0 || !r.startsWithKey(text, open) {
			return d
		}
	case '[':
		if !assigned {
			return d
		}
	default:
		return d
	}
	d = measureDump(text, open)
	if r.startsWithKey(text, open) {
		return d
	}
	_, firstEnd, k := r.nextToken(text, open)
	isPhrase := k == wordToken && byteAt(text, firstEnd) == ' '
	isTag := text[end] == ':' && text[end-1] != 's' && (byteAt(text, d.end+1) == '[' || byteAt(text, d.end+1) == ' ')
	if isPhrase || isTag || r.keyRoles(text[start:end]).has(meaningKey) {
		return dump{}
	}
	return d
}

func (r *rules) startsWithKey(text string, open int) bool {
	_, end, _ := r.nextToken(text, open)
	return byteAt(text, end) == '=' || byteAt(text, skipQuote(text, end)) == ':'
}

func skipQuote(text string, i int) int {
	if c := byteAt(text, i); c == '"' || c == '\'' {
		return i + 1
	}
	return i
}

func measureDump(text string, open int) (d dump) {
	depth := 0
	for d.end = open; d.end < len(text); d.end++ {
		switch c := text[d.end]; c {
		case '[', '(', '{':
			depth++
			if c == '[' && d.listStart == 0 {
				d.listStart = d.end
			}
		case ']', ')', '}':
			if c == ']' {
				d.listEnd = d.end
			}
			depth--
			if depth == 0 {
				return d
			}
		}
	}
	return d
}

// skipInDump returns where the scan goes on after the word text[start:end] of a dump, or 0
// if the word counts: it tells an outcome, is the key of one, or is the value of such a key.
func (c *scan) skipInDump(start, end int) (next int) {
	text, spelling := c.text, c.text[start:end]
	if mark := byteAt(text, skipQuote(text, end)); mark != '=' && mark != ':' {
		afterKey := c.between.Count == 0 && c.n > 0 && strings.Trim(text[c.words[c.n-1].end:start], `=:"' `) == ""
		if afterKey || c.lookUp(spelling).roles.has(outcome) {
			return 0
		}
		return end
	}
	key := c.keyRoles(spelling)
	if key.has(password|secret|dataKey) || isSecretNoun(spelling) {
		if from, to := c.announcedValue(start, end, key); from < to {
			return min(to, c.within.end)
		}
	}
	if c.within.inList(start) {
		return end
	}
	if key.has(meaningKey | codeCue) {
		return 0
	}
	if first, stop, k := c.nextToken(text, end); k == wordToken && c.isOutcomeValue(spelling, text[first:stop]) {
		return 0
	}
	return end
}
