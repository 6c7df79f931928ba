package logtext

import "strings"

// An exception is the types that a record names. The same failure comes with
// ever different frames and messages, so only the types count.
type exception struct {
	first, last string // in a chain of causes, one of them is the root

	// Only format 3 reads the rest; see cause.go.
	declared     string // in a field for the type
	hasTypeField bool
	code         string
	text         string
	isChained    bool // the text is that of a cause
}

// maxTypeBytes is the longest name of a type.
const maxTypeBytes = 160

// withoutFrames cuts a stack trace down to its first line.
func (s *Reading) withoutFrames(text string) string {
	text = text[:min(len(text), maxTextBytes)]
	newline := strings.IndexByte(text, '\n')
	if newline < 0 || !hasFrames(text[newline+1:]) {
		return text
	}
	if s.does(readsFields) {
		s.readTrace(text[newline+1:])
		return text[:newline]
	}
	if s.does(readsExceptions) {
		s.exception.addTrace(text[newline+1:], "\n")
		return text[:newline]
	}
	mark := s.begin()
	s.write(mark, text[:newline+1])
	for line := range strings.Lines(text[newline+1:]) {
		if end := strings.IndexAny(line, ": \r\n"); end >= 0 {
			line = line[:end]
		}
		if hasExceptionSuffix(line) {
			s.write(mark, line)
			break
		}
	}
	return s.since(mark)
}

func hasExceptionSuffix(name string) bool {
	return strings.HasSuffix(name, "Error") || strings.HasSuffix(name, "Exception")
}

// ExceptionTypes returns the hashes of the words of a template that name a type of exception.
func (r Reader) ExceptionTypes(template string) (hashes []uint64) {
	for word := range strings.FieldsSeq(template) {
		var e exception
		e.addLine(word)
		if e.first == word || r.does(readsFields) && r.isErrno(word) {
			hashes = append(hashes, hashOf(word))
		}
	}
	return hashes
}

// NamesException reports whether the record that was read came with one.
func (s *Reading) NamesException() bool {
	return s.exception.first != "" || s.exception.declared != "" || s.exception.code != "" || s.message.Exception != ""
}

func hasFrames(text string) bool {
	for line := range strings.Lines(text) {
		if isFrame(line) {
			return true
		}
	}
	return false
}

func isFrame(line string) bool {
	indent := skipSpaces(line, 0)
	line = line[indent:]
	if strings.HasPrefix(line, "at ") || strings.HasPrefix(line, "goroutine ") || byteAt(line, 0) == '#' && classes[byteAt(line, 1)] == digit {
		return true
	}
	return indent > 0 && (strings.HasPrefix(line, `File "`) || strings.HasPrefix(line, "from ") || strings.Contains(line, ".go:"))
}

// addTrace adds the types that start the lines of a stack trace.
func (e *exception) addTrace(trace, newline string) {
	for line := range strings.SplitSeq(trace[:min(len(trace), maxTextBytes)], newline) {
		e.addLine(line)
		for _, lead := range [...]string{"Caused by: ", "---> ", "[cause]: "} { // Java, .NET, Node.js
			if i := strings.LastIndex(line, lead); i == 0 || i > 0 && line[i-1] == ' ' {
				e.addLine(line[i+len(lead):])
			}
		}
	}
}

func (e *exception) addLine(line string) {
	name := typeAt(line)
	simple := name[strings.LastIndexAny(name, `.:\`)+1:]
	isQualified := len(simple) < len(name) && classes[byteAt(simple, 0)]&upper != 0 && classOf(simple)&lower != 0
	if after := byteAt(line, len(name)); hasExceptionSuffix(name) && after != '(' || isQualified && (after == ':' || after == '\r' || after == 0) {
		e.add(name)
	}
}

func (e *exception) add(name string) {
	if e.first == "" {
		e.first = name
	} else {
		e.last = name
	}
}

// typeAt returns the name of a type that text starts with: a.b.C, A::B or KeyError.
func typeAt(text string) string {
	end := 0
	for end < min(len(text), maxTypeBytes) {
		switch {
		case classes[text[end]]&(letter|digit|joiner) != 0:
			end++
		case end > 0 && strings.HasPrefix(text[end:], "::"):
			end += len("::")
		default:
			return text[:end]
		}
	}
	return text[:end]
}

// takeException adds the types in a field, and reports whether the field has no more to say.
func (s *Reading) takeException(f *field) bool {
	key, parent := f.key, f.parent
	if !f.quoted && classOf(f.value)&letter == 0 {
		return false
	}
	if f.roles.has(exceptionKey) {
		s.exception.addTrace(f.value, `\n`)
		return !f.roles.has(meaningKey)
	}
	if parent == "" {
		parent, key = cutLastSegment(key)
	}
	if key != "type" && key != "kind" && key != "class" && key != "name" && key != "Type" && key != "Class" && key != "ClassName" || !s.keyRoles(parent).has(exceptionKey) && parent != "exc" {
		return false
	}
	if name := typeAt(strings.TrimPrefix(f.value, "*")); classOf(name)&upper != 0 || key != "name" && name != "" {
		s.exception.add(name)
	}
	return true
}

// addExceptions ends the sentence with the types that it does not name yet.
func (s *Reading) addExceptions() {
	if !s.NamesException() {
		return
	}
	sentence, mark := &s.sentence, s.begin()
	s.write(mark, sentence.text[:min(len(sentence.text), maxTextBytes-4*maxTypeBytes)])
	n := sentence.Len()
	if len(s.since(mark)) < len(sentence.text) && n > 0 && int(s.words[n-1].end) > len(s.since(mark)) {
		return // no room
	}
	between := s.words[n].Before
	for _, name := range [...]string{typeAt(strings.TrimPrefix(s.message.Exception, "*")), s.exception.first, s.exception.last} {
		hash := hashOf(name)
		if name == "" || n == MaxWords || hasWord(s.words[:n], hash) {
			continue
		}
		s.examine(name)
		s.writeMarks(mark, ' ')
		start := len(s.since(mark))
		s.write(mark, name)
		s.words[n].set(hash, outcome|failure, start, start+len(name), between)
		sentence.Hash, between = Chain(sentence.Hash, hash), ValueRun{}
		n++
	}
	sentence.text = s.since(mark)
	s.words[n].set(0, 0, len(sentence.text), len(sentence.text), between)
	sentence.Words = s.words[:n+1]
}
