package template

import (
	"math"
	"slices"
)

// A value is rare only if it was rare in every run of training. Otherwise one
// taught example of a 500 would count for nothing beside a million of 200.

// A peak is the largest share that a kind of value had of its event's records in any one run.
type peak struct {
	kind  Value // without its place
	share float64
}

// maxPeaks allows for every spelling, and for the kinds that have none.
const maxPeaks = maxSpellings + 4

// addPeaks compares an event's values with what they were before the latest run.
func (e *eventValues) addPeaks(before *eventValues) {
	added := e.records - before.records
	if added == 0 || before.records == 0 {
		return
	}
	for i := range e.places {
		p := &e.places[i]
		var old *place
		if j := before.indexOf(p.Place, -1); j >= 0 {
			old = &before.places[j]
			p.spread.teach(&old.spread)
		}
		p.derive(e.records)
		for _, kind := range p.unusualKinds() {
			earlier := 0
			if old != nil {
				earlier = old.timesOf(kind)
			}
			share := max(float64(earlier)/float64(before.records), float64(p.timesOf(kind)-earlier)/float64(added))
			p.raisePeak(kind, min(share, 1))
		}
	}
}

func (p *place) raisePeak(kind Value, share float64) {
	i := slices.IndexFunc(p.peaks, func(other peak) bool { return other.kind == kind })
	switch {
	case i >= 0:
		p.peaks[i].share = max(p.peaks[i].share, share)
	case len(p.peaks) < maxPeaks:
		p.peaks = append(p.peaks, peak{kind, share})
	}
}

// countOf returns how many of the event's records had a kind of value, had all runs been like its commonest.
func (e *eventValues) countOf(p *place, value Value) int {
	kind, count := newValue(0, value.sort(), value.Kind().spelling()), p.timesOf(value)
	for _, peak := range p.peaks {
		if peak.kind == kind {
			count = max(count, int(math.Round(peak.share*float64(e.records))))
		}
	}
	return count
}
