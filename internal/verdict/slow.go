package verdict

import (
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// slowCause leaves out the step before, which differs from path to path.
func (d *Detector) slowCause(s sequence.Sequence, step *lateStep) finding.Cause {
	return finding.SlowStep.In(d.causes[s.Steps[step.to].Event])
}

// findSlowSteps appends those that lost the most time, each event once.
func (d *Detector) findSlowSteps(s sequence.Sequence, late []lateStep, list []finding.Finding) []finding.Finding {
	slices.SortStableFunc(late, func(a, b lateStep) int { return int(b.delay - b.pace.limit - a.delay + a.pace.limit) })
	before := len(list)
	for i := range late {
		step := &late[i]
		if !d.timing.isSlow(step) || len(list)-before == maxStepFindings {
			continue
		}
		cause := d.slowCause(s, step)
		if slices.ContainsFunc(list[before:], func(f finding.Finding) bool { return f.Cause == cause }) {
			continue
		}
		list = append(list, finding.Finding{
			Kind: finding.SlowStep, Cause: cause, Context: d.causes[s.Steps[step.to].Event], At: step.to, Detail: finding.Detail{Position: step.from},
			Normal: step.pace.slowShare, Chance: finding.Chance(step.pace.slowShare, float64(step.pace.delays)), Trials: float64(step.pace.delays),
			Delay: step.delay, Limit: step.pace.limit, After: d.causes[s.Steps[step.from].Event],
		})
	}
	return list
}

// findLate appends the finding for a sequence whose latest step is among the
// latest that healthy ones have.
func (d *Detector) findLate(s sequence.Sequence, latest *lateStep, list []finding.Finding) []finding.Finding {
	if latest.lateness == 0 || !d.timing.isSlow(latest) || d.lateness.at(latest.lateness) < strangeScore {
		return list
	}
	f := finding.Finding{Kind: finding.Late, Cause: finding.Cause(finding.Late), Normal: math.Pow(10, -strangeScore), At: latest.to, Detail: finding.Detail{Position: latest.from}, Delay: latest.delay, Limit: latest.pace.limit}
	// A longer sequence has more steps that can be late.
	f.Chance = finding.Chance(f.Normal, d.profile.start.seen) * max(1, float64(len(s.Steps))*d.profile.start.seen/d.profile.records)
	return append(list, f)
}

func (step *lateStep) touches(s sequence.Sequence, source uint16) bool {
	return s.Steps[step.from].Source == source || s.Steps[step.to].Source == source
}

// findSlowSources appends a finding for each source with a slow step into, in or
// out of it. A starved service is slow now here and now there, too seldom at any
// one step. The late steps come with those that lost the most time first.
func (d *Detector) findSlowSources(s sequence.Sequence, late []lateStep, findings *finding.Findings) {
	if d.timing == nil || len(s.Sources) < 2 {
		return
	}
	for at, name := range s.Sources {
		source, cause := uint16(at+1), finding.CauseOf(finding.SlowSource, name)
		findings.Contexts = append(findings.Contexts, cause)
		worst := slices.IndexFunc(late, func(step lateStep) bool { return d.timing.isSlow(&step) && step.touches(s, source) })
		if worst < 0 {
			continue
		}
		step := &late[worst]
		f := finding.Finding{Kind: finding.SlowSource, Cause: cause, Context: cause, At: step.to, Delay: step.delay, Limit: step.pace.limit, Detail: finding.Detail{Position: step.from, Subject: uint32(source)}}
		f.Normal, f.Trials = d.slowShare(s, source)
		f.Chance = finding.Chance(f.Normal, f.Trials)
		findings.List = append(findings.List, f)
	}
}

// slowShare adds up the chances of a slow step that a sequence has at a source. It
// also returns on how many delays the best known of them rests.
func (d *Detector) slowShare(s sequence.Sequence, source uint16) (share, trials float64) {
	known := template.ID(len(d.severities))
	for to := 1; to < len(s.Steps); to++ {
		a, b := &s.Steps[to-1], &s.Steps[to]
		if (a.Source == source || b.Source == source) && max(a.Event, b.Event) < known {
			p := d.timing.paceOf(grammar.Symbol(a.Event), grammar.Symbol(b.Event))
			share, trials = share+p.slowShare, max(trials, float64(p.delays))
		}
	}
	return min(1, share), max(1, trials)
}

// Whether a call or its answer was late, the time more likely belongs to the one
// that was called. But a caller that is late with two others outweighs each of them.
const callerWeight = 2.0 / 3

// joinedAt returns, by source, the position of its first step.
func joinedAt(s sequence.Sequence) []int {
	joined := make([]int, len(s.Sources)+1)
	for at := range slices.Backward(s.Steps) {
		joined[s.Steps[at].Source] = at
	}
	return joined
}

func blameWait(s sequence.Sequence, joined []int, from, to int, lost time.Duration, blames []finding.Blame) []finding.Blame {
	called, caller := s.Steps[to].Source, s.Steps[from].Source
	if called == caller {
		return blame(s, called, lost.Seconds(), blames)
	}
	// The caller is the one that joined the sequence first.
	if joined[called] < joined[caller] {
		called, caller = caller, called
	}
	return blame(s, caller, callerWeight*lost.Seconds(), blame(s, called, lost.Seconds(), blames))
}
