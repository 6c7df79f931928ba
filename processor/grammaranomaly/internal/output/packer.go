// Package output scores closed sequences and builds the batches that carry their
// verdicts.
package output

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/event"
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
}

// finding is all that is said about a sequence.
type finding struct {
	verdict.Verdict
	verdict.Explanation
	detected, partial bool
}

// Pack scores the sequences, and moves their records into batches.
func (p *Packer) Pack(sequences []*sequence.Sequence) []plog.Logs {
	out := builder{maxRecords: p.BatchRecords}
	scores := make([]float64, 0, len(sequences))
	var events []event.ID
	var detections, unseen int
	for _, s := range sequences {
		if s.Kind == sequence.Loose {
			for _, record := range s.Records {
				record.Log.MoveTo(out.append(record.Origin, record.Bytes))
			}
			continue
		}

		s.SortByTime()
		events = events[:0]
		for _, step := range s.Steps {
			events = append(events, step.Event)
		}
		found := p.judge(s, events)
		scores, unseen = append(scores, found.Score), unseen+found.Unseen
		if found.detected {
			detections++
		}
		if s.Kind == sequence.Held {
			annotate(&out, s, &found)
		} else {
			summarize(&out, s, &found, p.KeyIsTraceID)
		}
	}
	p.Metrics.Scored(scores, detections, unseen)
	return out.batches
}

func (p *Packer) judge(s *sequence.Sequence, events []event.ID) finding {
	found := finding{Verdict: s.Part.Score(events, s.Cut), partial: s.Partial()}
	if found.detected = found.Score >= p.Threshold; found.detected {
		found.Explanation = s.Part.Explain(events, s.Cut, s.Template)
	}
	p.Observe(s, found.detected)
	return found
}
