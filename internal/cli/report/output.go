package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// output buffers a report, and keeps the first error until close.
type output struct {
	*bufio.Writer
	err error
}

func newOutput(w io.Writer) *output { return &output{Writer: bufio.NewWriter(w)} }

func (o *output) printf(format string, args ...any) { fmt.Fprintf(o, format, args...) }

// table aligns rows of cells, which it escapes.
func (o *output) table(rows [][]string) {
	for _, line := range align(rows) {
		o.printf("%s\n", line)
	}
}

// align returns a line for each row.
func align(rows [][]string) (lines []string) {
	var aligned strings.Builder
	columns := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			fmt.Fprint(columns, Escape(cell), "\t")
		}
		fmt.Fprintln(columns)
	}
	columns.Flush()
	for line := range strings.Lines(aligned.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	return lines
}

// withoutEmptyColumns drops the columns that have nothing under their heading.
func withoutEmptyColumns(rows [][]string) [][]string {
	for column := len(rows[0]) - 1; column >= 0; column-- {
		if slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "" }) {
			continue
		}
		for i := range rows {
			rows[i] = slices.Delete(rows[i], column, column+1)
		}
	}
	return rows
}

// json writes a value on one line, or indented.
func (o *output) json(value any, indent string) {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false) // templates are full of <*>
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil && o.err == nil {
		o.err = err
	}
	o.printf("%s", escapeJSON(encoded.String()))
}

func (o *output) close() error {
	if o.err != nil {
		return o.err
	}
	return o.Flush()
}

// withPartition puts a partition's name first in a row, if the model is partitioned.
func withPartition(partitioned bool, partition string, row ...string) []string {
	if partitioned {
		return append([]string{partition}, row...)
	}
	return row
}
