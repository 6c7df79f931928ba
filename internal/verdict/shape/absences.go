package shape

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// A release that rewords a line makes a new event, and takes a known one away. That
// must read as a change. But a failure often looks the same, with its complaint where
// the step should be, so only a line that resembles the step can stand for it.

// An absence is a step that a sequence lacks.
type absence struct {
	violation profile.FirmViolation
	event     grammar.Symbol
	gap       int // the position that it would have had
	standIn   int // the position of its new wording, or -1
}

func (a *absence) isReworded() bool { return a.standIn >= 0 }

// findAbsences lists the reworded steps, and last the first one that is missing for real.
func (q *explainer) findAbsences() (all []absence) {
	defer func() { q.accounted = nil }()
	for v := q.Firmest[profile.Missing]; v.Firmness > 0 && len(all) < evidence.MaxFindings; v = q.firmestMissing() {
		a := absence{violation: v}
		a.event, a.gap = q.locateMissing(v.Other)
		a.standIn = q.standIn(a.event, a.gap, all)
		all = append(all, a)
		if !a.isReworded() {
			break
		}
		q.accounted = append(q.accounted, a.event)
	}
	return all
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

// standIn returns the position of a new event that rewords an absent one, or -1. It is at
// the gap or, where steps run side by side, at any place that the absent one could have had.
// One line stands for one step.
func (q *explainer) standIn(absent grammar.Symbol, gap int, earlier []absence) int {
	p := q.Profile
	if q.Unknown == 0 || !p.Knows(absent) {
		return -1
	}
	for _, e := range q.Tally.Distinct {
		if p.Knows(e) || slices.ContainsFunc(earlier, func(a absence) bool { return q.Terminals[a.standIn] == e }) {
			continue
		}
		at := int(q.Tally.Of[e].First)
		from, to := at, at // the new events around it
		for from > 0 && !p.Knows(q.Terminals[from-1]) {
			from--
		}
		for to < len(q.Terminals) && !p.Knows(q.Terminals[to]) {
			to++
		}
		fits := from <= gap && gap <= to || p.Of(q.eventAt(from-1)).LeadsTo(absent) || p.Of(absent).LeadsTo(q.eventAt(to))
		if fits && q.Rewords(e, absent) {
			return at
		}
	}
	return -1
}

// eventAt returns the edge for a position outside the sequence.
func (q *explainer) eventAt(at int) grammar.Symbol {
	if at < 0 || at >= len(q.Terminals) {
		return profile.Edge
	}
	return q.Terminals[at]
}

// isNewKind reports whether the sequence is another kind of request than any in training:
// it begins with a new event, and most of its events are new and plain. It lacks nothing,
// though it may share a line or two with the known kinds.
func (q *explainer) isNewKind() bool {
	plain := 0
	for _, e := range q.Tally.Distinct {
		if !q.Profile.Knows(e) && q.Severity(e) == template.Plain {
			plain++
		}
	}
	return !q.Profile.Knows(q.Terminals[0]) && 2*plain > len(q.Tally.Distinct)
}

// A Rewording is a known event, and the position of the new one that stands for it.
type Rewording struct {
	Was grammar.Symbol
	At  int
}

// ListViolations returns the invariants that a case does not keep, and the rewordings that
// explain some of the missing steps.
func (v *Evidence) ListViolations(c *evidence.Case) (violations []profile.Violation, rewordings []Rewording) {
	q := v.explainer(c)
	violations = slices.Clone(c.Violations)
	if c.Unknown == 0 {
		return violations, nil
	}
	for _, a := range q.findAbsences() {
		if a.isReworded() {
			rewordings = append(rewordings, Rewording{a.event, a.standIn})
		} else if q.isNewKind() {
			return slices.DeleteFunc(violations, func(w profile.Violation) bool { return w.Kind == profile.Missing }), nil
		}
	}
	return violations, rewordings
}
