package batch

import (
	"bufio"
	"fmt"
	"os"
	"strings"
)

// maxSpooledLine is where a line is cut.
const maxSpooledLine = 1000

// Spool keeps the text of records in a temporary file. Which lines a report
// needs is only known at the end, and standard input cannot be read twice.
type Spool struct {
	file   *os.File
	writer *bufio.Writer
	size   int64
}

// Place is where a spool has a line: its offset, then 16 bits of length.
type Place int64

// NewSpool returns an empty spool, which must be closed.
func NewSpool() (*Spool, error) {
	file, err := os.CreateTemp("", "grammaranomaly-lines-")
	if err != nil {
		return nil, spoolError(err)
	}
	// Where an open file can be removed, not even a kill leaves logs behind.
	_ = os.Remove(file.Name())
	return &Spool{file: file, writer: bufio.NewWriter(file)}, nil
}

// put keeps nothing if there is no spool.
func (s *Spool) put(line string) (Place, error) {
	if s == nil {
		return 0, nil
	}
	if len(line) > maxSpooledLine {
		line = strings.ToValidUTF8(line[:maxSpooledLine], "") + "…"
	}
	place := Place(s.size<<16 | int64(len(line)))
	s.size += int64(len(line))
	_, err := s.writer.WriteString(line)
	return place, spoolError(err)
}

// Line returns the text at a place.
func (s *Spool) Line(place Place) (string, error) {
	if err := s.writer.Flush(); err != nil {
		return "", spoolError(err)
	}
	line := make([]byte, place&0xffff)
	_, err := s.file.ReadAt(line, int64(place>>16))
	return string(line), spoolError(err)
}

// Close removes the file.
func (s *Spool) Close() error {
	defer os.Remove(s.file.Name())
	return s.file.Close()
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot keep the lines for the report (TMPDIR chooses the folder): %w", err)
}
