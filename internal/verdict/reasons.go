package verdict

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A reason has at most three names and a few words.
const (
	maxNameBytes = 100
	// MaxReasonBytes bounds a reason.
	MaxReasonBytes = 400
)

func (q *explainer) text(e grammar.Symbol) string {
	if int(e) < len(q.severities) {
		return q.vocabulary.Name(template.ID(e))
	}
	return q.subject.UnseenName(int(q.tally.of[e].first))
}

// name quotes an event for a reason.
func (q *explainer) name(e grammar.Symbol) string { return quote(q.text(e), "") }

// nameBeside keeps the part of a long name that tells it from another.
func (q *explainer) nameBeside(e, other grammar.Symbol) string {
	return quote(q.text(e), q.text(other))
}

// nameNew keeps the part of a new event's long name that tells it from the likest known one.
func (q *explainer) nameNew(e grammar.Symbol) string {
	text, likest, shared := q.text(e), "", 0
	if len(text) > maxNameBytes-len(`""`) {
		for known := range template.ID(min(len(q.severities), template.MaxTemplates)) {
			name := q.vocabulary.Name(known)
			if prefix, _ := sharedEnds([]byte(text), []byte(name)); prefix > shared {
				likest, shared = name, prefix
			}
		}
	}
	return quote(text, likest)
}

func unquoted(text string) string {
	quoted := quote(text, "")
	return quoted[1 : len(quoted)-1]
}

// quote escapes what is not printable and shortens the result to maxNameBytes. It
// keeps what tells the outcome, and where the text differs from another.
func quote(text, other string) string {
	// The backslashes of quoted values take room too.
	escapes := min(len(strconv.Quote(text))-len(text), maxNameBytes/4)
	text = logtext.Shorten(text, maxNameBytes-escapes, other)
	if quoted := strconv.Quote(text); len(quoted) <= maxNameBytes {
		return quoted
	}
	const clipped = `…"`
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		quoted := strconv.Quote(string(r))
		if b.Len()+len(quoted)-2+len(clipped) > maxNameBytes {
			return b.String() + clipped
		}
		b.WriteString(quoted[1 : len(quoted)-1])
	}
	return b.String() + `"`
}

// place describes the place before a position.
func (q *explainer) place(at int) string {
	if at == 0 {
		return "at the start"
	}
	return "after " + q.name(q.terminals[at-1])
}

func times(n int32) string {
	if n == 1 {
		return "once"
	}
	return fmt.Sprintf("%d times", n)
}

// spell writes a duration to two figures.
func spell(d time.Duration) string {
	value, unit := d.Seconds(), "s"
	switch {
	case d < time.Second:
		value, unit = 1000*value, "ms"
	case d >= 2*time.Hour:
		value, unit = d.Hours(), "h"
	case d >= 2*time.Minute:
		value, unit = d.Minutes(), "min"
	}
	if value < 10 && unit != "ms" {
		return fmt.Sprintf("%.1f %s", value, unit)
	}
	figure := math.Pow(10, max(0, math.Floor(math.Log10(value))-1))
	return fmt.Sprintf("%.0f %s", max(1, math.Round(value/figure)*figure), unit)
}

func (d *Detector) tellSlow(s sequence.Sequence, step *lateStep) Explanation {
	from, to := &s.Steps[step.from], &s.Steps[step.to]
	late, before := d.vocabulary.Name(to.Event), d.vocabulary.Name(from.Event)
	return Explanation{
		Reason: fmt.Sprintf("%s came %s after %s; normally under %s", quote(late, before), spell(time.Duration(to.Time-from.Time)),
			quote(before, late), spell(step.pace.limit+d.timing.tick)),
		Cause: d.slowCause(s, step), Culprits: []int{step.to},
	}
}

// tellEvent speaks of an event that is new or rare, or that surges in a window.
func (q *explainer) tellEvent(e grammar.Symbol) Explanation {
	own := q.tally.of[e]
	x := Explanation{Cause: q.causeOf(e), Culprits: q.positionsOf(e)}
	switch {
	case !q.profile.knows(e):
		x.Reason = "new event " + q.nameNew(e)
		if !q.windows {
			x.Reason += " " + q.place(int(own.first))
		}
		// Other new events belong to the story, unless they are milder.
		x.Culprits = q.positions(func(other grammar.Symbol) bool {
			return !q.profile.knows(other) && (other == e || !q.windows && q.severity(other) >= q.severity(e))
		})
	case q.windows && q.rates.surge(e, own.count, len(q.terminals)) > 0:
		x.Reason = fmt.Sprintf("%s is %d of %d records; normally 1 in %.0f", q.name(e), own.count, len(q.terminals), 1/q.rates.shares[e])
		return x
	default:
		x.Reason = fmt.Sprintf("%s is rare: about 1 normal sequence in %.0f has it", q.name(e), float64(q.profile.start.sequences)/float64(q.profile.events[e].sequences))
	}
	if own.count > 1 {
		x.Reason += fmt.Sprintf(" (%s here)", times(own.count))
	}
	return x
}

// tellCommoner speaks of a known event that many sequences have lately had.
func (q *explainer) tellCommoner(e grammar.Symbol) string {
	if context := q.profile.contextAmong(e, q.tally); context != edge {
		return fmt.Sprintf("%s follows %s far more often than normal", q.name(e), q.name(context))
	}
	return q.name(e) + " comes far more often than normal"
}

