package input

import (
	"regexp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// maxTitleLines is how far down a file its CSV header may be.
const maxTitleLines = 20

var (
	separators = []string{",", "\t", ";", "|"}
	columnName = regexp.MustCompile(`^[\pL_@#][^=:"{}]{0,80}$`)
)

type header struct {
	line      int
	separator string
	names     []string
	width     int // counts unnamed columns at the end too
	written   int // of the names, those that the line has
	// directives is set if it is a line such as "#Fields: a b c".
	directives bool
}

// possibleHeaders lists each way to read one of the first lines as a header.
func possibleHeaders(head []headLine) []header {
	var headers []header
	for _, line := range head[:min(len(head), maxTitleLines)] {
		for _, separator := range separators {
			cells, _, isOpen := splitCells(line.text, separator, nil)
			names, plausible := trimEmpty(cells), 0
			for _, name := range names {
				if columnName.MatchString(name) {
					plausible++
				}
			}
			if !isOpen && 2*plausible > len(names) {
				headers = append(headers, header{line: line.number, separator: separator, names: names, width: len(cells), written: len(names)})
			}
		}
	}
	return headers
}

// findHeader returns the line that names the most columns that we look for.
// The lines below must be rows like it, or it is just a message with a comma.
func (r *reader) findHeader(head []headLine) (best header, ok bool) {
	for _, line := range head[:min(len(head), maxTitleLines)] {
		if h, ok := directiveHeader(line); ok {
			return h, true
		}
	}
	named := slices.Concat(r.layout.GroupBy, []string{r.layout.MessageField, r.layout.TimeField, r.EventField, r.PartitionBy})
	usual := slices.Concat(allMessageFields, logrecord.TimeFields, logtext.LevelFields, []string{"event"})
	bestRank := 0
	for _, h := range possibleHeaders(head) {
		rank := 2*len(h.among(named)) + len(h.among(usual))
		if rank > bestRank && len(h.names) > 1 && h.fits(head) {
			best, bestRank = h, rank
		}
	}
	return best, bestRank > 0
}

// guessHeader returns the first of the widest lines that could be a header.
func guessHeader(head []headLine) (best header, ok bool) {
	for _, h := range possibleHeaders(head) {
		if len(h.names) > len(best.names) && h.fits(head) {
			best, ok = h, true
		}
	}
	return best, ok
}

// among returns the wanted fields that are columns, or paths into one.
func (h header) among(wanted []string) []string {
	var present []string
	for _, name := range wanted {
		outer, _, _ := strings.Cut(name, ".")
		if name != "" && slices.ContainsFunc(h.names, func(column string) bool { return logrecord.SameName(column, name) || logrecord.SameName(column, outer) }) {
			present = append(present, name)
		}
	}
	return present
}

// fits is true if at least half of the rows below have the header's columns.
func (h header) fits(head []headLine) bool {
	rows, wide := h.countRows(head, func(cells []string, isOpen bool) bool { return isOpen || len(cells) >= len(h.names) })
	// A header without rows may only have comments above it.
	isText := func(line headLine) bool { return line.number < h.line && !strings.HasPrefix(line.text, "#") }
	return 2*wide >= rows && (rows > 0 || !slices.ContainsFunc(head, isText))
}

// withUnnamedMessage takes a last column without a name for the message, as
// Windows' Event Viewer writes it, if most rows fill it and no other is the message.
func (h header) withUnnamedMessage(head []headLine) header {
	rows, filled := h.countRows(head, func(cells []string, isOpen bool) bool {
		return isOpen && len(cells) == len(h.names) || !isOpen && len(trimEmpty(cells)) == len(h.names)+1
	})
	if 2*filled > rows && len(h.among(slices.Concat(logtext.MessageFields, exportMessageFields))) == 0 {
		h.names = append(slices.Clone(h.names), logtext.MessageFields[0])
		h.width = max(h.width, len(h.names))
	}
	return h
}

// countRows counts the rows below the header, and those whose first line matches.
func (h header) countRows(head []headLine, match func(cells []string, isOpen bool) bool) (rows, matching int) {
	inQuotes := false
	for _, line := range head {
		if line.number <= h.line {
			continue
		}
		if inQuotes {
			inQuotes = strings.Count(line.text, `"`)%2 == 0
			continue
		}
		var cells []string
		cells, _, inQuotes = splitCells(line.text, h.separator, nil)
		rows++
		if match(cells, inQuotes) {
			matching++
		}
	}
	return rows, matching
}
