package timing

import (
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// Blame appends the sources that a finding's time was lost at.
func (v *Evidence) Blame(s sequence.Sequence, f *finding.Finding, blames []finding.Blame) []finding.Blame {
	joined := joinedAt(s)
	if f.Kind != finding.SlowSource {
		return blameWait(s, joined, f.Detail.Position, f.At, f.Delay-f.Limit, blames)
	}
	slow, _ := v.table.lateSteps(s.Steps, nil)
	for _, step := range slow {
		if step.touches(s, uint16(f.Detail.Subject)) {
			blames = blameWait(s, joined, step.from, step.to, step.delay-step.pace.limit, blames)
		}
	}
	return blames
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

func blame(s sequence.Sequence, source uint16, weight float64, blames []finding.Blame) []finding.Blame {
	return finding.Vote(blames, s.NameOfSource(source), weight)
}
