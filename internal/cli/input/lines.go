package input

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	// maxRecordBytes limits a line, or a record that spans several.
	maxRecordBytes = 4 << 20
	// maxBatchBytes limits a line that holds many records: a whole sequence,
	// an OTLP batch or a JSON array.
	maxBatchBytes = 64 << 20
)

// lines yields a file's lines as valid UTF-8, without their endings.
type lines struct {
	name   string
	limit  int
	text   string
	number int
	// recordStart, if not 0, is the line at which the current record began.
	recordStart int
	// firstLegacy is the first line that was not UTF-8, or 0.
	firstLegacy int
	prefixes    prefixes

	source  failSafe
	lineEnd byte
	failure error
	// The scanner yields blocks of whole lines, so that short lines share the
	// cost of being copied and checked.
	scanner    *bufio.Scanner
	block      string
	blockValid bool
}

// failSafe remembers a read error, so that the half line before it is not
// taken for the file's last.
type failSafe struct {
	io.Reader
	err error
}

func (f *failSafe) Read(p []byte) (int, error) {
	n, err := f.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		f.err = err
	}
	return n, err
}

func newLines(name string, stream io.Reader, lineEnd byte) *lines {
	l := &lines{name: name, limit: maxRecordBytes, lineEnd: lineEnd, source: failSafe{Reader: stream}}
	l.scanner = bufio.NewScanner(&l.source)
	l.scanner.Buffer(make([]byte, 64<<10), maxBatchBytes+len("\r\n"))
	searched := 0 // a pipe gives a long line in small pieces, and each is searched once
	l.scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		end := bytes.LastIndexByte(data[searched:], lineEnd)
		switch {
		case end >= 0:
			end, searched = searched+end+1, 0
			return end, data[:end], nil
		case len(data) > l.limit:
			return 0, nil, bufio.ErrTooLong
		case atEOF && len(data) > 0 && l.source.err == nil:
			searched = 0
			return len(data), data, nil
		}
		searched = len(data)
		return 0, nil, nil
	})
	return l
}

// next advances to the next line. After it returns false, call err.
func (l *lines) next() bool {
	if l.block == "" {
		if !l.scanner.Scan() {
			l.failure = l.scanner.Err()
			return false
		}
		l.block = l.scanner.Text()
		l.blockValid = utf8.ValidString(l.block)
	}
	end := strings.IndexByte(l.block, l.lineEnd)
	if end < 0 {
		end = len(l.block)
	}
	if end > l.limit {
		l.failure = bufio.ErrTooLong
		return false
	}
	// Joined files have byte-order marks in the middle too.
	l.text = strings.TrimPrefix(strings.TrimLeft(strings.TrimRight(l.block[:end], "\r"), "\x00"), "\ufeff")
	l.block = l.block[min(end+1, len(l.block)):]
	l.number++
	if !l.blockValid && !utf8.ValidString(l.text) {
		l.text, l.firstLegacy = fromWindows1252(l.text), cmp.Or(l.firstLegacy, l.number)
	}
	if l.prefixes.cut != nil {
		l.text = l.prefixes.cutOff(l.text, l.number)
	}
	return true
}

// fromWindows1252 keeps what is valid UTF-8, so one stray byte does not garble
// the rest of its line.
func fromWindows1252(line string) string {
	var text strings.Builder
	text.Grow(len(line) + len(line)/8)
	for len(line) > 0 {
		char, size := utf8.DecodeRuneInString(line)
		if char == utf8.RuneError && size == 1 {
			char = charmap.Windows1252.DecodeByte(line[0])
		}
		text.WriteRune(char)
		line = line[size:]
	}
	return text.String()
}

func (l *lines) err() error {
	err := l.failure
	if errors.Is(err, bufio.ErrTooLong) {
		err = fmt.Errorf("the line is longer than the limit of %d MiB; split or remove it", l.limit>>20)
	}
	if err != nil {
		return fileError(fmt.Sprintf("%s:%d", l.name, l.number+1), err)
	}
	return nil
}

// start is the line at which the current record began.
func (l *lines) start() int { return cmp.Or(l.recordStart, l.number) }

// place is the file and line of the current record.
func (l *lines) place() string { return fmt.Sprintf("%s:%d", l.name, l.start()) }

func (l *lines) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", l.place(), fmt.Errorf(format, args...))
}
