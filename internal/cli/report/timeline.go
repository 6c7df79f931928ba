package report

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// An axis places sequences from left to right: at their milliseconds since 1970, or
// at their numbers from 1 where they have no time.
type axis struct {
	history   batch.History
	precision logrecord.Precision
	places    []int64
	// The bins begin at from, and are step wide.
	from, step int64
	bins       int
}

const timelineBins = 160

func newAxis(h batch.History) axis {
	a := axis{history: h, places: make([]int64, len(h.Times)), step: 1}
	if len(h.Times) == 0 {
		return a
	}
	sorted := slices.Sorted(slices.Values(h.Times))
	first, last := extent(sorted, h.Incidents)
	if h.Timed && logrecord.PrecisionOf(first) == logrecord.PrecisionOf(last) {
		a.precision = logrecord.PrecisionOf(first)
	}
	place := func(at int64) int64 {
		if a.precision != logrecord.NoTime {
			return at / int64(time.Millisecond)
		}
		before, _ := slices.BinarySearch(sorted, at)
		return int64(before + 1)
	}
	for i, at := range h.Times {
		a.places[i] = place(at)
	}
	// A bin narrower than the clock's tick would make steady traffic look like a comb.
	span, tick := place(last)-place(first), int64(0)
	for _, p := range a.places {
		tick = gcd(tick, p-place(first))
	}
	tick = max(tick, 1)
	bins := int64(min(timelineBins, len(sorted)))
	a.from, a.step = place(first), (span/tick/bins+1)*tick
	a.bins = int(span/a.step) + 1
	return a
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// extent returns the span that holds all incidents and all sequences but strays, since
// one wrong date would squeeze the rest into a single bin.
func extent(sorted []int64, incidents []batch.Incident) (first, last int64) {
	strays := len(sorted) / 100
	first, last = sorted[strays], sorted[len(sorted)-1-strays]
	for _, in := range incidents {
		first, last = min(first, in.FirstTime.UnixNano()), max(last, in.LastTime.UnixNano())
	}
	reach := last - first
	from, _ := slices.BinarySearch(sorted, first-reach)
	to := len(sorted) - 1
	for sorted[to]-last > reach {
		to--
	}
	return sorted[from], sorted[to]
}

// count adds a sequence to its bin, if it is on the axis.
func (a axis) count(bins []int, sequence int) {
	if offset := a.places[sequence] - a.from; offset >= 0 && offset/a.step < int64(len(bins)) {
		bins[offset/a.step]++
	}
}

// timeline is the traffic along an axis.
type timeline struct {
	// Clock says how much of a date the places have. It is "" where they are numbers.
	Clock    string `json:"clock"`
	From     int64  `json:"from"`
	Step     int64  `json:"step"`
	All      []int  `json:"all"`
	Detected []int  `json:"detected"`
}

var clocks = [...]string{logrecord.NoTime: "", logrecord.NoDate: "noDate", logrecord.NoYear: "noYear", logrecord.Dated: "dated"}

func (s Scores) timeline(a axis) timeline {
	t := timeline{Clock: clocks[a.precision], From: a.from, Step: a.step, All: make([]int, a.bins), Detected: make([]int, a.bins)}
	for i, sequence := range s.Sequences {
		a.count(t.All, i)
		if s.detected(sequence) {
			a.count(t.Detected, i)
		}
	}
	return t
}

type pageIncident struct {
	ID        string        `json:"id"`
	Kind      incident.Kind `json:"kind"`
	Reason    string        `json:"reason"`
	Source    string        `json:"source"`
	Partition string        `json:"part"`
	// Sequences is the count that the table and a collector give. Rows, found by looking back, may differ.
	Sequences int    `json:"sequences"`
	Share     string `json:"share"`
	Normally  string `json:"normally"`
	First     string `json:"first"`
	Last      string `json:"last"`
	Bins      []int  `json:"bins"`
	// Rows are those of its sequences, ascending, and At has the telling step of each.
	Rows []int `json:"rows"`
	At   []int `json:"at"`
}

func newPageIncident(in batch.Incident, affected []batch.Affected, rowOf []int, a axis) pageIncident {
	p := pageIncident{
		ID: in.ID, Kind: in.Kind, Reason: Escape(in.Reason), Source: Escape(in.Source), Partition: Escape(in.Partition),
		Sequences: in.Sequences, Share: percent(in.Share), Normally: percent(in.NormalShare), Bins: make([]int, a.bins), Rows: []int{}, At: []int{},
	}
	p.First, p.Last = spellTimes(timesOf(a.history, in))
	slices.SortFunc(affected, func(x, y batch.Affected) int { return rowOf[x.Sequence] - rowOf[y.Sequence] })
	for _, one := range affected {
		a.count(p.Bins, one.Sequence)
		p.Rows, p.At = append(p.Rows, rowOf[one.Sequence]), append(p.At, one.At)
	}
	return p
}
