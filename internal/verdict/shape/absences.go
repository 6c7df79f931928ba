package shape

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// A release that rewords a line makes a new event, and takes a known one away. That
// must read as a change, and must not hide a step that is missing for real.

// An absence is a step that a sequence lacks.
type absence struct {
	violation profile.FirmViolation
	event     grammar.Symbol
	gap       int // the position that it would have had
	// reworded is set if a new event says much the same, and replaced also if a new
	// plain event of any wording is in its place.
	replaced, reworded bool
}

// maxAbsences bounds the search of one sequence.
const maxAbsences = 4

// findAbsences lists the replaced steps, and last the first one that is not.
func (q *explainer) findAbsences() (all []absence) {
	defer func() { q.accounted = nil }()
	for v := q.Firmest[profile.Missing]; v.Firmness > 0 && len(all) < maxAbsences; v = q.firmestMissing() {
		a := absence{violation: v}
		a.event, a.gap = q.locateMissing(v.Other)
		a.reworded = q.Unknown > 0 && slices.ContainsFunc(q.Tally.Distinct, func(e grammar.Symbol) bool { return !q.Profile.Knows(e) && q.Rewords(e, a.event) })
		_, hasStandIn := q.standIn(a.event, a.gap)
		a.replaced = a.reworded || hasStandIn
		all = append(all, a)
		if !a.replaced {
			break
		}
		q.accounted = append(q.accounted, a.event)
		if !a.reworded {
			// One new line can stand for a whole stretch, as in a new kind of request.
			q.accounted = append(q.accounted, q.absentAfter(a.event)...)
		}
	}
	return all
}

// absentAfter returns the events that follow one in the nearest sequence, up to the next that this one has.
func (q *explainer) absentAfter(absent grammar.Symbol) []grammar.Symbol {
	rest := q.nearest[slices.Index(q.nearest, absent)+1:]
	if present := slices.IndexFunc(rest, func(e grammar.Symbol) bool { return q.Tally.Of[e].Count > 0 }); present >= 0 {
		return rest[:present]
	}
	return rest
}

func (q *explainer) firmestMissing() (firmest profile.FirmViolation) {
	for i := range q.Violations {
		v := &q.Violations[i]
		if v.Kind != profile.Missing || v.Excused > 0 || slices.Contains(q.accounted, v.Other) {
			continue
		}
		if firmness := q.Profile.Firmness(v); firmness > firmest.Firmness {
			firmest = profile.FirmViolation{Violation: *v, Firmness: firmness}
		}
	}
	return firmest
}

// standIn returns the position of a new plain event that is where a step is missing:
// at its gap or, where steps run side by side, at any place that it could have had.
func (q *explainer) standIn(absent grammar.Symbol, gap int) (at int, ok bool) {
	p := q.Profile
	if q.Unknown == 0 || !p.Knows(absent) {
		return 0, false
	}
	previous := profile.Edge
	for at, e := range q.Terminals {
		if p.Knows(e) {
			previous = e
			continue
		}
		next := profile.Edge
		if at+1 < len(q.Terminals) {
			next = q.Terminals[at+1]
		}
		fits := at == gap || p.Of(previous).LeadsTo(absent) && p.Of(absent).LeadsTo(next)
		if !fits || q.Severity(e) != template.Plain {
			continue
		}
		if former, ok := q.FormerWording(e, absent); !ok || former == absent {
			return at, true
		}
	}
	return 0, false
}
