package report

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
)

type pageIncident struct {
	ID        string        `json:"id"`
	Kind      incident.Kind `json:"kind"`
	Reason    string        `json:"reason"`
	Source    string        `json:"source"`
	Partition string        `json:"part"`
	Common    []string      `json:"common,omitempty"`
	// Sequences and Records are the counts that the table and a collector give. Rows and
	// Odd, found by looking back, may differ.
	Sequences int `json:"sequences"`
	Records   int `json:"records"`
	// Share and Normally are "" where they would say nothing.
	Share    string `json:"share"`
	Normally string `json:"normally"`
	First    string `json:"first"`
	Last     string `json:"last"`
	// Bins count its sequences or its odd records, whichever are more. With neither, they
	// are 1 for as long as it lasted.
	Bins []int `json:"bins"`
	// Rows are those of its sequences, ascending, and At has the telling step of each.
	Rows []int `json:"rows"`
	At   []int `json:"at"`
	// Odd counts its odd records, and Lines has some of them. An incident of something
	// absent has the last records of its source instead.
	Odd   int          `json:"odd"`
	Lines []pageRecord `json:"lines"`
}

func (b *pageBuilder) incident(in batch.Incident, affected []batch.Affected, rowOf []int, a axis) (p pageIncident, err error) {
	odd := a.history.OddRecords(in)
	p = pageIncident{
		ID: in.ID, Kind: in.Kind, Reason: Escape(in.Reason), Source: Escape(in.Source), Partition: Escape(in.Partition),
		Sequences: in.Sequences, Records: in.Records, Bins: make([]int, a.bins), Rows: []int{}, At: []int{}, Odd: len(odd),
	}
	for _, label := range in.Common {
		p.Common = append(p.Common, Escape(label))
	}
	if in.Records > 1 && in.Share > 0 {
		if p.Share, p.Normally = percent(in.Share), "none"; in.NormalShare > 0 {
			p.Normally = percent(in.NormalShare)
		}
	}
	p.First, p.Last = spellTimes(timesOf(a.history, in))
	slices.SortFunc(affected, func(x, y batch.Affected) int { return rowOf[x.Sequence] - rowOf[y.Sequence] })
	for _, one := range affected {
		p.Rows, p.At = append(p.Rows, rowOf[one.Sequence]), append(p.At, one.At)
	}

	shown := sample(odd)
	switch {
	case len(odd) > len(affected):
		for _, r := range odd {
			a.count(p.Bins, r.Time)
		}
	case len(affected) > 0:
		for _, one := range affected {
			a.count(p.Bins, a.history.Times[one.Sequence])
		}
	default:
		a.cover(p.Bins, in.FirstTime.UnixNano(), in.LastTime.UnixNano())
		shown = a.history.RecordsBefore(in, maxLastWords)
	}
	p.Lines, err = b.records(shown, a)
	return p, err
}
