package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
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
		o.printf("%s\n", strings.TrimRight(line, " \n"))
	}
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
