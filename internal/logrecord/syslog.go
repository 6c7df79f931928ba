package logrecord

import (
	"slices"
	"strings"
)

// syslogHeader returns the host and the program of a line that syslog wrote. Either may be empty.
//
//	<34>1 2026-03-14T15:04:05Z zeus sshd 81 - - Accepted key
//	Mar 14 15:04:05 zeus sshd[81]: Accepted key
//	2026-03-14T15:04:05.000123+01:00 zeus sshd[81]: Accepted key
func syslogHeader(line string) (host, program string, ok bool) {
	s := speller{text: line[:min(len(line), 2*maxHeaderBytes)]}
	hasPriority := s.skip('<')
	if hasPriority {
		if _, digits := s.number(); digits == 0 || !s.skip('>') {
			return "", "", false
		}
	}
	rest := s.text[s.at:]
	if hasPriority && strings.HasPrefix(rest, "1 ") {
		_, rest, _ = strings.Cut(rest[len("1 "):], " ")
		host, rest, _ = strings.Cut(rest, " ")
		program, _, _ = strings.Cut(rest, " ")
		return strings.TrimPrefix(host, "-"), strings.TrimPrefix(program, "-"), true
	}
	const classic = len("Mar 14 15:04:05")
	isClassic := len(rest) > classic && rest[3] == ' ' && rest[6] == ' ' && rest[9] == ':' && rest[12] == ':' && monthOf(rest[:3]) > 0
	switch {
	case isClassic:
		_, rest, _ = strings.Cut(rest[classic:], " ")
	case len(rest) > classic && rest[4] == '-' && rest[10] == 'T':
		_, rest, _ = strings.Cut(rest, " ")
	default:
		return "", "", false
	}
	return hostAndProgram(rest, hasPriority || isClassic)
}

// withoutPID are the usual programs that give no process id.
var withoutPID = []string{"kernel", "sudo", "su", "systemd", "rsyslogd", "audit"}

// hostAndProgram reads what follows the time. Unless the line is surely
// syslog's, a word and a colon are not enough: "payment declined: no funds".
func hostAndProgram(text string, sure bool) (host, program string, ok bool) {
	host, text, _ = strings.Cut(text, " ")
	tag, text, _ := strings.Cut(text, " ")
	switch _, level, dotted := strings.Cut(tag, "."); {
	case strings.HasSuffix(host, "]:"):
		host, tag = "", host
	case sure && tag == "last" && strings.HasPrefix(text, repeated):
		return host, "", true
	case dotted && isLevel(level): // BusyBox's daemon.err
		tag, _, _ = strings.Cut(text, " ")
	}
	tag, ok = strings.CutSuffix(tag, ":")
	if !ok || host != "" && (!inToken[host[0]] || !inToken[host[len(host)-1]] || isLevel(host)) {
		return "", "", false
	}
	program, pid, _ := strings.Cut(tag, "[")
	hasPID := len(pid) > 1 && strings.Trim(pid, "0123456789") == "]"
	program, _, _ = strings.Cut(strings.Trim(program, "()"), "(") // sshd(pam_unix)
	if !hasPID && (isLevel(program) || !sure && !slices.Contains(withoutPID, program)) {
		return "", "", false
	}
	if strings.HasPrefix(program, "/") {
		_, program = cutLastOf(program, "/")
	}
	return host, program, true
}

const repeated = "message repeated "

// readRepeats reads the two ways in which syslog folds equal lines:
//
//	sshd[81]: message repeated 3 times: [ Failed password for root]
//	last message repeated 3 times
func (t *Tags) readRepeats(line string) {
	line = strings.TrimRight(line, "\r\n")
	if line == "" || strings.IndexByte("]se-", line[len(line)-1]) < 0 {
		return
	}
	at := strings.Index(line[:min(len(line), 2*maxHeaderBytes)], repeated)
	if at < 0 {
		return
	}
	s := speller{text: line, at: at + len(repeated)}
	count, digits := s.number()
	switch rest := line[s.at:]; {
	case digits == 0 || digits > 9:
	case strings.HasPrefix(rest, " times: ["):
		t.setCount(count)
	case strings.HasSuffix(line[:at], "last ") && (rest == " times" || rest == " time" || rest == " times ---"):
		t.setCount(count)
		t.RepeatsLast = true
	}
}
