package logtext

// A message's outline is its text with every digit made zero and every random
// id made alike. Programs write few outlines, and hashing one costs a fraction
// of reading the message, so what was read once can be remembered.
//
// Two messages with one outline are read alike unless the reader looks at the
// value of a digit. It notes where it does:
//
//	{"level":30,"time":1797,"status":404,"msg":"done"}   the message
//	{"level":00,"time":0000,"status":000,"msg":"done"}   its outline
//	         ^^                      ^^^                 the digits examined
//
// A message that agrees in the outline and in those digits takes the same path
// through the reader, and has the same result.

const (
	// maxOutlineBytes is a little over the lines that container runtimes pass on whole.
	maxOutlineBytes = 20 << 10
	// format1OutlineBytes is the longest message in which format 1 makes ids plain.
	format1OutlineBytes = 1024

	// After so many new outlines in a row, only one message in probeEvery is given one.
	maxNewOutlines, probeEvery = 32, 64
)

// Recognised tells the reader that the message's outline had been met before.
func (s *Reading) Recognised() { s.newOutlines = 0 }

// Outline returns a hash of the message's outline, unless it has none or outlines have stopped repeating.
func (s *Reading) Outline(salt uint64) (hash uint64, ok bool) {
	s.newOutlines++
	if !s.outlined || s.newOutlines > maxNewOutlines && s.newOutlines%probeEvery != 0 {
		return 0, false
	}
	text := s.prepared
	hash = Chain(salt, uint64(len(text))<<8|uint64(s.message.Level))
	if s.message.Exception != "" {
		hash = hashExactly(hash, s.message.Exception)
	}
	if s.message.Fields != "" {
		hash = s.withAttributes(hash)
	}
	for ; len(text) > 16; text = text[16:] {
		hash = Chain(hash, Chain(0, zeroDigits(load8(text)))^zeroDigits(load8(text[8:16])))
	}
	if len(text) > 8 {
		hash, text = Chain(hash, zeroDigits(load8(text))), text[8:]
	}
	return Chain(hash, zeroDigits(loadUpTo8(text))), true
}

// Digits are up to six stretches of a message, each an offset and a length.
type Digits [2]uint64

const (
	lengthBits  = 6
	stretchBits = 21
	stretchMask = 1<<stretchBits - 1
	wordMask    = 1<<(3*stretchBits) - 1
)

// tooManyDigits stands for more stretches than fit.
var tooManyDigits = Digits{1<<64 - 1, 1<<64 - 1}

// Examined returns the digits whose values played a part so far, unless they are too many.
func (s *Reading) Examined() (d Digits, ok bool) { return s.examined, s.examined != tooManyDigits }

// WithDigits returns a hash of an outline and of what the message has in those stretches.
func (s *Reading) WithDigits(outline uint64, d Digits) uint64 {
	text, hash := s.message.Text, outline
	for _, stretches := range d {
		hash = Chain(hash, stretches)
		for ; stretches != 0; stretches >>= stretchBits {
			start := min(int(stretches&stretchMask>>lengthBits), len(text))
			hash = hashExactly(hash, text[start:min(start+int(stretches%(1<<lengthBits)), len(text))])
		}
	}
	return hash
}

// examine notes that the values of any digits in text play a part. It returns
// text as the message has it, before ids were made plain.
func (s *Reading) examine(text string) string {
	if s == nil || !s.outlined || classOf(text)&digit == 0 {
		return text
	}
	offset, ok := s.origin(text)
	if !ok {
		if !s.isOutsideText(text) {
			s.examined = tooManyDigits
		}
		return text
	}
	stretch, d := uint64(offset<<lengthBits|len(text)), &s.examined
	switch {
	case len(text) >= 1<<lengthBits, d[1]>>(2*stretchBits) != 0:
		*d = tooManyDigits
	case d[0]&stretchMask != stretch:
		d[0], d[1] = d[0]<<stretchBits&wordMask|stretch, d[1]<<stretchBits|d[0]>>(2*stretchBits)
	}
	return s.message.Text[offset:][:len(text)]
}

// isOutsideText reports whether text is from the message's fields or its exception, which an outline covers exactly.
func (s *Reading) isOutsideText(text string) bool {
	_, inFields := offsetIn(string(s.message.Fields), text)
	_, inException := offsetIn(s.message.Exception, text)
	return inFields || inException
}

func hashExactly(hash uint64, text string) uint64 {
	for ; len(text) > 8; text = text[8:] {
		hash = Chain(hash, load8(text))
	}
	return Chain(hash, loadUpTo8(text))
}
