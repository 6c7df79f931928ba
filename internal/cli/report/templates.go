package report

import (
	"io"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
)

// WriteTemplatesTable lists the templates, the commonest first, each with an
// example beneath it.
func WriteTemplatesTable(w io.Writer, mined batch.Mined) error {
	templates := slices.Clone(mined.Templates)
	slices.SortStableFunc(templates, func(a, b batch.Template) int { return b.Count - a.Count })
	records := 0
	for _, template := range templates {
		records += template.Count
	}
	out := newOutput(w)
	out.printf("%s in %s\n\n%8s  TEMPLATE\n", count(len(templates), "template"), count(records, "record"), "COUNT")
	for _, template := range templates {
		out.printf("%8d  %s\n", template.Count, Escape(template.Name))
		if template.Example != "" && template.Example != template.Name {
			out.printf("%8s    e.g. %s\n", "", Escape(template.Example))
		}
	}
	return out.close()
}

// WriteTemplatesJSONL writes each record's event, in order.
func WriteTemplatesJSONL(w io.Writer, mined batch.Mined) error {
	out := newOutput(w)
	for _, index := range mined.Lines {
		var line struct {
			Event string `json:"event"`
		}
		if index != batch.NoEvent {
			line.Event = mined.Templates[index].Name
		}
		out.json(line, "")
	}
	return out.close()
}
