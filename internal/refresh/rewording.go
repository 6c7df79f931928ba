package refresh

import (
	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// The detector says which new lines are rewordings of missing steps. Once the
// old wording has left live traffic, it is rewritten in all samples. The invariants
// then hold for the new wording at once, and rare or taught paths that were not seen
// since the release stay normal.

// minRewordedSightings is how often the new wording must come, with never the old one.
const minRewordedSightings = 20

// noteCompany finds which events have come together with each new one. A line that
// also comes beside a step is no other wording of it, however alike they are.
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
