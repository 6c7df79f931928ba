package event

// A dump is an object or a list printed into a message: Order(id=7, city=Oslo),
// {"city": "Oslo"} or cities: [Oslo, Lima]. It is a value, apart from any
// outcome in it.
type dump struct {
	end   int  // where it closes, or the end of the text
	lists bool // it holds a list, so its outcomes may repeat any number of times
}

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
	if text[open] != '(' && !startsWithKey(text, open) && (keyRoles(text[start:end]).has(meaningKey) || isProse(text, open, d.end)) {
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
			d.lists = d.lists || c == '['
		case ']', ')', '}':
			if depth--; depth == 0 {
				return d
			}
		}
	}
	return d
}

// isProse reports whether brackets start with a phrase, or are a tag before one.
func isProse(text string, open, closed int) bool {
	_, end, k := nextPiece(text, open)
	return k == wordPiece && byteAt(text, end) == ' ' || byteAt(text, closed+1) == '[' ||
		byteAt(text, closed+1) == ' ' && !startsWithKey(text, closed) && classes[byteAt(text, closed+2)]&letter != 0
}

// keeps reports whether the word text[start:end] of a dump tells an outcome or
// is the key of one. afterKey tells that it directly follows a word that was kept.
func (d dump) keeps(text string, start, end int, afterKey bool) bool {
	spelling := text[start:end]
	if mark := byteAt(text, skipQuote(text, end)); mark != '=' && mark != ':' {
		return afterKey || lookUp(spelling).roles.has(outcome)
	}
	if d.lists {
		return false
	}
	start, end, k := nextPiece(text, end)
	return keyRoles(spelling).has(meaningKey|codeCue) || k == wordPiece && isOutcomeValue(spelling, text[start:end])
}
