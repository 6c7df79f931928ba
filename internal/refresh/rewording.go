package refresh

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// A reworded line looks like a missing step with a new line in its place. Once the
// old wording has left live traffic, it is rewritten in all samples. The invariants
// then hold for the new wording at once, and rare or taught paths that were not seen
// since the release stay normal.

// minRewordedSightings is how often the new wording must come, with never the old one.
const minRewordedSightings = 20

// noteCompany finds which events have come together with each new one.
func (r *Renewal) noteCompany() {
	r.together = map[grammar.Symbol]map[grammar.Symbol]bool{}
	note := func(events []grammar.Symbol) {
		distinct := r.distinct(events)
		for _, e := range distinct {
			if !r.isNew(e) {
				continue
			}
			if r.together[e] == nil {
				r.together[e] = map[grammar.Symbol]bool{}
			}
			for _, other := range distinct {
				if int(other) < r.known {
					r.together[e][other] = true
				}
			}
		}
	}
	for _, s := range r.fresh {
		note(s.Events)
	}
	for _, s := range r.living {
		note(s.Events)
	}
}

// standIn reports whether the new events of a sequence can stand for the absent ones.
// One that also comes beside an event is no other wording of it. And one line does not
// stand for several steps, unless it begins a new kind of request.
func (r *Renewal) standIn(events, absent []grammar.Symbol) bool {
	added := slices.DeleteFunc(r.distinct(events), func(e grammar.Symbol) bool { return !r.isNew(e) })
	lacksOne := func(was grammar.Symbol) bool {
		return !slices.ContainsFunc(added, func(e grammar.Symbol) bool { return !r.together[e][was] })
	}
	return !slices.ContainsFunc(absent, lacksOne) && (len(added) >= len(absent) || r.isNew(events[0]) && len(added) > 1)
}

// noteRewordings pairs each run of new events with as many absent ones, where those
// would make a usual way from the event before the run to the one after it.
func (r *Renewal) noteRewordings(events, absent []grammar.Symbol) {
	before, start := profile.Edge, 0
	for at, e := range append(slices.Clone(events), profile.Edge) {
		if e != profile.Edge && r.isNew(e) {
			continue
		}
		run := slices.Compact(slices.Clone(events[start:at]))
		if way, found := r.wayThrough(before, e, len(run), absent); found {
			for i, was := range way {
				r.reworded[r.causes[was]] = r.causes[run[i]]
			}
		}
		before, start = e, at+1
	}
}

// wayThrough follows the first absent event that each step leads to.
func (r *Renewal) wayThrough(from, to grammar.Symbol, length int, absent []grammar.Symbol) (way []grammar.Symbol, found bool) {
	leads := func(from, to grammar.Symbol) bool {
		return (from == profile.Edge || r.old.Profile().Knows(from)) && r.old.Profile().Of(from).LeadsTo(to)
	}
	for range length {
		next := slices.IndexFunc(absent, func(e grammar.Symbol) bool { return e != from && leads(from, e) })
		if next < 0 {
			return nil, false
		}
		from, way = absent[next], append(way, absent[next])
	}
	return way, leads(from, to)
}

// reword rewrites the old wordings that are gone.
func (r *Renewal) reword() {
	sightings, events := map[finding.Cause]int{}, map[finding.Cause]grammar.Symbol{}
	for _, s := range r.fresh {
		for _, e := range r.distinct(s.Events) {
			sightings[r.causes[e]]++
			events[r.causes[e]] = e
		}
	}
	wording := func(e grammar.Symbol) grammar.Symbol {
		is, ok := r.reworded[r.causes[e]]
		if ok && sightings[r.causes[e]] == 0 && sightings[is] >= minRewordedSightings && r.severities[e] == r.severities[events[is]] {
			return events[is]
		}
		return e
	}
	for _, samples := range [...][]profile.Sample{r.living, r.fixed} {
		for i := range samples {
			samples[i].Events = mapped(samples[i].Events, wording)
		}
	}
	r.recount(r.living)
}
