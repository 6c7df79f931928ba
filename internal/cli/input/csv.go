package input

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// roundedNumber is what a spreadsheet leaves of a long numeric id.
var roundedNumber = regexp.MustCompile(`^-?\d[.,]\d+E\+\d\d$`)

func (r *reader) readCSV(head []headLine) error {
	header, ok := r.findHeader(head)
	if !ok {
		if header, ok = guessHeader(head); !ok {
			return fmt.Errorf("%s: found no CSV header among the first %d lines; add a row that names the columns", r.lines.name, maxTitleLines)
		}
	}
	for r.lines.number < header.line && r.lines.next() { //nolint:revive // titles are only skipped
	}

	s := r.newStructured(usualMessageFields)
	s.messageFields, s.levelFields, s.timeFields = header.among(s.messageFields), header.among(s.levelFields), header.among(s.timeFields)
	row := make(fields, len(header.names))
	whole := func() string { return rowAsJSON(row) }
	var cells []string
	for r.lines.next() {
		var err error
		cells, err = r.lines.row(header.separator, cells[:0])
		if err != nil {
			return err
		}
		cells = trimEmpty(cells)
		// Joined files repeat their header.
		if len(cells) == 0 || slices.Equal(cells, header.names) {
			continue
		}
		if len(cells) > header.width {
			return r.lines.errorf("the row has %d cells but the header at line %d has %d; put quotes around a cell that holds %q",
				len(cells), header.line, header.width, header.separator)
		}
		for i, name := range header.names {
			if row[i] = (field{name: name}); i < len(cells) {
				row[i].value = cells[i]
			}
		}
		if err := s.take(row, whole); err != nil {
			return err
		}
		if key := r.record.Key; strings.Contains(key, "E+") && roundedNumber.MatchString(key) {
			return r.lines.errorf("the key %s was rounded by a spreadsheet; export its column as text", quote(key))
		}
	}
	return s.finish()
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
			if size += len(l.text) + 1; size > l.limit {
				return nil, l.errorf("the row is longer than the limit of %d MiB; is a quote left open?", l.limit>>20)
			}
			cell.WriteByte('\n')
			if end = closingQuote(l.text); end < 0 {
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
		if cells = append(cells, strings.TrimSpace(cell)); !more {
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
