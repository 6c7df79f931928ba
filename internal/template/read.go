package template

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unsafe"
)

const (
	// MaxMasks is the most masks that a [Spec] may have.
	MaxMasks = 64
	// MaxMaskBytes is the longest that one may be.
	MaxMaskBytes = 1024
	// maxWrappers allows for a collector's JSON around a runtime's around the application's.
	maxWrappers = 3
	escape      = 0x1b
)

// A reader turns messages into sentences.
type reader struct{ masks []*regexp.Regexp }

func newReader(spec Spec) (reader, error) {
	if len(spec.Masks) > MaxMasks {
		return reader{}, fmt.Errorf("%d masks are more than the limit of %d", len(spec.Masks), MaxMasks)
	}
	var r reader
	for _, mask := range spec.Masks {
		if len(mask) > MaxMaskBytes {
			return reader{}, fmt.Errorf("mask %.40q... is longer than the limit of %d bytes", mask, MaxMaskBytes)
		}
		compiled, err := regexp.Compile(mask)
		if err != nil {
			return reader{}, fmt.Errorf("mask %q: %w", mask, err)
		}
		if compiled.MatchString("") {
			return reader{}, fmt.Errorf("mask %q matches empty text; use + where it has *", mask)
		}
		r.masks = append(r.masks, compiled)
	}
	return r, nil
}

// read returns a message's sentence, whose text is valid until s is released.
func (r reader) read(m Message, space *wordSpace, s *scratch) sentence {
	m, _ = r.prepare(m, s)
	return r.readPrepared(m, space, s)
}

// prepare is the quick first step of reading. It reports whether the message
// has an outline, which it has not if masks could tell its digits apart.
func (r reader) prepare(m Message, s *scratch) (_ Message, outlined bool) {
	if len(m.Text) > maxOutlineBytes || len(r.masks) > 0 {
		return m, false
	}
	m.Text = s.withPlainIDs(m.Text)
	return m, true
}

func (r reader) readPrepared(m Message, space *wordSpace, s *scratch) sentence {
	text, level := m.Text, Level(0).With(m.Level)
	var h header
	for wrappers := 0; ; wrappers++ {
		if strings.IndexByte(text, escape) >= 0 {
			text = s.withoutColours(text)
		}
		h = readHeader(text[:min(len(text), maxTextBytes)])
		level = level.With(h.level)
		if !h.fields || wrappers == maxWrappers {
			break
		}
		record, ok := s.unwrap(text[h.end:])
		if !ok {
			break
		}
		text, level = record.text, level.With(record.level)
		if !record.hasMessage {
			h = header{}
			break
		}
	}
	if len(r.masks) > 0 {
		text = r.mask(text)
		h = readHeader(text)
	}
	read := readWords(s.withoutFrames(text[h.end:]), level, space)
	if read.len() == 0 && h.lastName < h.end {
		read = readWords(s.withoutFrames(text[h.lastName:]), level, space)
	}
	if read.words[0].roles.has(httpMethod) {
		s.digitsMatter = s.digitsMatter || read.digitsMatter
		read = s.withLeadingStatus(text[:h.end], read, space)
	}
	read.digitsMatter = read.digitsMatter || s.digitsMatter
	return read
}

// mask puts an id in place of whatever a mask matches.
func (r reader) mask(text string) string {
	text = text[:min(len(text), maxTextBytes)]
	for _, mask := range r.masks {
		if mask.MatchString(text) {
			text = mask.ReplaceAllLiteralString(text, "/")
		}
	}
	return text
}

// scratch is room for rewritten text. Plain lines need none, so it is borrowed
// on first use.
type scratch struct {
	*buffers
	digitsMatter bool // to the rewriting; see sentence
}

type buffers struct {
	bytes  []byte // only appended to while borrowed, so strings into it stay valid
	fields []field

	// Room for a usual message, so that new buffers cost one allocation.
	firstBytes  [4 * maxOutlineBytes]byte
	firstFields [32]field
}

var bufferPool = sync.Pool{New: func() any {
	b := new(buffers)
	b.bytes, b.fields = b.firstBytes[:0], b.firstFields[:0]
	return b
}}

// begin returns the mark at which a new text starts.
func (s *scratch) begin() int {
	if s.buffers == nil {
		s.buffers = bufferPool.Get().(*buffers)
	}
	return len(s.bytes)
}

// write adds to the text that began at mark, up to maxTextBytes.
func (s *scratch) write(mark int, text string) {
	s.bytes = append(s.bytes, text[:min(len(text), mark+maxTextBytes-len(s.bytes))]...)
}

func (s *scratch) since(mark int) string {
	return unsafe.String(unsafe.SliceData(s.bytes[mark:]), len(s.bytes)-mark)
}

func (s *scratch) release() {
	if s.buffers != nil {
		s.bytes = s.bytes[:0]
		bufferPool.Put(s.buffers)
		s.buffers = nil
	}
}

// withoutColours removes ANSI control sequences.
func (s *scratch) withoutColours(text string) string {
	mark := s.begin()
	for text = text[:min(len(text), maxTextBytes)]; text != ""; {
		var plain string
		plain, text, _ = strings.Cut(text, string(rune(escape)))
		s.write(mark, plain)
		if byteAt(text, 0) == '[' {
			end := 1
			for end < len(text) && ' ' <= text[end] && text[end] < '@' {
				end++
			}
			text = text[min(end+1, len(text)):]
		}
	}
	return s.since(mark)
}

// withoutFrames cuts a stack trace down to its first line and the type of its
// exception, since the same failure comes with ever different frames.
func (s *scratch) withoutFrames(text string) string {
	text = text[:min(len(text), maxTextBytes)]
	newline := strings.IndexByte(text, '\n')
	if newline < 0 {
		return text
	}
	var frames bool
	var exception string
	for line := range strings.Lines(text[newline+1:]) {
		frames = frames || isFrame(line)
		if end := strings.IndexAny(line, ": \r\n"); exception == "" {
			if end >= 0 {
				line = line[:end]
			}
			if strings.HasSuffix(line, "Error") || strings.HasSuffix(line, "Exception") {
				exception = line
			}
		}
	}
	if !frames {
		return text
	}
	mark := s.begin()
	s.write(mark, text[:newline+1])
	s.write(mark, exception)
	return s.since(mark)
}

func isFrame(line string) bool {
	indent := skipSpaces(line, 0)
	line = line[indent:]
	if strings.HasPrefix(line, "at ") || strings.HasPrefix(line, "goroutine ") || byteAt(line, 0) == '#' && classes[byteAt(line, 1)] == digit {
		return true
	}
	return indent > 0 && (strings.HasPrefix(line, `File "`) || strings.HasPrefix(line, "from ") || strings.Contains(line, ".go:"))
}
