package timing

import (
	"math"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
)

// maxStepFindings bounds a sequence's slow steps.
const maxStepFindings = 8

// slowCause leaves out the step before, which differs from path to path.
func (v *Evidence) slowCause(s sequence.Sequence, step *lateStep) finding.Cause {
	return finding.SlowStep.In(v.model.Causes[s.Steps[step.to].Event])
}

// findSlowSteps appends those that lost the most time, each event once.
func (v *Evidence) findSlowSteps(s sequence.Sequence, slow []lateStep, list []finding.Finding) []finding.Finding {
	slices.SortStableFunc(slow, func(a, b lateStep) int { return int(b.delay - b.pace.limit - a.delay + a.pace.limit) })
	before := len(list)
	for i := range slow {
		step := &slow[i]
		if len(list)-before == maxStepFindings {
			continue
		}
		cause := v.slowCause(s, step)
		if slices.ContainsFunc(list[before:], func(f finding.Finding) bool { return f.Cause == cause }) {
			continue
		}
		list = append(list, finding.Finding{
			Kind: finding.SlowStep, Cause: cause, Context: v.model.Causes[s.Steps[step.to].Event], At: step.to, Detail: finding.Detail{Position: step.from},
			Normal: step.pace.slowShare, Chance: finding.Chance(step.pace.slowShare, float64(step.pace.delays)), Trials: float64(step.pace.delays),
			Delay: step.delay, Limit: step.pace.limit, After: v.model.Causes[s.Steps[step.from].Event],
		})
	}
	return list
}

// findLate appends the finding for a sequence whose latest step is among the
// latest that healthy ones have.
func (v *Evidence) findLate(s sequence.Sequence, latest *lateStep, list []finding.Finding) []finding.Finding {
	if latest.lateness == 0 || !v.table.isSlow(latest) || v.lateness.At(latest.lateness) < evidence.StrangeScore {
		return list
	}
	f := finding.Finding{Kind: finding.Late, Cause: finding.Cause(finding.Late), Normal: math.Pow(10, -evidence.StrangeScore), At: latest.to, Detail: finding.Detail{Position: latest.from}, Delay: latest.delay, Limit: latest.pace.limit}
	// A longer sequence has more steps that can be late.
	f.Chance = finding.Chance(f.Normal, v.model.Profile.Start.Seen) * max(1, float64(len(s.Steps))*v.model.Profile.Start.Seen/v.model.Profile.Records)
	return append(list, f)
}

func (step *lateStep) touches(s sequence.Sequence, source uint16) bool {
	return s.Steps[step.from].Source == source || s.Steps[step.to].Source == source
}

// findSlowSources appends a finding for each source with a slow step into, in or
// out of it. A starved service is slow now here and now there, too seldom at any
// one step. The steps come with those that lost the most time first.
func (v *Evidence) findSlowSources(s sequence.Sequence, slow []lateStep, findings *finding.Findings) {
	if len(s.Sources) < 2 {
		return
	}
	for at, name := range s.Sources {
		source, cause := uint16(at+1), finding.CauseOf(finding.SlowSource, name)
		findings.Contexts = append(findings.Contexts, cause)
		worst := slices.IndexFunc(slow, func(step lateStep) bool { return step.touches(s, source) })
		if worst < 0 {
			continue
		}
		step := &slow[worst]
		f := finding.Finding{Kind: finding.SlowSource, Cause: cause, Context: cause, At: step.to, Delay: step.delay, Limit: step.pace.limit, Detail: finding.Detail{Position: step.from, Subject: uint32(source)}}
		f.Normal, f.Trials = v.slowShare(s, source)
		f.Chance = finding.Chance(f.Normal, f.Trials)
		findings.List = append(findings.List, f)
	}
}

// slowShare adds up the chances of a slow step that a sequence has at a source. It
// also returns on how many delays the best known of them rests.
func (v *Evidence) slowShare(s sequence.Sequence, source uint16) (share, trials float64) {
	known := template.ID(len(v.model.Causes))
	for to := 1; to < len(s.Steps); to++ {
		a, b := &s.Steps[to-1], &s.Steps[to]
		if (a.Source == source || b.Source == source) && max(a.Event, b.Event) < known {
			p := v.table.paceOf(grammar.Symbol(a.Event), grammar.Symbol(b.Event))
			share, trials = share+p.slowShare, max(trials, float64(p.delays))
		}
	}
	return min(1, share), max(1, trials)
}
