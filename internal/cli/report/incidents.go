package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
)

// Incidents is what a replay found.
type Incidents struct {
	batch.History
	Partitioned bool
}

// timesOf returns zeros where the replay made up its clock.
func timesOf(h batch.History, in batch.Incident) (first, last int64) {
	if !h.Timed {
		return 0, 0
	}
	return in.FirstTime.UnixNano(), in.LastTime.UnixNano()
}

// percent rounds no share to none or to all.
func percent(share float64) string {
	switch {
	case share > 0 && share < 0.001:
		return "<0.1%"
	case share > 0 && share < 0.0995:
		return fmt.Sprintf("%.1f%%", 100*share)
	case share < 1:
		return fmt.Sprintf("%.0f%%", min(100*share, 99))
	}
	return "100%"
}

const maxExamplesInTable = 3

// WriteTable writes a row of figures for each incident, with its reason beneath.
func (r Incidents) WriteTable(w io.Writer) error {
	out := newOutput(w)
	read := count(len(r.Times), "sequence")
	if len(r.Times) == 0 {
		read = count(r.RecordCount(), "record")
	}
	if len(r.Incidents) == 0 {
		out.printf("%s, no incident\n", read)
		return out.close()
	}
	out.printf("%s, %s\n\n", read, count(len(r.Incidents), "incident"))
	first, last := timeHeadings(r.Incidents[0].FirstTime.UnixNano())
	rows := [][]string{withPartition(r.Partitioned, "PART", "KIND", "SOURCE", "SEQUENCES", "RECORDS", "SHARE", "NORMALLY", first, last, "ID")}
	for _, in := range r.Incidents {
		first, last := spellTimes(timesOf(r.History, in))
		sequences, share, normal := strconv.Itoa(in.Sequences), percent(in.Share), percent(in.NormalShare)
		if in.Sequences == 0 {
			sequences = ""
		}
		if in.Records == 0 {
			share, normal = "", "" // of what is absent
		}
		rows = append(rows, withPartition(r.Partitioned, in.Partition,
			string(in.Kind), shorten(in.Source, maxKeyInTable), sequences, strconv.Itoa(in.Records), share, normal, first, last, in.ID))
	}
	lines := align(withoutEmptyColumns(rows))
	out.printf("%s\n", lines[0])
	for i, in := range r.Incidents {
		examples := slices.Clone(in.Examples[:min(len(in.Examples), maxExamplesInTable)])
		for n, key := range examples {
			examples[n] = shorten(key, maxKeyInTable)
		}
		if i > 0 {
			out.printf("\n")
		}
		out.printf("%s\n  %s\n", lines[i+1], Escape(in.Reason))
		if len(in.Common) > 0 {
			out.printf("  common to them: %s\n", Escape(strings.Join(in.Common, ", ")))
		}
		if len(examples) > 0 {
			out.printf("  such as %s\n", Escape(strings.Join(examples, ", ")))
		}
	}
	return out.close()
}

// WriteJSONL writes one object for each incident.
func (r Incidents) WriteJSONL(w io.Writer) error {
	type line struct {
		ID          string        `json:"id"`
		Partition   *string       `json:"part,omitempty"`
		Kind        incident.Kind `json:"kind"`
		Reason      string        `json:"reason"`
		Source      string        `json:"source,omitempty"`
		Common      []string      `json:"common,omitempty"`
		Sequences   int           `json:"sequences"`
		Records     int           `json:"records"`
		Share       float64       `json:"share"`
		NormalShare float64       `json:"normal_share"`
		FirstTime   string        `json:"first_time,omitempty"`
		LastTime    string        `json:"last_time,omitempty"`
		Examples    []string      `json:"examples"`
	}
	out := newOutput(w)
	for _, in := range r.Incidents {
		first, last := timesOf(r.History, in)
		l := line{
			ID: in.ID, Kind: in.Kind, Reason: in.Reason, Source: in.Source, Sequences: in.Sequences, Share: in.Share, NormalShare: in.NormalShare,
			FirstTime: rfc3339(first), LastTime: rfc3339(last), Examples: append([]string{}, in.Examples...), Records: in.Records, Common: in.Common,
		}
		if r.Partitioned {
			l.Partition = &in.Partition
		}
		out.json(l, "")
	}
	return out.close()
}
