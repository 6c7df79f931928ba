package template

import (
	"cmp"
	"maps"
	"slices"
)

// RecentValues counts the records of a fair sample of healthy live traffic, and their values.
type RecentValues struct {
	records map[ID]int
	values  map[ID]map[Value]int
}

// Add counts a record, given its most unusual value.
func (r *RecentValues) Add(id ID, value Value) {
	if r.records == nil {
		r.records, r.values = map[ID]int{}, map[ID]map[Value]int{}
	}
	r.records[id]++
	if value == 0 {
		return
	}
	if r.values[id] == nil {
		r.values[id] = map[Value]int{}
	}
	r.values[id][value.Kind()]++
}

// A value has come to stay if so many records have it, and this share of their event's.
const minRecentRecords, minRecentShare = 10, 0.01

// WithRecentValues returns a vocabulary in which the harmless values that have come to stay are as
// common as they now are. It never learns a failure or slowness. What it learned before fades by half.
func (v *Vocabulary) WithRecentValues(recent *RecentValues) *Vocabulary {
	next := v.clone()
	for id, records := range recent.records {
		if id >= ID(len(next.values)) || records < minRecentRecords {
			continue
		}
		e := &next.values[id]
		for i := range e.places {
			e.places[i].fadeRecent()
		}
		counts := recent.values[id]
		for _, kind := range slices.SortedFunc(maps.Keys(counts), func(a, b Value) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }) {
			share, stats := float64(counts[kind])/float64(records), v.ValueStats(id, kind)
			if p := e.placeOf(kind); p != nil && counts[kind] >= minRecentRecords && share >= minRecentShare && stats.Severity == Plain && !stats.Slow {
				p.recent = withShare(p.recent, kind.kindInPlace(), share)
			}
		}
	}
	next.prepare()
	return &next
}

func (p *place) fadeRecent() {
	for i := range p.recent {
		p.recent[i].share /= 2
	}
	p.recent = slices.DeleteFunc(p.recent, func(old kindShare) bool { return old.share < minRecentShare })
}
