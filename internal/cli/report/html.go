package report

import (
	"cmp"
	"crypto/sha256"
	_ "embed" // the page
	"encoding/base64"
	"hash/maphash"
	htmltemplate "html/template"
	"io"
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

var (
	//go:embed page/page.html
	pageSource string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/page.js
	pageScript string
)

// These limits keep the page small enough for a browser. Every sequence is
// listed; the highest get their events first, and their lines first.
const (
	maxShownEvents = 1000 // of one sequence
	maxPageEvents  = 5_000_000
	maxPageText    = 16 << 20
)

// Page is what an HTML report shows besides the scores.
type Page struct {
	Model    string
	Files    []string
	Warnings []string
	// Spool has the lines of the sequences.
	Spool *batch.Spool
}

// pageData is what page.js draws. It is laid out in columns, and shares what
// sequences have in common, because there may be very many.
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

	// One entry for each sequence, highest first. Lines may end early.
	Keys       []string   `json:"keys"`
	Partitions []string   `json:"parts"`
	RunOf      []int      `json:"runOf"`
	Lines      [][]string `json:"lines"`

	Runs  []pageRun `json:"runs"`
	Names []string  `json:"names"`
}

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

// WriteHTML writes one page that needs no other file and makes no request.
func (s Scores) WriteHTML(w io.Writer, page Page) error {
	data, err := s.pageData(page)
	if err != nil {
		return err
	}
	digest := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	return htmltemplate.Must(htmltemplate.New("page").Parse(pageSource)).Execute(w, struct {
		Policy string
		Style  htmltemplate.CSS
		Script htmltemplate.JS
		Data   *pageData
	}{
		Policy: "default-src 'none'; style-src " + digest(pageStyle) + "; script-src " + digest(pageScript),
		Style:  htmltemplate.CSS(pageStyle),
		Script: htmltemplate.JS(pageScript),
		Data:   data,
	})
}

func (s Scores) pageData(page Page) (*pageData, error) {
	b := pageBuilder{Scores: s, runs: map[runKey]int{}, names: map[string]int{}, data: &pageData{
		Model: page.Model, Files: page.Files, Warnings: page.Warnings, Threshold: s.Threshold, By: cmp.Or(s.By, ByScore),
		Total: len(s.Sequences), Detected: s.countDetected(), Histogram: s.histogram(),
	}}
	for _, sequence := range s.Sequences {
		b.data.Records += sequence.Length
	}
	for _, sequence := range s.highest(s.By, s.Top) {
		run := b.addRun(sequence)
		b.data.Keys = append(b.data.Keys, Escape(sequence.Key+qualifiers(sequence)))
		b.data.RunOf = append(b.data.RunOf, run)
		if s.Partitioned {
			b.data.Partitions = append(b.data.Partitions, Escape(sequence.Partition))
		}
		if shown := b.data.Runs[run]; b.text < maxPageText && page.Spool != nil {
			if err := b.addLines(page.Spool, sequence.Lines[shown.From:][:len(shown.Events)]); err != nil {
				return nil, err
			}
		}
	}
	return b.data, nil
}

type pageBuilder struct {
	Scores
	data         *pageData
	runs         map[runKey]int
	names        map[string]int
	events, text int // spent of the limits
}

// runKey is equal for sequences that look the same on the page.
type runKey struct {
	partition, reason string
	events            uint64 // a hash
	score             float64
}

var runSeed = maphash.MakeSeed()

func (b *pageBuilder) addRun(sequence batch.Sequence) int {
	run := pageRun{
		Length: sequence.Length, Info: sequence.Info, Score: math.Round(sequence.Score*1e4) / 1e4,
		Detected: b.detected(sequence), Reason: Escape(b.reason(sequence)),
	}
	key := runKey{partition: sequence.Partition, reason: run.Reason, score: run.Score}
	for _, step := range sequence.Records.Steps {
		key.events = maphash.Comparable(runSeed, [2]uint64{key.events, uint64(step.Event)})
	}
	if index, ok := b.runs[key]; ok {
		return index
	}
	if b.events < maxPageEvents {
		explanation := sequence.Explain()
		if run.Detected && len(explanation.Culprits) > 0 && run.Length > maxShownEvents {
			run.From = min(max(slices.Min(explanation.Culprits)-maxShownEvents/10, 0), run.Length-maxShownEvents)
		}
		run.Events = b.window(sequence, sequence.Records.Events(), run.From)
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
		name := sequence.Name(id)
		index, ok := b.names[name]
		if !ok {
			index, b.names[name] = len(b.names), len(b.names)
			b.data.Names = append(b.data.Names, Escape(name))
		}
		indexes[i] = index
	}
	return indexes
}

func (b *pageBuilder) addLines(spool *batch.Spool, places []batch.Place) error {
	lines := make([]string, len(places))
	for i, place := range places {
		line, err := spool.Line(place)
		if err != nil {
			return err
		}
		lines[i] = Escape(line)
		b.text += len(lines[i]) + len(`"",`)
	}
	b.data.Lines = append(b.data.Lines, lines)
	return nil
}

// histogram counts scores in bins of one width from zero. The threshold is at
// the edge of a bin, and the last bin takes all that is higher.
type histogram struct {
	Width        float64 `json:"width"`
	ThresholdBin int     `json:"thresholdBin"`
	Counts       []int   `json:"counts"`
}

func (s Scores) histogram() histogram {
	const binsToThreshold, fewestBins, mostBins = 12, 24, 72
	h := histogram{Width: s.Threshold / binsToThreshold, ThresholdBin: binsToThreshold, Counts: make([]int, mostBins+1)}
	used := fewestBins
	for _, sequence := range s.Sequences {
		bin := int(min(max(sequence.Score/s.Threshold*binsToThreshold, 0), mostBins))
		h.Counts[bin]++
		used = max(used, bin)
	}
	h.Counts = h.Counts[:used+1]
	return h
}
