package logtext

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

const (
	// MaxMasks is the most masks that a [Reader] may have.
	MaxMasks = 64
	// MaxMaskBytes is the longest that one may be.
	MaxMaskBytes = 1024
	// maxWrappers allows for a collector's JSON around a runtime's around the application's.
	maxWrappers = 3
	escape      = 0x1b
)

// A Reader reads messages by fixed rules. It is safe for concurrent use.
type Reader struct {
	*rules
	masks  []*regexp.Regexp
	ignore *ignoreList // may be nil
}

// NewReader returns a reader with today's rules. What a mask matches is a value.
func NewReader(masks []string) (Reader, error) { return newReader(currentRules(), masks) }

// NewFormat1Reader returns a reader with the rules that models of format 1 stand for.
func NewFormat1Reader(masks []string) (Reader, error) { return newReader(format1Rules(), masks) }

// DecodeReader returns a reader with the rules that [Reader.EncodeRules] wrote.
func DecodeReader(in *wire.Reader, masks []string) (Reader, error) {
	r := decodeRules(in)
	if in.Err() != nil {
		return Reader{}, in.Err()
	}
	return newReader(r, masks)
}

// EncodeRules writes the reader's switches and word lists.
func (r Reader) EncodeRules(w *wire.Writer) { r.encode(w) }

// MatchesLoosely reports whether a sentence that fits no template may still be
// taken for one that it differs from only in data; see loose.go.
func (r Reader) MatchesLoosely() bool { return r.does(matchesLoosely) }

// ReadsFields reports whether fields are values, as they are from format 3 on.
func (r *rules) ReadsFields() bool { return r.does(readsFields) }

func newReader(rules *rules, masks []string) (Reader, error) {
	if len(masks) > MaxMasks {
		return Reader{}, fmt.Errorf("%d masks are more than the limit of %d", len(masks), MaxMasks)
	}
	r := Reader{rules: rules}
	for _, mask := range masks {
		if len(mask) > MaxMaskBytes {
			return Reader{}, fmt.Errorf("mask %.40q... is longer than the limit of %d bytes", mask, MaxMaskBytes)
		}
		compiled, err := regexp.Compile(mask)
		if err != nil {
			return Reader{}, fmt.Errorf("mask %q: %w", mask, err)
		}
		if compiled.MatchString("") {
			return Reader{}, fmt.Errorf("mask %q matches empty text; use + where it has *", mask)
		}
		r.masks = append(r.masks, compiled)
	}
	return r, nil
}

// Sentence reads the message. Call it once; the result is valid until [Reading.Release].
func (s *Reading) Sentence() *Sentence {
	text, h := s.withoutWrappers(), &s.header
	if len(s.masks) > 0 {
		text = s.mask(text)
		s.readHeader(text)
	}
	s.leadingValues = text[min(h.valuesStart, h.end):h.end]
	s.readBody(text[h.end:])
	if s.sentence.Len() == 0 && h.lastNameStart < h.end {
		s.readBody(text[h.lastNameStart:])
	}
	if s.words[0].roles.has(httpMethod) {
		s.readLeadingStatus(text[h.afterLevel:h.end])
	} else if s.quotedMethod > 0 && s.does(readsProxyStatus) {
		s.readProxyStatus()
	}
	if s.does(readsFields) {
		s.addCause()
		s.addKindFields()
	} else if s.does(readsExceptions) {
		s.addExceptions()
	}
	return &s.sentence
}

// withoutWrappers returns the innermost text. It reads its header, and gathers the level on the way.
func (s *Reading) withoutWrappers() string {
	text, h := s.prepared, &s.header
	s.level = Level(0).With(s.message.Level)
	if text == "" && s.attributes > 0 {
		text, s.wordless = s.takeSentence(s.named), true
	}
	for wrappers := 0; ; wrappers++ {
		if strings.IndexByte(text, escape) >= 0 {
			text = s.withoutColours(text)
		}
		s.readHeader(text[:min(len(text), maxTextBytes)])
		s.level = s.outranked(s.level, h.hasLevel).With(h.level)
		if !h.mayHaveFields || wrappers == maxWrappers {
			return text
		}
		record, ok := s.unwrap(text[h.end:])
		if !ok {
			return text
		}
		text, s.level = record.text, s.level.With(record.level)
		if !record.hasMessage {
			*h = header{}
			return text
		}
	}
}

func (s *Reading) readBody(text string) { s.readWords(s.withoutFrames(text)) }

// mask puts an id in place of whatever a mask matches.
func (s *Reading) mask(text string) string {
	text = text[:min(len(text), maxTextBytes)]
	for _, mask := range s.masks {
		if mask.MatchString(text) {
			text = mask.ReplaceAllLiteralString(text, "/")
		}
	}
	return text
}

// withoutColours removes ANSI control sequences.
func (s *Reading) withoutColours(text string) string {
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
