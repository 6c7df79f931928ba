package logtext

import "strings"

// These are the headers of single loggers that the general rules in header.go miss.

// ReadsMoreHeaders is false of the readers of formats 1 and 2, which lack these.
func (r Reader) ReadsMoreHeaders() bool { return r.does(readsMoreHeaders) }

// skipLoggersWord passes what starts with the word text[start:end], if a logger wrote it.
func (h *header) skipLoggersWord(text string, start, end int) bool {
	word, rest := text[start:end], text[end:]
	switch after := byteAt(rest, 0); {
	case after == ' ' && word == "message":
		return h.skipRepeatCount(text, end)
	case h.hasLevel && after == '[' && strings.Contains(word, ".") && classes[word[0]]&upper != 0: // .NET's Shop.Orders[0]
		id, _, _ := strings.Cut(rest[1:min(len(rest), len("[2147483647]"))], "]")
		if !isDigits(id) || byteAt(rest, len(id)+len("[]")) > ' ' {
			return false
		}
		h.lastNameStart, end = start, min(end+len(id)+len("[]"), len(text))
	case h.hasLevel:
		return false
	case after == ':' && word == "fail" && start == h.end+min(h.end, 1): // .NET
		h.setLevel(Error)
	case after == '!' && len(word) == 1 && h.hasTime && h.levelOf(word) != 0, // Telegraf's E!
		after == ',' && len(word) == 1 && strings.HasPrefix(rest, ", [") && h.levelOf(word) != 0: // Ruby's E, [time]
		h.setLevel(h.levelOf(word))
	case after == '>' && byteAt(text, start-1) == '<' && h.hasTime && len(word) > 2 && h.levelOf(word) != 0: // ClickHouse's <Error>
		h.setLevel(h.levelOf(word))
	case after == ':' && h.hasTime && strings.Count(word, ".") == 1: // Monolog's app.ERROR:
		_, name, _ := strings.Cut(word, ".")
		if len(name) < len("INFO") || !isCapitals(name) || h.levelOf(name) == 0 {
			return false
		}
		h.setLevel(h.levelOf(name))
	default:
		return false
	}
	h.end = end
	return true
}

// skipRepeatCount passes the start of rsyslog's "message repeated 3 times: [ the line]".
func (h *header) skipRepeatCount(text string, at int) bool {
	rest, ok := strings.CutPrefix(text[at:], " repeated ")
	if !ok {
		return false
	}
	if rest, ok = strings.CutPrefix(strings.TrimLeft(rest, "0123456789"), " times: ["); ok {
		h.end = len(text) - len(rest)
	}
	return ok
}

// readLevelBeforeSlash reads the ERROR/MainProcess that Celery and Python's multiprocessing write in brackets.
func (h *header) readLevelBeforeSlash(token string) {
	if h.hasLevel || !h.does(readsMoreHeaders) {
		return
	}
	if name, _, ok := strings.Cut(token, "/"); ok && len(name) >= len("INFO") && isCapitals(name) {
		h.setLevel(h.levelOf(name))
	}
}

// skipRedisHeader passes a process id that ends at text[colon], a role, a time, and the mark that gives the level:
//
//	87:M 04 Mar 2026 10:09:29.483 # Out Of Memory
func (h *header) skipRedisHeader(text string, colon int) bool {
	const longestTime = len(" 04 Mar 2026 10:09:29.483")
	if byteAt(text, colon+2) != ' ' || strings.IndexByte("MSCX", byteAt(text, colon+1)) < 0 || !h.does(readsMoreHeaders) {
		return false
	}
	rest := text[colon+2:]
	point := strings.IndexByte(rest[:min(len(rest), longestTime)], '.')
	mark := point + len(".483 ")
	at := strings.IndexByte(".-*#", byteAt(rest, mark))
	if point < 0 || at < 0 || byteAt(rest, mark-1) != ' ' || byteAt(rest, mark+1) != ' ' {
		return false
	}
	h.setLevel([...]Level{Debug, Debug, Info, Warn}[at])
	h.hasTime, h.end = true, colon+2+mark+1
	h.valuesStart = h.end
	return true
}

// withSign returns where the word at text[start] begins if a sign belongs to it, as in +sdown and -sdown.
func (r *rules) withSign(text string, start int) int {
	if sign := byteAt(text, start-1); (sign == '+' || sign == '-') && byteAt(text, start-2) <= ' ' && r.does(readsSigns) {
		return start - 1
	}
	return start
}