func (q *explainer) tellMissing(e grammar.Symbol, at int) Explanation {
	x := Explanation{Reason: fmt.Sprintf("%s is missing %s", q.name(e), q.place(at)), Cause: finding.Cause(finding.MissingStep).And(q.causeOf(e)), Culprits: q.around(at)}
	if standIn, ok := q.standIn(e, at); ok {
		x.Reason += fmt.Sprintf("; new event %s is in its place", q.nameBeside(q.terminals[standIn], e))
	} else if at < len(q.terminals) && !q.profile.knows(q.terminals[at]) {
		x.Reason += fmt.Sprintf("; new event %s comes next", q.nameNew(q.terminals[at]))
	}
	return x
}

func (q *explainer) tellViolation(v violation) Explanation {
	if v.kind == badStep {
		return q.tellBadStep(v.at)
	}
	own, other := q.tally.of[v.event], q.tally.of[v.other]
	x := Explanation{Cause: q.causeOf(v.event).And(q.causeOf(v.other)).And(finding.Cause(v.kind))}
	switch v.kind {
	case missing:
		if q.intrudes(int(own.first)) {
			return q.tellBadStep(int(own.first))
		}
		all := q.findAbsences()
		if last := all[len(all)-1]; !last.replaced {
			return q.tellMissing(last.event, last.gap)
		}
		return q.tellMissing(all[0].event, all[0].gap)
	case tooMany:
		x.Reason = fmt.Sprintf("%s is repeated: it occurs %s, normally at most %s", q.name(v.event), times(own.count), times(v.bound))
		x.Culprits = q.positionsOf(v.event)[v.bound:]
	case tooFew:
		x.Reason = fmt.Sprintf("%s occurs only %s, normally at least %s", q.name(v.event), times(own.count), times(v.bound))
		x.Culprits = []int{int(own.last)}
	case unequal:
		x.Reason = fmt.Sprintf("%s occurs %s but %s %s; normally they match", q.nameBeside(v.event, v.other), times(own.count), q.nameBeside(v.other, v.event), times(other.count))
		x.Culprits = []int{int(own.last), int(other.last)}
	case premature:
		x.Reason = fmt.Sprintf("%s is out of order: it comes before %s", q.nameBeside(v.event, v.other), q.nameBeside(v.other, v.event))
		x.Culprits = []int{int(own.first), int(other.last)}
	default:
		x.Reason = fmt.Sprintf("%s is out of order: it comes after %s", q.nameBeside(v.event, v.other), q.nameBeside(v.other, v.event))
		x.Culprits = []int{int(own.last), int(other.last)}
	}
	return x
}

func (q *explainer) tellBadStep(at int) Explanation {
	if at == len(q.terminals) {
		return Explanation{Reason: "the sequence ends early, " + q.place(at), Cause: q.causeOf(q.terminals[at-1]).And(0), Culprits: []int{at - 1}}
	}
	return Explanation{Reason: fmt.Sprintf("%s is unexpected %s", q.name(q.terminals[at]), q.place(at)), Cause: finding.Cause(finding.Strange).And(q.causeOf(q.terminals[at])), Culprits: []int{at}}
}

// tellNovelty speaks for a sequence that violates no firm invariant. A near miss is
// told by where it parts from the nearest normal sequence.
func (q *explainer) tellNovelty() Explanation {
	nearest := q.findNearest()
	prefix, suffix := sharedEnds(q.terminals, nearest)
	added, dropped := len(q.terminals)-prefix-suffix, len(nearest)-prefix-suffix
	nearMiss := added == 0 || dropped == 0 || len(q.terminals) == len(nearest) && 4*countDifferences(q.terminals, nearest) <= len(q.terminals)
	if seams := q.densestSeams(); !nearMiss && len(seams) > 0 {
		return Explanation{
			Reason: fmt.Sprintf("events come in an unusual order, most of all from %s %s", q.name(q.terminals[seams[0]]), q.place(seams[0])),
			Cause:  finding.Cause(finding.Strange), Culprits: seams,
		}
	}
	switch {
	case added == 0 && dropped == 0:
		return q.tellEvent(q.rarest)
	case prefix < len(q.terminals) && q.isUsual(prefix):
		return Explanation{
			Reason: fmt.Sprintf("usual steps come in a rare combination, from %s %s", q.name(q.terminals[prefix]), q.place(prefix)),
			Cause:  finding.Cause(finding.Strange), Culprits: q.combinationCulprits(prefix),
		}
	case added == 0:
		return q.tellMissing(nearest[prefix], prefix)
	case dropped == 0:
		return q.tellBadStep(prefix)
	}
	return Explanation{
		Reason: fmt.Sprintf("%s comes %s, where %s is normal", q.nameBeside(q.terminals[prefix], nearest[prefix]), q.place(prefix), q.nameBeside(nearest[prefix], q.terminals[prefix])),
		Cause:  finding.Cause(finding.Strange).And(q.causeOf(q.terminals[prefix])), Culprits: []int{prefix, prefix + added - 1},
	}
}

// countDifferences compares two sequences of one length place by place.
func countDifferences(a, b []grammar.Symbol) int {
	count := 0
	for i := range a {
		if a[i] != b[i] {
			count++
		}
	}
	return count
}
