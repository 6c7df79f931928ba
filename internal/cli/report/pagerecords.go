package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

// The records of incidents may take half of the page's text, the most serious first.
const (
	maxShownRecords = 200 // of one incident
	maxLastWords    = 20
	maxRecordsText  = maxPageText / 2
	maxShownSources = 200
)

type pageRecord struct {
	Place  int64  `json:"place"`
	Source int    `json:"source"` // an index into Names
	Line   string `json:"line"`
	Fields string `json:"fields,omitempty"`
}

// sample keeps the first records, which tell how it began, and others spread evenly up to the last.
func sample(records []batch.Record) []batch.Record {
	if len(records) <= maxShownRecords {
		return records
	}
	const half = maxShownRecords / 2
	kept, rest := slices.Clone(records[:half]), records[half:]
	for i := 1; i <= half; i++ {
		kept = append(kept, rest[i*len(rest)/half-1])
	}
	return kept
}

// records returns as many of them as the page has room for.
func (b *pageBuilder) records(records []batch.Record, a axis) ([]pageRecord, error) {
	shown := []pageRecord{}
	for _, r := range records {
		if b.text >= maxRecordsText {
			break
		}
		line, fields, err := b.spool.Line(r.Line)
		if err != nil {
			return nil, err
		}
		line, shownFields := r.Model.Vocabulary.Show(line, fields)
		one := pageRecord{a.place(r.Time), b.name(r.Source), Escape(line), Escape(logtext.Truncate(shownFields, maxFieldsBytes))}
		b.text += len(one.Line) + len(one.Fields) + len(`{"place":,"source":,"line":"","fields":""},`) + 3*numberBytes
		shown = append(shown, one)
	}
	return shown, nil
}

// A pageSource is what one source wrote, and when.
type pageSource struct {
	Name    string `json:"name"`
	Records int    `json:"records"`
	Last    int64  `json:"last"` // a place
	Bins    []int  `json:"bins"`
}

// busiestSources also returns how many there are in all.
func busiestSources(a axis) (busiest []pageSource, all int) {
	counts := map[string]int{}
	for r := range a.history.Records() {
		counts[r.Source]++
	}
	names := slices.SortedFunc(maps.Keys(counts), func(x, y string) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) })
	rowOf := map[string]int{}
	for row, name := range names[:min(len(names), maxShownSources)] {
		rowOf[name], busiest = row, append(busiest, pageSource{Name: Escape(name), Records: counts[name], Bins: make([]int, a.bins)})
	}
	for r := range a.history.Records() {
		if row, ok := rowOf[r.Source]; ok {
			busiest[row].Last = a.place(r.Time)
			a.count(busiest[row].Bins, r.Time)
		}
	}
	return busiest, len(names)
}
