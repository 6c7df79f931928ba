package input

import (
	"bytes"
	"io"
)

// A log that is truncated while it is open, or cut off by a power failure, gets
// a hole: a run of zero bytes, perhaps gigabytes long, where text had been.

// hole is the shortest run that is taken for one. Wide characters have shorter runs.
var hole = make([]byte, 8)

// afterLeadingHole is peek for a stream that was peeked at, and passes the zeros
// that it starts with. It leaves wide characters aligned.
func afterLeadingHole(stream io.Reader, start []byte) (_ io.Reader, _ []byte, err error) {
	for err == nil && bytes.HasPrefix(start, hole) {
		zeros := len(start) - len(bytes.TrimLeft(start, "\x00"))
		if _, err = io.CopyN(io.Discard, stream, int64(zeros-zeros%len(hole))); err == nil {
			stream, start, err = peek(stream)
		}
	}
	return stream, start, err
}

// holeless leaves the holes out of decoded text. One in the middle of a line ends that line.
type holeless struct {
	io.Reader
	inHole, inLine bool
}

func (h *holeless) Read(p []byte) (int, error) {
	for {
		n, err := h.Reader.Read(p)
		if n = h.squeeze(p[:n]); n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
}

// squeeze rewrites data in place, and returns its new length.
func (h *holeless) squeeze(data []byte) (size int) {
	for rest := data; len(rest) > 0; {
		if h.inHole {
			rest = bytes.TrimLeft(rest, "\x00")
		}
		text, after, found := bytes.Cut(rest, hole)
		if len(text) > 0 {
			size += copy(data[size:], text)
			h.inHole, h.inLine = false, data[size-1] != '\n'
		}
		if found && h.inLine {
			data[size] = '\n'
			size++
		}
		h.inHole, h.inLine, rest = h.inHole || found, h.inLine && !found, after
	}
	return size
}
