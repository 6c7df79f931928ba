package verdict

import (
	"cmp"
	"slices"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// An explainer finds the one thing most worth saying about an examined sequence.
type explainer struct {
	*Detector
	*examination
	// These are the detector's, except where a training sequence is judged without itself.
	profile *profile
	others  *neighbours

	subject   sequence.Sequence
	terminals []grammar.Symbol
	phrases   []grammar.Phrase // nil where the grammar is not at hand
	evidence  evidence
	nearest   []grammar.Symbol // nil until needed
	// accounted has the absent events that new ones stand for, while absences are sought.
	accounted []grammar.Symbol
}

// An explainedShape is the explanation that a sequence's events give.
type explainedShape struct {
	Explanation
	score float64
	// grave is set if it tells of a failure or a violation, which outrank a slow step.
	grave bool
}

// Explain says where and how a sequence leaves normal behaviour. Of the things
// that would have it detected, it tells the gravest: a failure, a violation, an odd
// value, a slow step, and last a plain event that is new or rare.
func (d *Detector) Explain(s sequence.Sequence) Explanation {
	if len(s.Steps) == 0 {
		return Explanation{}
	}
	x := d.borrow()
	defer d.scratch.Put(x)
	shape := d.explainShape(x, s)
	timeScore, latest := d.latestStep(x, s)
	valueScore, oddest := d.oddestValue(s)
	enough := min(max(shape.score, timeScore, valueScore), DefaultThreshold)

	var other Explanation
	switch {
	case shape.grave && shape.score >= enough, enough == 0:
		return shape.Explanation
	case valueScore >= enough:
		other = d.tellValue(s, oddest)
	case timeScore >= enough:
		other = d.tellSlow(s, &latest)
	default:
		return shape.Explanation
	}
	other.Nearest = shape.Nearest
	return other
}

func (d *Detector) explainShape(x *scratch, s sequence.Sequence) *explainedShape {
	entry := d.remembered(x, s)
	if entry != nil {
		if known := entry.explanation.Load(); known != nil {
			return known
		}
	}
	q := d.measure(x, s, &x.shape, false)
	explained := q.explain(&x.shape)
	if entry != nil {
		entry.explanation.Store(explained)
	}
	return explained
}

const vagueReason = "many sequences are unusual in different ways, such as: "

// Describe tells one finding of a sequence, as the reason of an incident.
func (d *Detector) Describe(s sequence.Sequence, f *finding.Finding) string {
	switch f.Kind {
	case finding.SlowStep, finding.SlowSource, finding.Late:
		return d.tellSlow(s, &lateStep{from: f.Detail.Position, to: f.At, delay: f.Delay, pace: pace{limit: f.Limit}}).Reason
	case finding.OddValue:
		return d.tellValue(s, f.At).Reason
	}
	x := d.borrow()
	defer d.scratch.Put(x)
	q := d.measure(x, s, &x.shape, false)
	switch f.Kind {
	case finding.MissingStep, finding.ExtraStep:
		if absent := grammar.Symbol(f.Detail.Subject); absent != edge {
			return q.tellMissing(absent, f.Detail.Position).Reason
		}
		return q.tellViolation(q.firmest[f.Detail.Variant].violation).Reason
	case finding.Strange, finding.Novel:
		return vagueReason + q.explain(&x.shape).Reason
	case finding.NewEvent:
		return "new event " + q.nameNew(q.terminals[f.At])
	case finding.RareEvent:
		return q.tellCommoner(q.terminals[f.At])
	default:
		return q.tellEvent(q.terminals[f.At]).Reason
	}
}

// One fault violates several invariants: a skipped step also makes a turn that was
// never taken. These decades favour the kinds that name the fault itself.
var directness = [numViolationKinds]float64{missing: 1, tooMany: 1, tooFew: 0.9, unequal: 0.8, premature: 0.6, unfollowed: 0.4}

// An invariant must be this many decades beyond routine to be given as the reason.
const minReasonStrength = 0.5

func (q *explainer) explain(measured *shape) *explainedShape {
	x := &explainedShape{score: max(measured.score, measured.failureScore)}
	gravest := q.terminals[measured.gravest]
	v, weight := q.weightiestViolation()
	switch {
	case q.windows:
		x.Explanation, x.grave = q.tellEvent(gravest), q.severity(gravest) > template.Plain
	case measured.failureScore > 0 && measured.failureScore >= min(measured.score, DefaultThreshold):
		x.Explanation, x.grave = q.tellEvent(q.withWords(gravest)), true
	case weight > 0 && (q.unknown > 0 || weight >= q.evidence.rarity-q.calibration.routine.rarity):
		x.Explanation, x.grave = q.tellViolation(v), true
	case q.unknown > 0:
		x.Explanation = q.tellEvent(q.gravestUnknown())
	case q.evidence.rarity-q.calibration.routine.rarity > minReasonStrength:
		x.Explanation = q.tellEvent(q.rarest)
	default:
		x.Explanation = q.tellNovelty()
	}
	slices.Sort(x.Culprits)
	x.Culprits = slices.Compact(x.Culprits)
	for _, e := range q.findNearest() {
		x.Nearest = append(x.Nearest, template.ID(e))
	}
	return x
}

// withWords returns, for a bare "ERROR", a failure that says what went wrong, if there is one.
func (q *explainer) withWords(failure grammar.Symbol) grammar.Symbol {
	isBare := func(e grammar.Symbol) bool { return strings.HasSuffix(q.text(e), logtext.NoWords) }
	if !isBare(failure) {
		return failure
	}
	for _, e := range q.tally.distinct {
		if q.severity(e) > template.Plain && q.eventScore(e) >= DefaultThreshold && !isBare(e) {
			return e
		}
	}
	return failure
}

func (q *explainer) gravestUnknown() grammar.Symbol {
	gravest := q.rarest
	for _, e := range q.tally.distinct {
		if !q.profile.knows(e) && (q.profile.knows(gravest) || q.severity(e) > q.severity(gravest)) {
			gravest = e
		}
	}
	return gravest
}

func (q *explainer) neighbourhood() *neighbours {
	if q.others == nil {
		q.others = q.neighbours()
	}
	return q.others
}

// findNearest searches among the sequences that share one of the rarest known events.
func (q *explainer) findNearest() []grammar.Symbol {
	if q.nearest == nil {
		known := slices.DeleteFunc(slices.Clone(q.tally.distinct), func(e grammar.Symbol) bool {
			return !q.profile.knows(e) || len(q.neighbourhood().with[e]) == 0
		})
		slices.SortStableFunc(known, func(a, b grammar.Symbol) int {
			return cmp.Compare(q.profile.events[a].seen, q.profile.events[b].seen)
		})
		q.nearest = q.neighbourhood().nearest(q.terminals, q.tally, known[:min(len(known), eventsSearched)])
	}
	return q.nearest
}

func (q *explainer) weightiestViolation() (best violation, weight float64) {
	if q.windows {
		return best, 0
	}
	for kind, v := range q.firmest {
		routine := q.calibration.routine.count
		if violationKind(kind) >= firstOrderKind {
			routine = q.calibration.routine.order
		}
		if excess := strength(v.firmness) - routine; excess >= minReasonStrength && excess+directness[kind] > weight {
			best, weight = v.violation, excess+directness[kind]
		}
	}
	return best, weight
}
