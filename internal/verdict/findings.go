package verdict

import (
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

const (
	// maxEventFindings bounds those about a sequence's events and about its values, and
	// maxStepFindings those about its times.
	maxEventFindings = 32
	maxStepFindings  = 8
	// strangeScore is the score from which a sequence is Strange or Novel.
	strangeScore = 1.5
)

func (q *explainer) causeOf(e grammar.Symbol) finding.Cause {
	if e == edge {
		return 0
	}
	if int(e) < len(q.causes) {
		return q.causes[e]
	}
	id := q.subject.Steps[q.tally.of[e].first].Event
	if name, ok := q.subject.NameOfUnseen(id); ok {
		return finding.CauseOfName(name)
	}
	return finding.Cause(id)
}

// add keeps the gravest findings where there is no room for all.
func (q *explainer) add(s *shape, f finding.Finding) {
	if f.Kind == finding.NewEvent && int(q.terminals[f.At]) >= len(q.severities) {
		_, named := q.subject.NameOfUnseen(q.subject.Steps[f.At].Event)
		f.Nameless = !named
	}
	if len(s.findings) < maxEventFindings {
		s.findings = append(s.findings, f)
	} else if at := slices.IndexFunc(s.findings, func(kept finding.Finding) bool { return kept.Severity < f.Severity }); at >= 0 {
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
	f := finding.Finding{Kind: finding.Strange, Normal: math.Pow(10, -strangeScore), At: int(q.tally.of[q.rarest].first)}
	if q.isOnlyNovel(into.findings[:events]) {
		f.Kind = finding.Novel
	}
	f.Cause, f.Chance = finding.Cause(f.Kind), finding.Chance(f.Normal, q.profile.start.seen)
	// Some kinds of request are strange more often than others, and more of them is no incident.
	if q.profile.knows(q.rarest) {
		f.Chance = max(f.Chance, q.strangeShares[q.rarest])
	}
	into.findings = append(into.findings, f)
}

// isOnlyNovel reports whether plain events account for a high score, given the
// findings about events. They upset no order among the known ones.
func (q *explainer) isOnlyNovel(events []finding.Finding) bool {
	// One example teaches a line, but not all the places that it has.
	plain := slices.ContainsFunc(q.tally.distinct, func(e grammar.Symbol) bool {
		return q.profile.knows(e) && q.profile.events[e].onlyTaught && q.severity(e) == template.Plain
	})
	for _, f := range events {
		if f.Severity == template.Plain || f.Reworded {
			plain = true
		} else if q.eventScore(q.terminals[f.At]) >= strangeScore {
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
	rareKind := p.knows(q.terminals[0]) && isRare(q.terminals[0])
	lastKnown := edge
	for _, e := range q.tally.distinct {
		f := finding.Finding{Kind: finding.NewEvent, Severity: q.severity(e), At: int(q.tally.of[e].first)}
		context, like, sequences := lastKnown, e, 0.0
		if p.knows(e) {
			lastKnown = e
			into.contexts = append(into.contexts, q.causes[e])
			if f.Severity == template.Plain && (rareKind || !isRare(e)) {
				continue
			}
			f.Kind, like = finding.RareEvent, e
		} else if f.Severity > template.Plain {
			// A warning in new words may come as often as it did in the old ones.
			like, f.Reworded = q.formerWording(e, lastKnown)
		}
		if f.Kind == finding.RareEvent || f.Reworded {
			context = p.contextAmong(like, q.tally)
			sequences = max(float64(p.events[like].sequences), p.events[like].share*p.start.seen)
		}
		f.Cause, f.Context, f.Trials = q.causeOf(e), q.causeOf(context), float64(p.of(context).sequences)
		f.Normal = min(1, sequences/f.Trials)
		f.Chance = finding.Chance(f.Normal, f.Trials)
		if f.Kind == finding.RareEvent || f.Reworded {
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
	add := func(kind finding.Kind, v *firmViolation, cause finding.Cause, f finding.Finding) {
		f.Kind, f.Cause, f.Context, f.Detail.Variant = kind, finding.Cause(kind).And(cause), q.causeOf(v.event), uint8(v.kind)
		f.Trials = float64(q.profile.of(v.event).sequences)
		f.Normal = min(1, (v.exceptions+q.lapses[v.rule])/f.Trials)
		// As with new events: all the healthy violations that are as firm could be this one.
		f.Chance = finding.Chance(f.Normal, f.Trials) + math.Pow(10, -q.calibration.count.at(strength(v.firmness)))
		into.findings = append(into.findings, f)
	}
	at := func(v *firmViolation) finding.Finding {
		return finding.Finding{At: int(q.tally.of[v.event].last), Detail: finding.Detail{Subject: uint32(edge)}}
	}
	if v := &q.firmest[tooMany]; v.firmness > 0 {
		add(finding.ExtraStep, v, q.causeOf(v.event), at(v))
	}
	lacking, few, uneven, step := &q.firmest[missing], &q.firmest[tooFew], &q.firmest[unequal], &q.firmest[badStep]
	switch {
	case lacking.firmness > 0:
		for _, a := range q.findAbsences() {
			add(finding.MissingStep, &a.violation, q.causeOf(a.event), finding.Finding{At: max(a.gap-1, 0), Detail: finding.Detail{Subject: uint32(a.event), Position: a.gap}, Replaced: a.replaced})
			if a.reworded {
				into.findings[len(into.findings)-1].Chance = 1 // it is there, in other words
			}
		}
	case few.firmness > 0:
		add(finding.MissingStep, few, q.causeOf(few.event), at(few))
	case uneven.firmness > 0 && q.firmest[tooMany].firmness == 0:
		add(finding.MissingStep, uneven, q.causeOf(min(uneven.event, uneven.other))+q.causeOf(max(uneven.event, uneven.other)), at(uneven))
	case step.firmness > 0 && step.other == edge:
		add(finding.MissingStep, step, q.causeOf(step.event).And(0), at(step))
	}
}

// Blame appends the sources that may be at fault for a finding of a sequence. It
// appends none if the records have no source.
func (d *Detector) Blame(s sequence.Sequence, f *finding.Finding, blames []finding.Blame) []finding.Blame {
	switch {
	case f.Kind == finding.MissingStep && f.Detail.Subject != uint32(edge) && d.owners[f.Detail.Subject] != "":
		return finding.Vote(blames, d.owners[f.Detail.Subject], 1)
	case f.Kind == finding.SlowSource:
		joined := joinedAt(s)
		for _, step := range d.timing.lateSteps(s.Steps, nil) {
			if d.timing.isSlow(&step) && step.touches(s, uint16(f.Detail.Subject)) {
				blames = blameWait(s, joined, step.from, step.to, step.delay-step.pace.limit, blames)
			}
		}
		return blames
	case f.Delay > 0:
		return blameWait(s, joinedAt(s), f.Detail.Position, f.At, f.Delay-f.Limit, blames)
	}
	return blame(s, s.Steps[f.At].Source, 1, blames)
}

func blame(s sequence.Sequence, source uint16, weight float64, blames []finding.Blame) []finding.Blame {
	return finding.Vote(blames, s.NameOfSource(source), weight)
}
