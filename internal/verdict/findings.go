package verdict

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Kind is the sort of a finding.
type Kind uint8

// The kinds. Their numbers are part of the ids of incidents.
const (
	NewEvent    Kind = iota + 1 // one that training never saw
	RareEvent                   // a known one that is rare, or that tells of trouble
	Surge                       // in a window, far more than usual of such an event
	OddValue                    // a value other than the usual one
	MissingStep                 // or one that occurs too seldom
	ExtraStep                   // one that occurs too often
	SlowStep
	SlowSource // some step at one of several sources
	Strange    // a high score, whatever its cause
	Novel      // the same, where nothing but new or rare plain events made it so
	Sluggish   // the same, where a late step made it so
)

// Vague reports whether findings of the kind have no single cause.
func (k Kind) Vague() bool { return k == Strange || k == Novel || k == Sluggish }

// A Finding is something odd in one sequence. It need not be odd enough for the
// sequence to be detected: it may still come far more often than it should.
type Finding struct {
	Kind  Kind
	Cause Cause
	// Context is the event that a sequence must have to be able to show the
	// finding. It is zero if any sequence can.
	Context  Cause
	Severity template.Severity
	// Normal is the share of those sequences that showed it in training.
	Normal float64
	// Chance is the most that this share can plausibly be, given how few they were.
	Chance float64
	// Trials is how many training sequences could have shown it.
	Trials float64
	At     int // a position in the sequence
	// Nameless is set on a new event that the sequence has no description of.
	Nameless bool
	// Replaced is set on a missing step with a new plain event in its place.
	Replaced bool
	// Delay is how long a slow step took, and Limit what it normally stays under.
	Delay, Limit time.Duration
	// After is the event that a slow step came after.
	After Cause

	reworded  bool // a new event says much what a known one did
	violation violation
	from      int            // the position that a slow step came after
	source    uint16         // of a slow source
	gap       int            // the position that a missing step would have had
	absent    grammar.Symbol // the event of a missing step
}

// Findings is what Examine found in a sequence. Its memory is reused.
type Findings struct {
	List []Finding
	// Contexts has the sequence's known events and its sources, once each.
	Contexts []Cause
}

const (
	// maxEventFindings bounds those about a sequence's events and about its values, and
	// maxStepFindings those about its times.
	maxEventFindings = 32
	maxStepFindings  = 8
	// strangeScore is the score from which a sequence is Strange or Novel.
	strangeScore = 1.5
)

// chance is an upper estimate of a share. By the rule of three, what n trials
// never showed can still have a share of 3/n.
func chance(share, trials float64) float64 {
	return min(1, share+2*math.Sqrt(share/trials)+3/trials)
}

func (q *explainer) causeOf(e grammar.Symbol) Cause {
	if e == edge {
		return 0
	}
	if int(e) < len(q.causes) {
		return q.causes[e]
	}
	id := q.subject.Steps[q.tally.of[e].first].Event
	if name, ok := q.subject.unseenName(id); ok {
		return causeOfName(name)
	}
	return Cause(id)
}

// add keeps the gravest findings where there is no room for all.
func (q *explainer) add(s *shape, f Finding) {
	if f.Kind == NewEvent && int(q.sequence[f.At]) >= len(q.severities) {
		_, named := q.subject.unseenName(q.subject.Steps[f.At].Event)
		f.Nameless = !named
	}
	if len(s.findings) < maxEventFindings {
		s.findings = append(s.findings, f)
	} else if at := slices.IndexFunc(s.findings, func(kept Finding) bool { return kept.Severity < f.Severity }); at >= 0 {
		s.findings[at] = f
	}
}

func (q *explainer) findInShape(into *shape) {
	q.findEvents(into)
	events := len(into.findings)
	q.findViolations(into)
	if max(into.score, into.failureScore) < strangeScore {
		return
	}
	f := Finding{Kind: Strange, Normal: math.Pow(10, -strangeScore), At: int(q.tally.of[q.rarest].first)}
	if q.isOnlyNovel(into.findings[:events]) {
		f.Kind = Novel
	}
	f.Cause, f.Chance = Cause(f.Kind), chance(f.Normal, q.profile.start.seen)
	// Some kinds of request are strange more often than others, and more of them is no incident.
	if q.profile.knows(q.rarest) {
		f.Chance = max(f.Chance, q.strangeShares[q.rarest])
	}
	into.findings = append(into.findings, f)
}

// isOnlyNovel reports whether plain events account for a high score, given the
// findings about events. They upset no order among the known ones.
func (q *explainer) isOnlyNovel(events []Finding) bool {
	// One example teaches a line, but not all the places that it has.
	plain := slices.ContainsFunc(q.tally.distinct, func(e grammar.Symbol) bool {
		return q.profile.knows(e) && q.profile.events[e].onlyTaught && q.severity(e) == template.Plain
	})
	for _, f := range events {
		if f.Severity == template.Plain || f.reworded {
			plain = true
		} else if q.eventScore(q.sequence[f.At]) >= strangeScore {
			return false
		}
	}
	return plain && strongest(q.firmest[premature:badStep])-q.calibration.routine.order < routineDecades
}

