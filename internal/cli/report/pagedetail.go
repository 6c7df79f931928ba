package report

import (
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// A pageDetail is what one sequence has of its own. Each list but Slow is empty, or
// has an entry for each event that is shown.
type pageDetail struct {
	Lines []string `json:"lines,omitempty"`
	// Fields has what the records say outside their lines. It may end early.
	Fields  []string `json:"fields,omitempty"`
	Sources []int    `json:"sources,omitempty"` // indexes into Names
	// Took is the milliseconds since the step before, or unknownDelay.
	Took  []float64 `json:"took,omitempty"`
	Paces []int     `json:"paces,omitempty"` // indexes into Paces
	Slow  []int     `json:"slow,omitempty"`  // indexes into Took
}

const unknownDelay = -1

// maxFieldsBytes is how much of one record's fields is shown.
const maxFieldsBytes = 1000

// numberBytes is about what a number takes in the page.
const numberBytes = 4

// detail describes the steps from one position up to another.
func (b *pageBuilder) detail(scored batch.Sequence, from, to int) (d pageDetail, err error) {
	records := scored.Records()
	for at := from; at < to; at++ {
		line, fields, err := b.spool.Line(scored.Lines[at])
		if err != nil {
			return d, err
		}
		line, shown := scored.Model.Vocabulary.Show(line, fields)
		if shown != "" {
			d.Fields = append(append(d.Fields, make([]string, at-from-len(d.Fields))...), Escape(logtext.Truncate(shown, maxFieldsBytes)))
			b.text += len(d.Fields[at-from])
		}
		d.Lines = append(d.Lines, Escape(line))
		b.text += len(d.Lines[at-from]) + len(`"",`)
		if len(records.Sources) > 0 {
			d.Sources = append(d.Sources, b.name(records.SourceName(at)))
		}
	}
	if scored.LastTime() != 0 {
		b.addTimes(&d, scored, from, to)
	}
	b.text += numberBytes * (len(d.Fields) + len(d.Sources) + len(d.Took) + len(d.Paces))
	return d, nil
}

// addTimes measures as the verdict does: a known event from the known one before
// it, so that a new line in between hides no delay.
func (b *pageBuilder) addTimes(d *pageDetail, scored batch.Sequence, from, to int) {
	steps := scored.Records().Steps
	var previous, lastKnown sequence.Step
	for at, step := range steps[:to] {
		since := previous
		if step.Event.Known() && lastKnown.Time != 0 {
			since = lastKnown
		}
		if at >= from {
			took, pace := b.timeStep(scored, since, step)
			d.Took, d.Paces = append(d.Took, took), append(d.Paces, pace)
		}
		previous = step
		if step.Event.Known() {
			lastKnown = step
		}
	}
	scored.Model.Examine(scored.Records(), &b.findings)
	for _, f := range b.findings.List {
		if f.Kind == finding.SlowStep && from <= f.At && f.At < to {
			d.Slow = append(d.Slow, f.At-from)
		}
	}
}

func (b *pageBuilder) timeStep(scored batch.Sequence, since, step sequence.Step) (took float64, pace int) {
	if since.Time == 0 || step.Time < since.Time {
		return unknownDelay, 0
	}
	took = milliseconds(time.Duration(step.Time - since.Time))
	median, limit, ok := scored.Model.UsualDelay(since.Event, step.Event)
	if !ok {
		return took, 0
	}
	usual := [2]float64{milliseconds(median), milliseconds(limit)}
	if _, ok := b.paces[usual]; !ok {
		b.paces[usual] = len(b.data.Paces)
		b.data.Paces = append(b.data.Paces, usual)
	}
	return took, b.paces[usual]
}

func milliseconds(d time.Duration) float64 {
	return float64(d.Round(time.Millisecond/10)) / float64(time.Millisecond)
}
