package report

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// An axis spans the records, or the sequences if no record was watched. It places them from
// left to right: by their milliseconds since 1970, or by their numbers from 1 where they have no time.
type axis struct {
	history   batch.History
	precision logrecord.Precision
	sorted    []int64 // the times of what it spans
	// The bins begin at from, and are step wide.
	from, step int64
	bins       int
}

const timelineBins = 160

func newAxis(h batch.History) axis {
	a := axis{history: h, sorted: make([]int64, 0, h.RecordCount()), step: 1}
	for r := range h.Records() {
		a.sorted = append(a.sorted, r.Time)
	}
	if len(a.sorted) == 0 {
		a.sorted = slices.Sorted(slices.Values(h.Times))
	}
	if len(a.sorted) == 0 {
		return a
	}
	first, last := extent(a.sorted, h.Incidents)
	if h.Timed && logrecord.PrecisionOf(first) == logrecord.PrecisionOf(last) {
		a.precision = logrecord.PrecisionOf(first)
	}
	a.from = a.place(first) // until now, places counted from zero
	// A bin narrower than the clock's tick would make steady traffic look like a comb.
	span, tick := a.place(last), int64(0)
	for _, at := range a.sorted {
		tick = gcd(tick, a.place(at))
	}
	tick = max(tick, 1)
	bins := int64(min(timelineBins, len(a.sorted)))
	a.step = (span/tick/bins + 1) * tick
	a.bins = int(span/a.step) + 1
	return a
}

// place returns how far along the axis a time is.
func (a axis) place(at int64) int64 {
	if a.precision != logrecord.NoTime {
		return at/int64(time.Millisecond) - a.from
	}
	before, _ := slices.BinarySearch(a.sorted, at)
	return int64(before+1) - a.from
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// extent returns the span that holds all incidents and all times but strays, since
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

// count adds one to the bin of a time, if that is on the axis.
func (a axis) count(bins []int, at int64) {
	if place := a.place(at); place >= 0 && place/a.step < int64(len(bins)) {
		bins[place/a.step]++
	}
}

// cover sets the bins from one time to another to 1.
func (a axis) cover(bins []int, first, last int64) {
	for bin := max(a.place(first)/a.step, 0); bin <= min(a.place(last)/a.step, int64(len(bins)-1)); bin++ {
		bins[bin] = 1
	}
}

// timeline is the traffic along an axis.
type timeline struct {
	// Clock says how much of a date the places have. It is "" where they are numbers.
	Clock string `json:"clock"`
	From  int64  `json:"from"`
	Step  int64  `json:"step"`
	// All and Detected count sequences.
	All      []int `json:"all"`
	Detected []int `json:"detected"`
	Records  []int `json:"records"`
}

var clocks = [...]string{logrecord.NoTime: "", logrecord.NoDate: "noDate", logrecord.NoYear: "noYear", logrecord.Dated: "dated"}

func (s Scores) timeline(a axis) timeline {
	t := timeline{
		Clock: clocks[a.precision], From: a.from, Step: a.step,
		All: make([]int, a.bins), Detected: make([]int, a.bins), Records: make([]int, a.bins),
	}
	for i, sequence := range s.Sequences {
		a.count(t.All, a.history.Times[i])
		if s.detected(sequence) {
			a.count(t.Detected, a.history.Times[i])
		}
	}
	for r := range a.history.Records() {
		a.count(t.Records, r.Time)
	}
	return t
}
