package logtext

import (
	"slices"
	"strconv"
	"strings"
)

// syslogLevel returns the level in a leading <priority>, or zero.
func (s *Reading) syslogLevel(text string) Level {
	const levels, maxPriority = 8, 191
	end := strings.IndexByte(text[:min(len(text), len("<191>"))], '>')
	if !s.does(readsOwnLevels) || end < 0 || !isDigits(text[1:end]) {
		return 0
	}
	priority, err := strconv.Atoi(s.examine(text[1:end]))
	if err != nil || priority > maxPriority {
		return 0
	}
	return s.levelOf(strconv.Itoa(priority % levels))
}

// syslogHeaderEnd returns where the fixed fields of a line that starts with < end if it follows RFC 5424, or 0.
// They are <priority>version, time, host, program, process and message type.
func (r *rules) syslogHeaderEnd(text string) (end int) {
	_, i, k := r.nextToken(text, 0)
	if k != integerToken || byteAt(text, i) != '>' || classes[byteAt(text, i+1)] != digit || byteAt(text, i+2) != ' ' {
		return 0
	}
	for range 6 {
		end += strings.IndexByte(text[end:], ' ') + 1
	}
	return end
}

// skipSyslogTag passes "host program[pid]:", and after a month's name also
// "host program:" and, where the host looked like data, "program:".
func (h *header) skipSyslogTag(text string, start, end int) bool {
	if !h.hasTime || h.hasLevel {
		return false
	}
	tag := end
	if byteAt(text, end) == ' ' {
		tag++
	} else if classes[byteAt(text, h.end-1)] == digit && byteAt(text, h.end-3) == ':' {
		return false // no host stands between the time and this word
	}
	for tag < len(text) && text[tag] > ' ' {
		tag++
	}
	if text[tag-1] != ':' || !h.hasMonth && text[tag-2] != ']' || h.lookUp(text[start:end]).roles.has(outcome) ||
		tag-1 > end && h.lookUp(text[end+1:tag-1]).roles.has(outcome) {
		return false
	}
	h.lastNameStart = start
	h.end, h.hasMonth = tag, false
	return true
}

var facilities = strings.Fields("kern user mail daemon auth syslog lpr news uucp cron authpriv ftp local")

// skipFacility passes the "daemon.err" or "host daemon.err" that BusyBox and others write after the time.
func (h *header) skipFacility(text string) bool {
	rest := text[h.end:]
	for range 2 {
		var field string
		field, rest, _ = strings.Cut(strings.TrimLeft(rest, " "), " ")
		facility, name, _ := strings.Cut(strings.TrimSuffix(field, ":"), ".")
		if level := h.levelOf(name); level != 0 && classOf(name)&digit == 0 && slices.Contains(facilities, strings.TrimRight(facility, "0123456789")) {
			h.level, h.end = h.level.With(level), len(text)-len(rest)
			h.valuesStart = h.end
			return true
		}
	}
	return false
}
