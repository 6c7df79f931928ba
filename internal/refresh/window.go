package refresh

import (
	"cmp"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// renewWindows writes the plain records of fresh windows over those of up to half
// of the old ones. An old window keeps its length and its failures, so a stray error
// is not learned, and a routine one stays exactly as common as it was.
func (r *Renewal) renewWindows() {
	picks, needed := r.needed(r.fresh)
	total := profile.TotalCount(r.living)
	picks = picks[:min(len(picks), total, max(total/2, needed))]
	if len(picks) == 0 {
		return
	}
	var renewed []profile.Sample
	share, due := float64(len(picks))/float64(total), r.rng.Float64()
	for _, i := range r.rng.Perm(len(r.living)) {
		old := &r.living[i]
		for due += share * float64(old.Count); due >= 1 && old.Count > 0 && len(renewed) < len(picks); due-- {
			events := r.overwritten(old.Events, picks[len(renewed)].Events)
			r.add(old.Events, -1)
			r.add(events, 1)
			old.Count--
			renewed = append(renewed, profile.Sample{Events: events, Count: 1, Weight: old.Weight})
		}
	}
	r.living, r.admitted = append(r.living, renewed...), picks[:len(renewed)]
}

func (r *Renewal) overwritten(old, fresh []grammar.Symbol) []grammar.Symbol {
	plain := slices.DeleteFunc(slices.Clone(fresh), func(e grammar.Symbol) bool { return r.severities[e] > template.Plain })
	if len(plain) == 0 {
		return old
	}
	// One record is enough to keep a rare plain event in the window.
	window, kept := slices.Clone(old), map[grammar.Symbol]bool{}
	var free []int
	for at, e := range old {
		switch {
		case r.isGone(r.featureOf(e)):
		case r.severities[e] > template.Plain:
			continue
		case r.countOf(e) <= r.floor && !kept[e]:
			kept[e] = true
			continue
		}
		window[at], free = plain[len(free)%len(plain)], append(free, at)
	}

	rarestFirst := r.distinct(plain)
	slices.SortStableFunc(rarestFirst, func(a, b grammar.Symbol) int { return cmp.Compare(r.countOf(a), r.countOf(b)) })
	records := map[grammar.Symbol]int{}
	for _, e := range window {
		records[e]++
	}
	for _, e := range rarestFirst {
		if records[e] > 0 {
			continue
		}
		// It takes the place of a repeat, or else of a common event.
		for len(free) > 0 && records[window[free[len(free)-1]]] == 1 && r.countOf(window[free[len(free)-1]]) <= r.floor {
			free = free[:len(free)-1]
		}
		switch last := len(free) - 1; {
		case last >= 0:
			records[window[free[last]]]--
			window[free[last]], free = e, free[:last]
		case r.countOf(e) < r.floor:
			window = append(window, e)
		}
	}
	return window
}
