package input

import "strings"

// The slow query log of MySQL and MariaDB has entries of several lines:
//
//	# Time: 2026-03-04T10:00:00.123456Z
//	# User@Host: app[app] @  [10.0.0.4]  Id:    18
//	# Query_time: 1.569204  Lock_time: 0.000100 Rows_sent: 98  Rows_examined: 8272
//	SET timestamp=1772618400;
//	SELECT id FROM orders;
//
// The first line is left out if the entry before has the same time.

func isSlowLog(head []headLine) bool {
	return countLines(head, func(line string) bool { return strings.HasPrefix(line, "# Query_time: ") }) > 0 &&
		countLines(head, func(line string) bool { return strings.HasPrefix(line, "# User@Host: ") }) > 0
}

// isSlowLogTitle is true of the three lines that the server writes whenever it opens the file.
func isSlowLogTitle(line string) bool {
	return strings.HasSuffix(line, "started with:") || strings.HasPrefix(line, "Tcp port: ") || strings.HasPrefix(line, "TCP Port: ") ||
		strings.HasPrefix(line, "Time") && strings.HasSuffix(line, "Argument")
}

// slowLogEntries yields the text of each entry.
func (l *lines) slowLogEntries(yield func(string) bool) {
	var open joined
	flush := func() bool {
		text := string(open.text)
		l.recordStart, open = open.line, joined{text: open.text[:0], line: l.number}
		return text == "" || yield(text[len("\n"):])
	}
	for afterTime := false; l.next(); {
		isTime := strings.HasPrefix(l.text, "# Time: ")
		if (isTime || !afterTime && strings.HasPrefix(l.text, "# User@Host: ")) && !flush() {
			return
		}
		if afterTime = isTime; !isSlowLogTitle(l.text) {
			open.add(l.text)
		}
	}
	flush()
}
