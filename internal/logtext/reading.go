package logtext

import (
	"regexp"
	"slices"
	"sync"
	"unsafe"
)

// A Reading is the work on one message, and the memory for it, which is reused.
type Reading struct {
	*rules
	masks   []*regexp.Regexp
	ignore  *ignoreList
	message Message

	prepared string // the message's text, with plain ids if it has an outline
	outlined bool
	examined Digits
	// newOutlines counts the messages since an outline was last recognised.
	newOutlines uint

	bytes  []byte       // rewritten text; only appended to, so strings into it stay valid
	copies []copiedText // where the digits in bytes came from

	named      []field // the record's fields that may be evidence
	attributes int     // how many of those, at their start, are from outside its text
	keys       keyCache
	// wordless tells that the record has no message, and wordlessFrom where its fields start in named.
	wordless     bool
	wordlessFrom int
	appendedAt   int // the mark of the sentence's text once a word has been appended, else -1
	requestEnd   int // of a request line in the sentence, or zero

	fields        []field // of the innermost structured record
	kept          []field
	level         Level
	header        header
	exception     exception
	leadingValues string // the end of the header, if it is values that the message may own
	quotedMethod  int    // where a quoted request line starts in the sentence, or zero
	sentence      Sentence
	words         [MaxWords + 1]Word
	figures       []Figure
}

type copiedText struct {
	at     int // in bytes
	source string
}

// rewritings is how many times its own size a message may take in bytes.
const rewritings = 12

var readings = sync.Pool{New: func() any { return new(Reading) }}

// Begin takes the quick first step of reading a message.
func (r Reader) Begin(m Message) *Reading {
	s := readings.Get().(*Reading)
	s.rules, s.masks, s.message, s.prepared = r.rules, r.masks, m, m.Text
	s.ignore, s.attributes, s.wordless, s.wordlessFrom = r.ignoreList(), 0, false, 0
	if m.Fields != "" && r.does(readsFields) {
		s.readAttributes()
	}
	// Masks could tell digits apart.
	s.outlined = len(r.masks) == 0 && (m.Text != "" || s.attributes == 0) && (len(m.Text) <= format1OutlineBytes || len(m.Text) <= maxOutlineBytes && r.does(foldsRandomIDs))
	if s.outlined {
		s.bytes = slices.Grow(s.bytes, rewritings*(len(m.Text)+maxTypeBytes)) // so that origin can follow every copy
		s.prepared = s.withPlainIDs(m.Text)
	}
	return s
}

// Release ends a reading, and with it all that the reading returned.
func (s *Reading) Release() {
	s.bytes, s.message, s.prepared = s.bytes[:0], Message{}, ""
	s.examined, s.exception, s.leadingValues, s.sentence.text = Digits{}, exception{}, "", ""
	if len(s.copies)+len(s.fields)+len(s.figures) > 0 {
		s.copies, s.fields, s.kept, s.figures = emptied(s.copies), emptied(s.fields), emptied(s.kept), emptied(s.figures)
	}
	s.named = emptied(s.named)
	readings.Put(s)
}

// emptied lets go of the text that a list points into.
func emptied[T any](list []T) []T {
	clear(list)
	return list[:0]
}

// begin returns the mark at which a new text starts.
func (s *Reading) begin() int { return len(s.bytes) }

// write adds to the text that began at mark, up to maxTextBytes.
func (s *Reading) write(mark int, text string) {
	text = text[:min(len(text), mark+maxTextBytes-len(s.bytes))]
	if s.outlined {
		s.copies = append(s.copies, copiedText{len(s.bytes), text})
	}
	s.bytes = append(s.bytes, text...)
}

// writeMarks is write for text that is not from the message.
func (s *Reading) writeMarks(mark int, marks ...byte) {
	s.bytes = append(s.bytes, marks[:min(len(marks), mark+maxTextBytes-len(s.bytes))]...)
}

func (s *Reading) since(mark int) string {
	return unsafe.String(unsafe.SliceData(s.bytes[mark:]), len(s.bytes)-mark)
}

// origin returns where in the message a stretch of rewritten text came from.
func (s *Reading) origin(text string) (offset int, ok bool) {
	for i := len(s.copies) - 1; ; i-- {
		if offset, ok := offsetIn(s.prepared, text); ok {
			return offset, true
		}
		at, ok := offsetIn(s.since(0), text)
		for i >= 0 && s.copies[i].at > at {
			i--
		}
		if !ok || i < 0 || at+len(text) > s.copies[i].at+len(s.copies[i].source) {
			return 0, false
		}
		text = s.copies[i].source[at-s.copies[i].at:][:len(text)]
	}
}

// offsetIn returns where inner lies in outer, if it was sliced from it.
func offsetIn(outer, inner string) (offset int, ok bool) {
	distance := uintptr(unsafe.Pointer(unsafe.StringData(inner))) - uintptr(unsafe.Pointer(unsafe.StringData(outer)))
	return int(distance), distance < uintptr(len(outer)) && int(distance)+len(inner) <= len(outer)
}
