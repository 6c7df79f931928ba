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
			p.peaks = withPeak(p.peaks, kind, min(share, 1))
		}
	}
}

// withPeak raises the share of a kind of value, if it is lower.
func withPeak(peaks []peak, kind Value, share float64) []peak {
	i := slices.IndexFunc(peaks, func(other peak) bool { return other.kind == kind })
	switch {
	case i >= 0:
		peaks[i].share = max(peaks[i].share, share)
	case len(peaks) < maxPeaks:
		peaks = append(peaks, peak{kind, share})
	}
	return peaks
}

// countOf returns how many of the event's records had a kind of value, had all runs been like its commonest.
func (e *eventValues) countOf(p *place, value Value) int {
	kind, count := value.kindInPlace(), p.timesOf(value)
	for _, list := range [...][]peak{p.peaks, p.recent} {
		for _, peak := range list {
			if peak.kind == kind {
				count = max(count, int(math.Round(peak.share*float64(e.records))))
			}
		}
	}
	return count
}
