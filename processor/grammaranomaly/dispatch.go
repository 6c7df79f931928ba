package grammaranomaly

import (
	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
)

// dispatch sends closed sequences on their way: to the learner, or through the
// scorer to the outbox.
func (p *logsProcessor) dispatch(closed []*buffer.Sequence) {
	if len(closed) == 0 {
		return
	}
	p.cuts.observe(closed, p.logger)
	var endings [buffer.Endings]int
	var learned, unjudged []*buffer.Sequence
	outgoing := closed[:0]
	for _, s := range closed {
		if s.Kind != buffer.Unscored {
			endings[s.Ending]++
		}
		switch {
		case s.Kind == buffer.Learning:
			learned = append(learned, s)
		case s.Kind != buffer.Unscored && !s.Partition.HasSequences():
			unjudged = append(unjudged, s)
		default:
			outgoing = append(outgoing, s)
		}
	}
	for ending, count := range endings {
		p.metrics.Closed(count, buffer.Ending(ending).String())
	}
	p.score(outgoing)
	p.learn(learned)
	p.passUnjudged(unjudged)
}

// passUnjudged is for the sequences of a partition that has none to judge them by. They
// are sampled, so that a refresh can learn it.
func (p *logsProcessor) passUnjudged(closed []*buffer.Sequence) {
	if len(closed) == 0 {
		return
	}
	var held, done []*forward.Parcel
	for _, s := range closed {
		if p.sampler != nil {
			p.sampler.Observe(s, s.ForVerdict(nil), nil, false)
		}
		p.metrics.Unscored(len(s.Steps), "learning")
		if parcel := (&forward.Parcel{Tenant: s.Tenant, Sequence: s, Records: s.Records}); s.Kind == buffer.Held {
			held = append(held, parcel)
		} else {
			done = append(done, parcel)
		}
	}
	p.outbox.Push(held)
	p.release(done, true)
}

func (p *logsProcessor) score(closed []*buffer.Sequence) {
	if len(closed) == 0 {
		return
	}
	results := p.scorer.Score(closed)
	drift := p.models.State().Drift
	parcels := make([]*forward.Parcel, len(results))
	for i := range results {
		result := &results[i]
		// An outage has its own alarm, and says nothing against the model.
		if result.Sequence.Kind != buffer.Unscored && !incident.Pages(result.IncidentKind) {
			drift.Observe(result.Sequence, result.Detected)
		}
		parcels[i] = result.Parcel()
	}
	p.outbox.Push(parcels)
}

func (p *logsProcessor) learn(closed []*buffer.Sequence) {
	if len(closed) == 0 {
		return
	}
	if learner := p.models.State().Learner; learner != nil {
		learner.Add(closed)
	}
	p.buffer.Release(closed)
}

// release frees the memory and the storage of what the outbox is done with.
func (p *logsProcessor) release(parcels []*forward.Parcel, delivered bool) {
	sequences := make([]*buffer.Sequence, 0, len(parcels))
	for _, parcel := range parcels {
		if parcel.Sequence != nil {
			sequences = append(sequences, parcel.Sequence)
		}
	}
	if delivered && p.journal != nil {
		p.journal.Release(sequences)
	}
	p.buffer.Release(sequences)
}
