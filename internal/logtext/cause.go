package logtext

import "strings"

// The root cause of a failure is looked for in all that a record says about it: the
// type, the text and the stack trace of an exception, as fields or below the message.

// addCause ends the sentence with the types of the record's exception and its code,
// such as ECONNREFUSED, unless the sentence names them.
func (s *Reading) addCause() {
	e := &s.exception
	if !e.hasTypeField {
		e.declared = s.message.Exception
	}
	for i := range s.named {
		switch f := &s.named[i]; {
		case f.name.purpose == forType:
			e.declared = f.value
		case f.name.purpose == forStack:
			s.readTrace(f.value)
		case s.isErrnoField(f):
			e.code = f.value
		}
	}
	for i := range s.named {
		if f := &s.named[i]; f.name.purpose == forError && classOf(f.value)&(letter|wide) != 0 && !s.isNone(f.value) {
			s.readTrace(f.value)
			if line, _, _ := strings.Cut(f.value, "\n"); !e.isChained && isPhrase(line) && typeAt(line) != e.first {
				e.text = line
			}
		}
	}
	declared := typeAt(strings.TrimPrefix(e.declared, "*"))
	if classOf(declared)&letter == 0 || isGoType(e.declared) && e.text != "" || hasSimpleName(e.first, declared) || hasSimpleName(e.last, declared) {
		declared = ""
	}
	for _, name := range [...]string{e.first, e.last, declared, e.code} {
		if name != "" && name != "Error" && s.sentence.Len() < MaxWords && s.hasRoom(len(name)) && !hasWord(s.sentence.Words, hashOf(name)) {
			s.examine(name)
			s.appendWord(' ', name, outcome|failure)
		}
	}
}

// isGoType reports whether a type is one of Go's. It says little, and a logger that writes text leaves it out.
func isGoType(name string) bool {
	before, _, _ := strings.Cut(name, ".")
	return byteAt(name, 0) == '*' || before == "errors" || before == "fmt" || before == "context" || before == "syscall"
}

func hasSimpleName(qualified, simple string) bool {
	return strings.HasSuffix(qualified, simple) && classes[byteAt(qualified, len(qualified)-len(simple)-1)]&(letter|digit) == 0
}

// readTrace takes the types, the code and the text of the root cause from the lines that are no frames.
func (s *Reading) readTrace(trace string) {
	e := &s.exception
	for line := range strings.Lines(trace[:min(len(trace), maxTextBytes)]) {
		line = strings.TrimRight(line, "\r\n")
		if isFrame(line) {
			continue
		}
		s.findCode(line)
		cause, isChained := afterCauseLead(line)
		e.addLine(line)
		if isChained {
			e.addLine(cause)
		}
		name := typeAt(cause)
		if text, ok := strings.CutPrefix(cause[len(name):], ": "); ok && (name == e.first || name == e.last) && (isChained || e.text == "") {
			e.text, e.isChained = text, isChained
		}
	}
}

// afterCauseLead returns what follows the last of the words with which Java, .NET or Node.js go on to a cause.
func afterCauseLead(line string) (cause string, ok bool) {
	for _, lead := range [...]string{"Caused by: ", "---> ", "[cause]: "} {
		if i := strings.LastIndex(line, lead); i == 0 || i > 0 && line[i-1] == ' ' {
			return line[i+len(lead):], true
		}
	}
	return line, false
}

// findCode looks for the name of an operating system's error.
func (s *Reading) findCode(line string) {
	for start, end, k := s.nextToken(line, 0); k != endOfText; start, end, k = s.nextToken(line, end) {
		if k == wordToken && s.isErrno(line[start:end]) {
			s.exception.code = line[start:end]
		}
	}
}

func (r *rules) isErrnoField(f *field) bool {
	return f.name.purpose == forValue && f.name.scope.has(inError) && r.isErrno(f.value)
}

// isErrno tells EPIPE and ECONNREFUSED from ERROR, EXPIRED and EXCEPTION.
func (r *rules) isErrno(word string) bool {
	if word[0] != 'E' || !isCapitals(word) || !r.lookUp(word).roles.has(failure) {
		return false
	}
	return !strings.HasPrefix(word, "ERR") && !strings.HasPrefix(word, "EXC") && !strings.HasPrefix(word, "EXP") && !strings.HasPrefix(word, "EXH")
}

// Cause returns what the record's exception says, unless a code in the sentence has said it.
func (s *Reading) Cause() string {
	if s.exception.code != "" {
		return ""
	}
	return s.exception.text
}
