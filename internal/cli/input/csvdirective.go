package input

import "strings"

// directiveHeader reads the line that names the columns in the W3C's extended
// log format, which IIS and CloudFront write, and in Zeek's: "#Fields: a b c".
func directiveHeader(line headLine) (header, bool) {
	const directive = "#fields"
	if len(line.text) <= len(directive) || !strings.EqualFold(line.text[:len(directive)], directive) ||
		!strings.ContainsAny(line.text[len(directive):][:1], ":\t") {
		return header{}, false
	}
	h := header{line: line.number, separator: " ", directives: true}
	h.names = strings.FieldsFunc(line.text[len(directive)+1:], func(char rune) bool { return char == ' ' || char == '\t' || char == ',' })
	if strings.Contains(line.text, ",") {
		h.separator = ","
	}
	h.width = len(h.names)
	return h, h.width > 0
}

// readDirectiveRows reads a file in which lines that start with # describe the
// rows, and may change the columns midway. A row is its own message, as it is
// for a collector, and "-" is an empty cell.
func (s *structured) readDirectiveRows(h header) error {
	var row fields
	for s.lines.next() {
		line := strings.TrimSpace(s.lines.text)
		if next, ok := directiveHeader(headLine{s.lines.number, line}); ok {
			h = next
		}
		if line == "" || line[0] == '#' {
			continue
		}
		cells := strings.Split(s.lines.text, "\t")
		if len(cells) == 1 {
			cells, _, _ = splitCells(line, h.separator, nil)
		}
		row = row[:0]
		for i, cell := range cells[:min(len(cells), h.width)] {
			if cell != "-" && cell != "(empty)" {
				row = append(row, field{name: h.names[i], value: cell})
			}
		}
		if err := s.take(entry{fields: row, text: line, columned: true}); err != nil {
			return err
		}
	}
	return nil
}

// addMeasures names the numbers of such a row, such as time-taken, which its text
// shows only by their place. Its words and its status are read from the text.
func (s *structured) addMeasures(row fields) {
	for _, f := range row {
		if consistsOf(f.value, digits+".") && !strings.Contains(f.name, "status") && strings.Count(f.value, ".") <= 1 {
			s.fieldWriter.Add(s.loggedName("", f.name), f.value)
		}
	}
	s.record.Message.Fields = s.fieldWriter.Take()
}
