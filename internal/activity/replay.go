package activity

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Real lines come in bursts, which a test that assumes chance would take for surges.
// So the tests are run over the training data, and a finding needs well more evidence
// than its line ever had there.

// A burst is a run of a line's trend in training, up to its peak.
type burst struct {
	Spell
	evidence float64
}

// healthySurge returns the most evidence of a rise that a line had outside its habits,
// which it notes.
func (t *trainer) healthySurge(line *Line, source *Source, counts *lineCounts, by *[explanations]*series) float64 {
	bursts := t.bursts(allowed(line.per, line.records, source.seconds, source.plain, counts.severity), counts.cells, by)
	var spells []Spell
	for _, b := range bursts {
		if b.evidence >= limit {
			spells = append(spells, b.Spell)
		}
	}
	cause := finding.CauseOfName(t.events.Name(line.event))
	t.habits.Note(cause, spells, time.Duration(t.seconds*float64(time.Second)))
	peaks := []float64{0, 0}
	for _, b := range bursts {
		if !t.habits.has(cause, b.From) || !t.habits.has(cause, b.To) {
			peaks = append(peaks, b.evidence)
		}
	}
	slices.Sort(peaks)
	if counts.severity >= template.Failure {
		return peaks[len(peaks)-2] // one burst of errors may well have been an outage
	}
	return peaks[len(peaks)-1]
}

func (t *trainer) bursts(most exposure, cells []cell, by *[explanations]*series) (bursts []burst) {
	expected := func(after, through int32) (e exposure) {
		for k := range e {
			switch {
			case most[k] < 0:
				e[k] = unexplained
			case k == byClock:
				e[k] = most[k] * seconds(int64(through-after)*t.bin)
			default:
				e[k] = most[k] * by[k].in(after, through)
			}
		}
		return e
	}
	var tr trend
	worth := mostWorth(&most)
	var open burst
	last := cells[0].bin - 1
	for _, c := range cells {
		at, records := int64(c.bin)*t.bin, float64(c.records)
		// A burst is over once half of its evidence has gone.
		if left := tr.addBin(0, expected(last, c.bin-1), &worth); left < open.evidence/2 {
			bursts, open, tr = append(bursts, open), burst{}, trend{}
		}
		evidence := tr.addBin(records, expected(c.bin-1, c.bin), &worth)
		if evidence > open.evidence {
			if open.evidence < risingPart*limit {
				open.From = at
			}
			open.To, open.evidence = at+t.bin, evidence
		}
		last = c.bin
	}
	return append(bursts, open)
}

// addBin takes the records of a whole bin, and returns the evidence after it.
func (t *trend) addBin(records float64, expected exposure, worth *exposure) (evidence float64) {
	for i, rise := range rises {
		least := math.Inf(1)
		for k, sum := range t.runs[i].sums {
			if expected[k] >= 0 {
				t.runs[i].sums[k] = max(0, sum+records*min(riseWeight[i], worth[k])-(rise-1)*math.Log10E*expected[k])
				least = min(least, t.runs[i].sums[k])
			}
		}
		evidence = max(evidence, least)
	}
	return evidence
}

// healthyShortfall returns the most records that a line was ever short of.
func (t *trainer) healthyShortfall(line *Line, counts *lineCounts, by *[explanations]*series) (most float64) {
	var f fall
	bins := by[bySource].bins
	for _, bin := range bins {
		var had exposure
		for k := range had {
			had[k] = by[k].in(bin-1, bin)
		}
		had[byClock] = seconds(t.bin)
		f.add(counts.in(bin-1, bin), line.leastExpected(&had), 0, math.Inf(1))
		most = max(most, f.short)
	}
	return most
}

// leastExpected returns the records that the kindest explanation expects. The line's
// companion has no say: that a step stops following it is just what is looked for.
func (line *Line) leastExpected(had *exposure) float64 {
	least := min(line.per[byClock]*had[byClock], line.per[bySource]*had[bySource])
	if !line.timer && line.per[byDemand] > 0 {
		least = min(least, line.per[byDemand]*had[byDemand])
	}
	return least
}
