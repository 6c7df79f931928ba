package verdict

import (
	"slices"
	"strings"
	"unicode"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A release that rewords a line makes a new event, and takes a known one away. That
// must read as a change, and must not hide a step that is missing for real.

// An absence is a step that a sequence lacks.
type absence struct {
	violation firmViolation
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
	for v := q.firmest[missing]; v.firmness > 0 && len(all) < maxAbsences; v = q.firmestMissing() {
		a := absence{violation: v}
		a.event, a.gap = q.locateMissing(v.other)
		a.reworded = q.unknown > 0 && slices.ContainsFunc(q.tally.distinct, func(e grammar.Symbol) bool { return !q.profile.knows(e) && q.rewords(e, a.event) })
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
	if present := slices.IndexFunc(rest, func(e grammar.Symbol) bool { return q.tally.of[e].count > 0 }); present >= 0 {
		return rest[:present]
	}
	return rest
}

func (q *explainer) firmestMissing() (firmest firmViolation) {
	for i := range q.violations {
		v := &q.violations[i]
		if v.kind != missing || v.excused > 0 || slices.Contains(q.accounted, v.other) {
			continue
		}
		if firmness := q.profile.firmness(v); firmness > firmest.firmness {
			firmest = firmViolation{*v, firmness}
		}
	}
	return firmest
}

// standIn returns the position of a new plain event that is where a step is missing:
// at its gap or, where steps run side by side, at any place that it could have had.
func (q *explainer) standIn(absent grammar.Symbol, gap int) (at int, ok bool) {
	p := q.profile
	if q.unknown == 0 || !p.knows(absent) {
		return 0, false
	}
	previous := edge
	for at, e := range q.terminals {
		if p.knows(e) {
			previous = e
			continue
		}
		next := edge
		if at+1 < len(q.terminals) {
			next = q.terminals[at+1]
		}
		fits := at == gap || p.of(previous).leadsTo(absent) && p.of(absent).leadsTo(next)
		if !fits || q.severity(e) != template.Plain {
			continue
		}
		if former, ok := q.formerWording(e, absent); !ok || former == absent {
			return at, true
		}
	}
	return 0, false
}

// formerWording returns the known event that a new one rewords: one that could have
// come at its place, and did not come at all.
func (q *explainer) formerWording(e, lastKnown grammar.Symbol) (grammar.Symbol, bool) {
	for _, s := range q.profile.of(lastKnown).successors {
		if s.event != edge && q.tally.of[s.event].count == 0 && q.severities[s.event] == q.severity(e) && q.rewords(e, s.event) {
			return s.event, true
		}
	}
	return 0, false
}

// rewords reports whether a new event is no graver than a known one, and has the
// same codes and most of its words.
func (q *explainer) rewords(e, known grammar.Symbol) bool {
	if q.severity(e) > q.severities[known] {
		return false
	}
	words := func(e grammar.Symbol) []string {
		return strings.FieldsFunc(strings.ToLower(q.text(e)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	}
	isCode := func(word string) bool { return strings.ContainsAny(word, "0123456789") }
	now, before := words(e), words(known)
	if slices.ContainsFunc(now, func(word string) bool { return isCode(word) && !slices.Contains(before, word) }) {
		return false
	}
	kept := 0
	for _, word := range before {
		if slices.Contains(now, word) {
			kept++
		}
	}
	return 4*kept >= 3*len(before) && kept > 0
}
