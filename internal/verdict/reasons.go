package verdict

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A reason has at most three names and a few words.
const (
	maxNameBytes = 100
	// MaxReasonBytes bounds a reason.
	MaxReasonBytes = 400
)

// name quotes an event for a reason.
func (q *explainer) name(e grammar.Symbol) string {
	if int(e) < len(q.profile.events) {
		return quote(q.names.Known(template.ID(e)))
	}
	return quote(q.names.Unseen(int(q.tally.of[e].first)))
}

// quote escapes what is not printable and shortens the result to maxNameBytes.
func quote(text string) string {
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
	return "after " + q.name(q.sequence[at-1])
}

func times(n int32) string {
	if n == 1 {
		return "once"
	}
	return fmt.Sprintf("%d times", n)
}

func (q *explainer) tellUnknown() (string, []int) {
	culprits := q.positions(func(e grammar.Symbol) bool { return !q.profile.knows(e) })
	first := culprits[0]
	return fmt.Sprintf("new event %s %s", q.name(q.sequence[first]), q.place(first)), culprits
}

func (q *explainer) tellRare() (string, []int) {
	oneIn := q.profile.sequences / q.profile.events[q.rarest].seen
	return fmt.Sprintf("%s is rare: about 1 normal sequence in %.0f has it", q.name(q.rarest), oneIn), q.positionsOf(q.rarest)
}

func (q *explainer) tellMissing(e grammar.Symbol, at int) (string, []int) {
	return fmt.Sprintf("%s is missing %s", q.name(e), q.place(at)), q.around(at)
}

func (q *explainer) tellViolation(b violation) (string, []int) {
	if b.kind == badStep {
		return q.tellBadStep(b.at)
	}
	h, own, other := &q.profile.events[b.event], q.tally.of[b.event], q.tally.of[b.other]
	switch b.kind {
	case missing:
		if q.intrudes(int(own.first)) {
			return q.tellBadStep(int(own.first))
		}
		return q.tellMissing(q.locateMissing(b.other))
	case tooMany:
		return fmt.Sprintf("%s is repeated: it occurs %s, normally at most %s", q.name(b.event), times(own.count), times(h.most.count)),
			q.positionsOf(b.event)[h.most.count:]
	case tooFew:
		return fmt.Sprintf("%s occurs only %s, normally at least %s", q.name(b.event), times(own.count), times(h.fewest.count)),
			[]int{int(own.last)}
	case unequal:
		return fmt.Sprintf("%s occurs %s but %s %s; normally they match", q.name(b.event), times(own.count), q.name(b.other), times(other.count)),
			[]int{int(own.last), int(other.last)}
	case premature:
		return fmt.Sprintf("%s is out of order: it comes before %s", q.name(b.event), q.name(b.other)),
			[]int{int(own.first), int(other.last)}
	default:
		return fmt.Sprintf("%s is out of order: it comes after %s", q.name(b.event), q.name(b.other)),
			[]int{int(own.last), int(other.last)}
	}
}

func (q *explainer) tellBadStep(at int) (string, []int) {
	if at == len(q.sequence) {
		return "the sequence ends early, " + q.place(at), []int{at - 1}
	}
	return fmt.Sprintf("%s is unexpected %s", q.name(q.sequence[at]), q.place(at)), []int{at}
}

// tellNovelty speaks for a sequence that breaks no firm invariant. A near miss is
// told by where it parts from the nearest normal sequence.
func (q *explainer) tellNovelty() (string, []int) {
	prefix, suffix := sharedEnds(q.sequence, q.nearest)
	added, dropped := len(q.sequence)-prefix-suffix, len(q.nearest)-prefix-suffix
	nearMiss := added == 0 || dropped == 0 || len(q.sequence) == len(q.nearest) && 4*countDifferences(q.sequence, q.nearest) <= len(q.sequence)
	if seams := q.densestSeams(); !nearMiss && len(seams) > 0 {
		return fmt.Sprintf("events come in an unusual order, most of all from %s %s", q.name(q.sequence[seams[0]]), q.place(seams[0])), seams
	}
	switch {
	case added == 0 && dropped == 0:
		return q.tellRare()
	case added == 0:
		return q.tellMissing(q.nearest[prefix], prefix)
	case dropped == 0:
		return q.tellBadStep(prefix)
	}
	return fmt.Sprintf("%s comes %s, where %s is normal", q.name(q.sequence[prefix]), q.place(prefix), q.name(q.nearest[prefix])),
		[]int{prefix, prefix + added - 1}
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
