package template

// A dump is an object or a list printed into a message: Order(id=7, city=Oslo),
// {"city": "Oslo"} or cities: [Oslo, Lima]. It is a value, apart from any
// outcome in it.
type dump struct {
	end                int // where it closes, or the end of the text
	listStart, listEnd int // around its lists, where outcomes repeat any number of times
}

func (d dump) inList(i int) bool { return d.listStart < i && i < d.listEnd }

// dumpAfter returns the dump that follows the word text[start:end], if any.
func dumpAfter(text string, start, end int) (d dump) {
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
		if !startsWithKey(text, open) && !assigned {
			return d
		}
	case '(':
		if open != end || classes[text[start]]&upper == 0 || !startsWithKey(text, open) {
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
	if startsWithKey(text, open) {
		return d
	}
	_, firstEnd, k := nextPiece(text, open)
	isPhrase := k == wordPiece && byteAt(text, firstEnd) == ' '
	isTag := text[end] == ':' && text[end-1] != 's' && (byteAt(text, d.end+1) == '[' || byteAt(text, d.end+1) == ' ')
	if isPhrase || isTag || keyRoles(text[start:end]).has(meaningKey) {
		return dump{}
	}
	return d
}

func startsWithKey(text string, open int) bool {
	_, end, _ := nextPiece(text, open)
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
			if depth--; depth == 0 {
				return d
			}
		}
	}
	return d
}

// keeps reports whether the word text[start:end] of a dump tells an outcome or
// is the key of one. afterKey tells that it directly follows a word that was kept.
func (d dump) keeps(text string, start, end int, afterKey bool) bool {
	spelling := text[start:end]
	if mark := byteAt(text, skipQuote(text, end)); mark != '=' && mark != ':' {
		return afterKey || lookUp(spelling).roles.has(outcome)
	}
	if d.inList(start) {
		return false
	}
	start, end, k := nextPiece(text, end)
	return keyRoles(spelling).has(meaningKey|codeCue) || k == wordPiece && isOutcomeValue(spelling, text[start:end])
}
