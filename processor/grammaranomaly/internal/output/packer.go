// Package output scores closed sequences and builds the batches that carry their
// verdicts.
package output

import (
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
)

// Packer turns sequences into batches. It is safe for concurrent use.
type Packer struct {
	Threshold    float64
	BatchRecords int
	// KeyIsTraceID makes summaries carry their key as their trace id.
	KeyIsTraceID bool
	// Observe is told every verdict.
	Observe func(s *sequence.Sequence, detected bool)
	Metrics *metrics.Metrics

	memo memo
}

// finding is all that is said about a sequence. It is immutable.
type finding struct {
	verdict.Verdict
	Reason            string
	culprits          []int // sorted
	detected, partial bool
}

// Pack scores the sequences, which are all summarized or none, and plans their batches.
func (p *Packer) Pack(sequences []*sequence.Sequence) []*Batch {
	plan := planner{Packer: p}
	scores := make([]float64, 0, len(sequences))
	var events []template.ID
	var detections, unseen int
	for _, s := range sequences {
		if s.Kind == sequence.Loose {
			plan.add(s, nil)
			continue
		}
		s.SortByTime()
		events = events[:0]
		for _, step := range s.Steps {
			events = append(events, step.Event)
		}
		found := p.memo.recall(s, events, p.judge)
		p.Observe(s, found.detected)
		plan.add(s, found)

		scores, unseen = append(scores, found.Score), unseen+found.Unseen
		if found.detected {
			detections++
		}
	}
	p.Metrics.Scored(scores, detections, unseen)
	return plan.batches
}

func (p *Packer) judge(s *sequence.Sequence, events []template.ID) *finding {
	scored := verdict.Untimed(events, s.Cut)
	for _, unseen := range s.Unseen {
		scored.Unseen = append(scored.Unseen, verdict.Unseen{Event: unseen.Event, Name: unseen.Template})
	}
	found := &finding{Verdict: s.Part.Score(scored), partial: s.Partial()}
	if found.detected = found.Score >= p.Threshold; found.detected {
		explanation := s.Part.Explain(scored)
		found.Reason, found.culprits = explanation.Reason, slices.Sorted(slices.Values(explanation.Culprits))
	}
	return found
}
