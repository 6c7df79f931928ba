package template

import (
	"math"
	"slices"
)

// A value is rare only if it was rare in every run of training. Otherwise one
// taught example of a 500 would count for nothing beside a million of 200.

// A kindShare is the share of its event's records that had a kind of value.
type kindShare struct {
	kind  Value // without its place
	share float64
}

// maxKindShares allows for every spelling, and for the kinds that have none.
const maxKindShares = maxSpellings + 4

// addHighestShares compares an event's values with what they were before the latest run.
func (e *eventValues) addHighestShares(before *eventValues) {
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
			p.highestShares = withShare(p.highestShares, kind, min(share, 1))
		}
	}
}

// withShare raises the share of a kind of value, if it is lower.
func withShare(shares []kindShare, kind Value, share float64) []kindShare {
	i := slices.IndexFunc(shares, func(other kindShare) bool { return other.kind == kind })
	switch {
	case i >= 0:
		shares[i].share = max(shares[i].share, share)
	case len(shares) < maxKindShares:
		shares = append(shares, kindShare{kind, share})
	}
	return shares
}

// countOf returns how many of the event's records had a kind of value, had all runs been like its commonest.
func (e *eventValues) countOf(p *place, value Value) int {
	kind, count := value.kindInPlace(), p.timesOf(value)
	for _, list := range [...][]kindShare{p.highestShares, p.recent} {
		for _, known := range list {
			if known.kind == kind {
				count = max(count, int(math.Round(known.share*float64(e.records))))
			}
		}
	}
	return count
}
