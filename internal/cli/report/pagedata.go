package report

import (
	"cmp"
	"hash/maphash"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// These limits keep the page small enough for a browser. Every sequence is listed.
// The highest of each incident get their events and lines first, and then the
// highest of all.
const (
	maxShownEvents   = 1000 // of one sequence
	maxPageEvents    = 5_000_000
	maxPageText      = 16 << 20
	firstOfIncidents = 20
)

// pageData is what the page's scripts draw. It is laid out in columns, and shares
// what sequences have in common, because there may be very many.
type pageData struct {
	Model     string    `json:"model"`
	Files     []string  `json:"files"`
	Warnings  []string  `json:"warnings"`
	Threshold float64   `json:"threshold"`
	By        Measure   `json:"by"`
	Total     int       `json:"total"`
	Detected  int       `json:"detected"`
	Records   int       `json:"records"`
	Histogram histogram `json:"histogram"`

	Timeline  timeline       `json:"timeline"`
	Incidents []pageIncident `json:"incidents"`
	// Watched counts the records that activity has seen. Sources has the busiest of theirs.
	Watched     int          `json:"watched"`
	Sources     []pageSource `json:"sources"`
	SourceCount int          `json:"sourceCount"`

	// One entry for each sequence, highest first. The first Listed are those that were
	// asked for, and the others belong to incidents.
	Listed     int                `json:"listed"`
	Keys       []string           `json:"keys"`
	Partitions []string           `json:"parts"`
	Places     []int64            `json:"places"` // on the time line
	RunOf      []int              `json:"runOf"`
	Details    map[int]pageDetail `json:"details"`

	Runs  []pageRun `json:"runs"`
	Names []string  `json:"names"`
	// Paces are the usual time of a step and its limit, in milliseconds. The first is none.
	Paces [][2]float64 `json:"paces"`
}

// A pageRun is what sequences with equal events and verdicts share.
type pageRun struct {
	Length   int     `json:"length"`
	Info     int     `json:"info"`
	Score    float64 `json:"score"`
	Detected bool    `json:"detected,omitempty"`
	Reason   string  `json:"reason,omitempty"`
	// Events and Nearest are indexes into Names, from position From on.
	From     int   `json:"from,omitempty"`
	Events   []int `json:"events,omitempty"`
	Nearest  []int `json:"nearest,omitempty"`
	Culprits []int `json:"culprits,omitempty"` // indexes into Events
}

func (s Scores) pageData(page Page) (*pageData, error) {
	b := pageBuilder{Scores: s, spool: page.Spool, runs: map[runKey]int{}, names: map[string]int{}, paces: map[[2]float64]int{{}: 0}}
	b.data = &pageData{
		Model: page.Model, Files: page.Files, Warnings: page.Warnings, Threshold: s.Threshold, By: cmp.Or(s.By, ByScore),
		Total: len(s.Sequences), Detected: s.countDetected(), Histogram: s.histogram(),
		Details: map[int]pageDetail{}, Paces: [][2]float64{{}}, Runs: []pageRun{},
	}
	axis, affected := newAxis(page.History), page.History.Affected()
	b.data.Timeline = s.timeline(axis)
	for _, sequence := range s.Sequences {
		b.data.Records += sequence.Length
	}
	b.data.Watched = page.History.RecordCount()
	b.data.Records = max(b.data.Records, b.data.Watched)
	b.data.Sources, b.data.SourceCount = busiestSources(axis)

	listed, rowOf := b.list(affected, axis)
	var urgent []int
	marked := map[int]int{} // by row, the step that shows its most serious incident
	for i, in := range page.History.Incidents {
		shown, err := b.incident(in, affected[i], rowOf, axis)
		if err != nil {
			return nil, err
		}
		b.data.Incidents = append(b.data.Incidents, shown)
		rows := shown.Rows
		for n, row := range rows {
			marked[row] = cmp.Or(marked[row], shown.At[n])
		}
		urgent = append(urgent, rows[:min(len(rows), firstOfIncidents)]...)
	}
	b.data.RunOf = slices.Repeat([]int{-1}, len(listed))
	for _, row := range slices.Concat(urgent, upTo(len(listed))) {
		if err := b.fill(row, s.Sequences[listed[row]], marked[row]); err != nil {
			return nil, err
		}
	}
	return b.data, nil
}

type pageBuilder struct {
	Scores
	spool        *batch.Spool
	data         *pageData
	runs         map[runKey]int
	names        map[string]int
	paces        map[[2]float64]int
	findings     finding.Findings
	events, text int // spent of the limits
}

// list gives the page its rows. It returns the sequence in each row, and the row of
// each sequence that has one.
func (b *pageBuilder) list(affected [][]batch.Affected, axis axis) (listed, rowOf []int) {
	inIncident := make([]bool, len(b.Sequences))
	for _, a := range slices.Concat(affected...) {
		inIncident[a.Sequence] = true
	}
	b.data.Listed = min(cmp.Or(b.Top, len(b.Sequences)), len(b.Sequences))
	rowOf = make([]int, len(b.Sequences))
	for rank, i := range b.ranking(b.By) {
		if rank >= b.data.Listed && !inIncident[i] {
			continue
		}
		rowOf[i], listed = len(listed), append(listed, i)
		sequence := b.Sequences[i]
		b.data.Keys = append(b.data.Keys, Escape(sequence.Key+qualifiers(sequence)))
		b.data.Places = append(b.data.Places, axis.place(axis.history.Times[i]))
		if b.Partitioned {
			b.data.Partitions = append(b.data.Partitions, Escape(sequence.Partition))
		}
	}
	return listed, rowOf
}

// fill gives a row as much of its sequence as the limits allow, unless it has that already.
func (b *pageBuilder) fill(row int, sequence batch.Sequence, marked int) (err error) {
	if b.data.RunOf[row] >= 0 {
		return nil
	}
	b.data.RunOf[row] = b.addRun(sequence, marked)
	if run := b.data.Runs[b.data.RunOf[row]]; b.text < maxPageText && len(run.Events) > 0 {
		b.data.Details[row], err = b.detail(sequence, run.From, run.From+len(run.Events))
	}
	return err
}

// runKey is equal for sequences that look the same on the page.
type runKey struct {
	partition, reason string
	events            uint64 // a hash
	score             float64
	from              int
}

var runSeed = maphash.MakeSeed()

// addRun shows a long sequence from just before its first culprit, else its marked step.
func (b *pageBuilder) addRun(sequence batch.Sequence, marked int) int {
	before := func(at int) int { return max(min(at-maxShownEvents/10, sequence.Length-maxShownEvents), 0) }
	run := pageRun{
		Length: sequence.Length, Info: sequence.Info, Score: math.Round(sequence.Score*1e4) / 1e4,
		Detected: b.detected(sequence), Reason: Escape(b.reason(sequence)), From: before(marked),
	}
	key := runKey{partition: sequence.Partition, reason: run.Reason, score: run.Score, from: run.From}
	for _, step := range sequence.Records().Steps {
		key.events = maphash.Comparable(runSeed, [2]uint64{key.events, uint64(step.Event)})
	}
	if index, ok := b.runs[key]; ok {
		return index
	}
	if b.events < maxPageEvents {
		explanation := sequence.Explain()
		if run.Detected && len(explanation.Culprits) > 0 {
			run.From = before(slices.Min(explanation.Culprits))
		}
		run.Events = b.window(sequence, sequence.Records().Events(), run.From)
		run.Nearest = b.window(sequence, explanation.Nearest, run.From)
		for _, position := range explanation.Culprits {
			if at := position - run.From; run.Detected && 0 <= at && at < len(run.Events) {
				run.Culprits = append(run.Culprits, at)
			}
		}
	}
	b.runs[key] = len(b.data.Runs)
	b.data.Runs = append(b.data.Runs, run)
	return len(b.data.Runs) - 1
}

// window returns the names of the events that are shown from a position on.
func (b *pageBuilder) window(sequence batch.Sequence, events []template.ID, from int) []int {
	events = events[min(from, len(events)):min(from+maxShownEvents, len(events))]
	b.events += len(events)
	indexes := make([]int, len(events))
	for i, id := range events {
		indexes[i] = b.name(sequence.Name(id))
	}
	return indexes
}

// name returns the index of a text in Names.
func (b *pageBuilder) name(text string) int {
	if _, ok := b.names[text]; !ok {
		b.names[text] = len(b.data.Names)
		b.data.Names = append(b.data.Names, Escape(text))
	}
	return b.names[text]
}
