package grammaranomaly

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/intake"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/modelsource"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

var errNotRunning = errors.New("the grammar_anomaly processor is not running")

// ConsumeLogs takes a batch whole or refuses it whole. Everything that can fail
// comes before the table changes, so a sender's retry counts no event twice.
func (p *logsProcessor) ConsumeLogs(ctx context.Context, logs plog.Logs) error {
	p.mu.Lock()
	if p.stop == nil {
		p.mu.Unlock()
		return errNotRunning
	}
	p.working.Add(1)
	p.mu.Unlock()
	defer p.working.Done()

	records, state := logs.LogRecordCount(), p.models.State()
	batch := p.read(ctx, logs, state)
	defer batch.Release()
	p.unscored.observe(batch, logs, p.logger)

	var err error
	if len(batch.Chunks) == 0 {
		leave := p.table.Bypass(tenant.FromContext(ctx, p.config.MetadataKeys))
		err = p.passOn(ctx, logs)
		leave(isRetryable(err))
	} else {
		err = p.admit(ctx, logs, batch.Chunks, state)
	}
	if err != nil {
		p.metrics.Refused(records)
		return err
	}

	p.metrics.In(records)
	for reason, skipped := range batch.Skipped {
		p.metrics.Unscored(skipped, intake.Skip(reason).String())
		records -= skipped
	}
	if state.Learner != nil {
		p.metrics.Unscored(records, "learning")
	}
	return nil
}

func (p *logsProcessor) read(ctx context.Context, logs plog.Logs, state *modelsource.State) *intake.Batch {
	lens := intake.Lens{Kind: sequence.Held, EventAttribute: state.Settings.Event.Attribute, PartitionBy: state.Settings.PartitionBy, Model: state.Model}
	if state.Learner != nil {
		lens.Kind = sequence.Learning
	} else if p.config.Mode == modeSummary {
		lens.Kind = sequence.Summarized
	}
	batch := p.reader.Read(ctx, logs, lens)

	if state.Learner != nil && len(batch.Chunks) > 0 {
		state.Learner.Draft(batch.Chunks)
	}
	// Until their part was new, these records went by unnoticed.
	if recently := time.Now().Add(-p.config.Sequence.IdleTimeout); len(state.NewParts) > 0 && state.Since.After(recently) {
		for i := range batch.Chunks {
			batch.Chunks[i].Incomplete = state.NewParts[batch.Chunks[i].PartName].After(recently)
		}
	}
	return batch
}

// admit adds a batch's chunks to the table, if the batch can be accepted.
func (p *logsProcessor) admit(ctx context.Context, logs plog.Logs, chunks []sequence.Chunk, state *modelsource.State) (err error) {
	id := tenant.FromContext(ctx, p.config.MetadataKeys)
	if err := p.table.Enter(id); err != nil {
		return err
	}
	defer func() { p.table.Leave(id, isRetryable(err)) }()

	held := chunks[0].Kind == sequence.Held
	if held {
		// Records that pass on at once bring their own answer from the next consumer.
		if err := p.outbox.Failure(id); err != nil {
			return err
		}
	}
	if err := p.table.AwaitRoom(ctx, id); err != nil {
		return err
	}
	if p.reader.EndWhen != nil {
		chunks = p.table.SplitOffLate(id, chunks)
	}
	undo, err := p.store(id, chunks, state)
	if err != nil {
		return err
	}

	if held {
		if !p.add(id, chunks) {
			undo()
			return errNotRunning
		}
		// The records are ours now, and outlive whatever the sender does to its batch.
		logs.ResourceLogs().MoveAndAppendTo(plog.NewResourceLogsSlice())
		return nil
	}
	if err = p.passOnWhole(ctx, id, logs, state); isRetryable(err) {
		undo()
		return err
	}
	// Records refused for good will not come again, and still tell what happened.
	p.add(id, chunks)
	return err
}

// add reports false if Shutdown has sealed the table.
func (p *logsProcessor) add(id tenant.ID, chunks []sequence.Chunk) bool {
	return p.change(func() []*sequence.Sequence { return p.table.Add(id, chunks) })
}

// change runs a change to the table and dispatches what that closes, unless the
// table is sealed. So Shutdown finds every accepted record in the table or the outbox.
func (p *logsProcessor) change(table func() (closed []*sequence.Sequence)) bool {
	p.sealing.RLock()
	defer p.sealing.RUnlock()
	if !p.sealed {
		p.dispatch(table())
	}
	return !p.sealed
}

// passOnWhole passes logs on. If only a part is refused, we retry that ourselves:
// whether the sender would repeat the part or the whole, we could not know.
func (p *logsProcessor) passOnWhole(ctx context.Context, id tenant.ID, logs plog.Logs, state *modelsource.State) error {
	records := logs.LogRecordCount()
	err := p.passOn(ctx, logs)
	part, ok := forward.RefusedPart(err)
	if !ok || !isRetryable(err) || part.LogRecordCount() >= records {
		return err
	}
	loose := []sequence.Chunk{p.reader.Loose(part)}
	undo, storeErr := p.store(id, loose, state)
	if storeErr != nil {
		return err
	}
	if !p.add(id, loose) {
		undo()
		return err
	}
	p.metrics.Out(records - part.LogRecordCount())
	return nil
}

func (p *logsProcessor) passOn(ctx context.Context, logs plog.Logs) error {
	records := logs.LogRecordCount()
	err := p.next.ConsumeLogs(ctx, logs)
	if err != nil {
		p.metrics.ForwardFailed(consumererror.IsPermanent(err))
		return err
	}
	p.metrics.Out(records)
	return nil
}

func isRetryable(err error) bool { return err != nil && !consumererror.IsPermanent(err) }

// dispatch sends closed sequences to the learner or the outbox.
func (p *logsProcessor) dispatch(closed []*sequence.Sequence) {
	if len(closed) == 0 {
		return
	}
	var causes [sequence.Causes]int
	var lessons []*sequence.Sequence
	outgoing := closed[:0]
	for _, s := range closed {
		if s.Kind != sequence.Loose {
			causes[s.Cause]++
		}
		if s.Kind == sequence.Learning {
			lessons = append(lessons, s)
		} else {
			outgoing = append(outgoing, s)
		}
	}
	for cause, count := range causes {
		p.metrics.Closed(count, sequence.Cause(cause).String())
	}
	p.outbox.Push(outgoing)
	if len(lessons) > 0 {
		if learner := p.models.State().Learner; learner != nil {
			learner.Add(lessons)
		}
		p.table.Settle(lessons)
	}
}

// settle forgets sequences that the outbox is done with.
func (p *logsProcessor) settle(sequences []*sequence.Sequence, delivered bool) {
	if delivered && p.journal != nil {
		p.journal.Release(sequences)
	}
	p.table.Settle(sequences)
}