func (q *explainer) findEvents(into *shape) {
	p := q.profile
	// Where healthy sequences often have a rare event, more of one is just another mix of them.
	isRare := func(e grammar.Symbol) bool {
		return q.eventScore(e) >= routineDecades && p.events[e].share*p.start.seen < p.RoutineShare/2*p.of(p.context(e)).seen
	}
	// The rare events of a rare kind of request are just that request.
	rareKind := p.knows(q.sequence[0]) && isRare(q.sequence[0])
	lastKnown := edge
	for _, e := range q.tally.distinct {
		f := Finding{Kind: NewEvent, Severity: q.severity(e), At: int(q.tally.of[e].first)}
		context, like, sequences := lastKnown, e, 0.0
		if p.knows(e) {
			lastKnown = e
			into.contexts = append(into.contexts, q.causes[e])
			if f.Severity == template.Plain && (rareKind || !isRare(e)) {
				continue
			}
			f.Kind, like = RareEvent, e
		} else if f.Severity > template.Plain {
			// A warning in new words may come as often as it did in the old ones.
			like, f.reworded = q.formerWording(e, lastKnown)
		}
		if f.Kind == RareEvent || f.reworded {
			context = p.contextAmong(like, q.tally)
			sequences = max(float64(p.events[like].sequences), p.events[like].share*p.start.seen)
		}
		f.Cause, f.Context, f.Trials = q.causeOf(e), q.causeOf(context), float64(p.of(context).sequences)
		f.Normal = min(1, sequences/f.Trials)
		f.Chance = chance(f.Normal, f.Trials)
		if f.Kind == RareEvent || f.reworded {
			f.Chance = max(f.Chance, q.bursts[like])
		} else {
			// All the new events that healthy sequences have could be this one.
			f.Chance += math.Pow(10, -q.eventScore(e))
		}
		q.add(into, f)
	}
}

// findViolations leaves order to Strange: concurrency and clocks change it harmlessly.
func (q *explainer) findViolations(into *shape) {
	add := func(kind Kind, v *firmViolation, cause Cause, f Finding) {
		f.Kind, f.Cause, f.Context, f.violation = kind, Cause(kind).And(cause), q.causeOf(v.event), v.violation
		f.Trials = float64(q.profile.of(v.event).sequences)
		f.Normal = min(1, (v.exceptions+q.lapses[v.rule])/f.Trials)
		// As with new events: all the healthy violations that are as firm could be this one.
		f.Chance = chance(f.Normal, f.Trials) + math.Pow(10, -q.calibration.count.at(strength(v.firmness)))
		into.findings = append(into.findings, f)
	}
	at := func(v *firmViolation) Finding { return Finding{At: int(q.tally.of[v.event].last), absent: edge} }
	if v := &q.firmest[tooMany]; v.firmness > 0 {
		add(ExtraStep, v, q.causeOf(v.event), at(v))
	}
	lacking, few, uneven, step := &q.firmest[missing], &q.firmest[tooFew], &q.firmest[unequal], &q.firmest[badStep]
	switch {
	case lacking.firmness > 0:
		for _, a := range q.findAbsences() {
			add(MissingStep, &a.violation, q.causeOf(a.event), Finding{At: max(a.gap-1, 0), absent: a.event, gap: a.gap, Replaced: a.replaced})
			if a.reworded {
				into.findings[len(into.findings)-1].Chance = 1 // it is there, in other words
			}
		}
	case few.firmness > 0:
		add(MissingStep, few, q.causeOf(few.event), at(few))
	case uneven.firmness > 0 && q.firmest[tooMany].firmness == 0:
		add(MissingStep, uneven, q.causeOf(min(uneven.event, uneven.other))+q.causeOf(max(uneven.event, uneven.other)), at(uneven))
	case step.firmness > 0 && step.other == edge:
		add(MissingStep, step, q.causeOf(step.event).And(0), at(step))
	}
}

// Blame appends the sources that may be at fault for a finding of a sequence. It
// appends none if the records have no source.
func (d *Detector) Blame(s Sequence, f *Finding, blames []Blame) []Blame {
	switch {
	case f.Kind == MissingStep && f.absent != edge && d.owners[f.absent] != "":
		return append(blames, Blame{d.owners[f.absent], 1})
	case f.Kind == SlowSource:
		joined := joinedAt(s)
		for _, step := range d.timing.lateSteps(s.Steps, nil) {
			if d.timing.isSlow(&step) && step.touches(s, f.source) {
				blames = blameWait(s, joined, step.from, step.to, step.delay-step.pace.limit, blames)
			}
		}
		return blames
	case f.Delay > 0:
		return blameWait(s, joinedAt(s), f.from, f.At, f.Delay-f.Limit, blames)
	}
	return blame(s, s.Steps[f.At].Source, 1, blames)
}

// A Blame is a vote for a source. Those for slow steps weigh the seconds lost.
type Blame struct {
	Source string
	Weight float64
}

func blame(s Sequence, source uint16, weight float64, blames []Blame) []Blame {
	if name := s.sourceName(source); name != "" {
		return append(blames, Blame{name, weight})
	}
	return blames
}
