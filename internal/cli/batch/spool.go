package batch

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"os"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// maxSpooledLine is where a line is cut.
const maxSpooledLine = 1000

// maxSpooledFields leaves room for a line and two bytes of its length within 16 bits.
const maxSpooledFields = 60_000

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
func (s *Spool) put(line string, fields logtext.Fields) (Place, error) {
	if s == nil {
		return 0, nil
	}
	if len(line) > maxSpooledLine {
		line = strings.ToValidUTF8(line[:maxSpooledLine], "") + "…"
	}
	fields = fields[:min(len(fields), maxSpooledFields)]
	size := int64(2 + len(line) + len(fields))
	place := Place(s.size<<16 | size)
	s.size += size
	// The writer keeps its first error.
	_, _ = s.writer.Write(binary.LittleEndian.AppendUint16(s.writer.AvailableBuffer(), uint16(len(line))))
	_, _ = s.writer.WriteString(line)
	_, err := s.writer.WriteString(string(fields))
	return place, spoolError(err)
}

// Line returns the text at a place, and the fields that its record had outside that text.
func (s *Spool) Line(place Place) (string, logtext.Fields, error) {
	data := make([]byte, max(place&0xffff, 2))
	err := s.writer.Flush()
	if err == nil {
		_, err = s.file.ReadAt(data, int64(place>>16))
	}
	end := min(2+int(binary.LittleEndian.Uint16(data)), len(data))
	return string(data[2:end]), logtext.Fields(data[end:]), spoolError(err)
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
