package input

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

func (r *reader) readCSV(head []headLine) error {
	header, ok := r.findHeader(head)
	if !ok {
		header, ok = guessHeader(head)
	}
	if !ok {
		return fmt.Errorf("%s: found no CSV header among the first %d lines; add a row that names the columns", r.lines.name, maxTitleLines)
	}
	for r.lines.number < header.line && r.lines.next() { //nolint:revive // titles are only skipped
	}
	s, read := r.newStructured(nil), (*structured).readDirectiveRows
	if !header.directives {
		s, read = r.newStructured(r.tableMessageFields()), (*structured).readRows
		header = header.withUnnamedMessage(head)
		s.messageFields, s.levelFields = header.among(s.messageFields), header.among(s.levelFields)
		s.exceptionFields, s.times.names = header.among(s.exceptionFields), header.among(s.times.names)
	}
	if err := read(s, header); err != nil {
		return err
	}
	return s.finish()
}

func (s *structured) readRows(h header) error {
	row := make(fields, len(h.names))
	var cells []string
	for s.lines.next() {
		var err error
		cells, err = s.lines.row(h.separator, cells[:0])
		if err != nil {
			return err
		}
		cells = trimEmpty(cells)
		// Joined files repeat their header.
		if len(cells) == 0 || slices.Equal(cells, h.names[:h.written]) {
			continue
		}
		if len(cells) > h.width {
			return s.lines.errorf("the row has %d cells but the header at line %d has %d; put quotes around a cell that holds %q",
				len(cells), h.line, h.width, h.separator)
		}
		for i, name := range h.names {
			row[i] = field{name: name}
			if i < len(cells) {
				row[i].value = cells[i]
			}
		}
		if err := s.take(entry{fields: row}); err != nil {
			return err
		}
	}
	return nil
}

func trimEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// rowAsJSON is the message of a row without a message column: the object that
// a collector's CSV parser would make of it.
func rowAsJSON(row fields) string {
	object := make(map[string]string, len(row))
	for _, cell := range row {
		if cell.name != "" {
			object[cell.name] = cell.value
		}
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(object) // strings always encode
	return strings.TrimSpace(text.String())
}

// row appends the trimmed cells of the row that starts at the current line,
// reading on while a quoted cell is open.
//
// encoding/csv either refuses the bare quotes that tab-separated logs are full
// of, or lets an unclosed quote swallow the rest of the file in silence.
func (l *lines) row(separator string, cells []string) ([]string, error) {
	l.recordStart = l.number
	size := len(l.text)
	cells, open, isOpen := splitCells(l.text, separator, cells)
	for isOpen {
		var cell strings.Builder
		cell.WriteString(open)
		end := -1
		for end < 0 {
			if !l.next() {
				if err := l.err(); err != nil {
					return nil, err
				}
				return nil, l.errorf("a quoted cell is never closed")
			}
			size += len(l.text) + 1
			if size > l.limit {
				return nil, l.errorf("the row is longer than the limit of %d MiB; is a quote left open?", l.limit>>20)
			}
			cell.WriteByte('\n')
			end = closingQuote(l.text)
			if end < 0 {
				cell.WriteString(l.text)
			}
		}
		cell.WriteString(l.text[:end])
		cells = append(cells, unquoteCell(cell.String()))
		junk, rest, more := strings.Cut(l.text[end+1:], separator)
		if strings.TrimSpace(junk) != "" {
			return nil, l.errorf("a quoted cell is not closed; a quote inside a cell must be doubled")
		}
		if !more {
			break
		}
		cells, open, isOpen = splitCells(rest, separator, cells)
	}
	return cells, nil
}

// splitCells appends the cells of one line. If the last is quoted and goes on
// in the next line, it is returned apart.
func splitCells(line, separator string, cells []string) (_ []string, open string, isOpen bool) {
	for {
		cell, rest, more := strings.Cut(line, separator)
		if inner, quoted := strings.CutPrefix(strings.TrimLeft(line, " "), `"`); quoted {
			end := closingQuote(inner)
			if end < 0 {
				return cells, inner, true
			}
			// With text after the closing quote, the quotes are part of a bare cell.
			if junk, after, found := strings.Cut(inner[end+1:], separator); strings.TrimSpace(junk) == "" {
				cell, rest, more = unquoteCell(inner[:end]), after, found
			}
		}
		cells = append(cells, strings.TrimSpace(cell))
		if !more {
			return cells, "", false
		}
		line = rest
	}
}

// closingQuote returns the index of the first quote that is not doubled, or -1.
func closingQuote(text string) int {
	for at := 0; at < len(text); at++ {
		if text[at] == '"' {
			if at+1 == len(text) || text[at+1] != '"' {
				return at
			}
			at++
		}
	}
	return -1
}

func unquoteCell(inner string) string {
	return strings.TrimSpace(strings.ReplaceAll(inner, `""`, `"`))
}
