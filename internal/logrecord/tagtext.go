package logrecord

import "strings"

// readFieldsIn reads the JSON object that ends a line, or its name=value pairs.
// Among other words a pair is mostly what the message speaks of, as in
// "connected to host=db", so there only service.name and a trace id count.
func (t *Tags) readFieldsIn(line string) {
	head := line[:min(len(line), maxHeaderBytes)]
	if open := strings.IndexByte(head, '{'); open >= 0 && (open == 0 || strings.HasSuffix(head[:open], " F ")) {
		t.readObject("", line[open:])
		return
	}
	isLogfmt := false
	for rest, first := line, true; ; first = false {
		equals := strings.IndexByte(rest, '=')
		if equals < 0 {
			return
		}
		start := equals
		for start > 0 && (inToken[rest[start-1]] || rest[start-1] == '-') {
			start--
		}
		isLogfmt = isLogfmt || first && start == 0
		name, value := rest[start:equals], ""
		if value, rest = logfmtValue(rest[equals+1:]); !isLogfmt {
			if end := strings.IndexAny(value, ",;&|)]}\t\n"); end >= 0 {
				value = value[:end]
			}
		}
		if m := meaningOf("", name); m != nil && m.tag != messageTag &&
			(isLogfmt || m.tag == sourceTag && m.rank == serviceNameRank || m.tag == traceTag && m.rank < vagueRank) {
			t.take(m, name, value)
		}
	}
}

// readObject reads the members of a JSON object. It checks nothing, so a line
// that is cut short still has its tags. Values stay as they are written.
func (t *Tags) readObject(parent, object string) {
	for at := 1; at < len(object) && object[at] != '}' && object[at] != '\\'; {
		if object[at] != '"' {
			at++
			continue
		}
		nameEnd := closingQuote(object, at+1)
		name, start := object[at+1:nameEnd], nameEnd+1
		for start < len(object) && (object[start] == ':' || object[start] <= ' ') {
			start++
		}
		if start >= len(object) {
			return
		}
		at = jsonValueEnd(object, start)
		m := meaningOf(parent, name)
		switch first := object[start]; {
		case m == nil:
		case first == '"':
			t.take(m, name, strings.TrimSuffix(object[start+1:at], `"`))
		case first == '{' && m.opens, isDigit(first):
			t.take(m, name, strings.TrimSpace(object[start:at]))
		}
	}
}

// jsonValueEnd returns the index after the value that starts at text[at].
func jsonValueEnd(text string, at int) int {
	for depth := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			if at = closingQuote(text, at+1); depth == 0 {
				return min(at+1, len(text))
			}
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth <= 0 {
				return at + 1 + depth
			}
		case ',':
			if depth == 0 {
				return at
			}
		}
	}
	return len(text)
}
