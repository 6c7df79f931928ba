package grammaranomaly

import (
	"cmp"
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/modelsource"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

var errNotRunning = forward.Busy(errors.New("the grammar_anomaly processor is not running"))

// ConsumeLogs takes a batch whole or refuses it whole. Everything that can fail
// comes before the buffer changes, so a sender's retry counts no event twice.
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
	if p.config.Sequence.namesKey() || !p.readSettings(state).Watches {
		p.unscored.observe(batch, logs, p.logger)
	}
	if p.sampler != nil {
		p.models.Notice(batch.Unknown)
	} else {
		p.unscored.tellUnknown(batch, state.Settings.PartitionBy, p.logger)
	}

	id := tenant.FromContext(ctx, p.config.MetadataKeys)
	var err error
	if len(batch.Chunks) == 0 {
		p.buffer.Prepare(id, batch)
		leave := p.buffer.Bypass(id)
		err = p.passOn(ctx, id, logs, state)
		leave(forward.IsRetryable(err))
		if !forward.IsRetryable(err) {
			p.watch(id, batch, state)
		}
	} else {
		err = p.admit(ctx, id, logs, batch, state)
	}
	if err != nil {
		p.metrics.Refused(records)
		if p.scorer.Incidents != nil && forward.IsRetryable(err) {
			p.scorer.Incidents.Interrupt(id)
		}
		return err
	}

	p.metrics.In(records)
	for reason, skipped := range batch.Skipped {
		p.metrics.Unscored(skipped, buffer.Skip(reason).String())
		records -= skipped
	}
	if state.Learner != nil {
		p.metrics.Unscored(records, "learning")
	}
	return nil
}

func (p *logsProcessor) readSettings(state *modelsource.State) buffer.ReadSettings {
	settings := buffer.ReadSettings{
		Kind:           buffer.Held,
		EventAttribute: state.Settings.Event.Attribute,
		PartitionBy:    state.Settings.PartitionBy,
		SourceField:    cmp.Or(p.config.sourceField(), state.Settings.Input.SourceField, logrecord.DefaultSourceField),
		Window:         state.Settings.Window,
		Model:          state.Model,
		Watches:        state.Learner != nil || p.scorer.Incidents != nil && (p.sampler != nil || state.Model.HasActivity()),
	}
	if state.Learner != nil {
		settings.Kind = buffer.Learning
	} else if p.config.Mode == modeSummary {
		settings.Kind = buffer.Summarized
	}
	return settings
}

func (p *logsProcessor) read(ctx context.Context, logs plog.Logs, state *modelsource.State) *buffer.Batch {
	batch := p.reader.Read(ctx, logs, p.readSettings(state))
	if state.Learner != nil {
		state.Learner.Draft(batch)
	}
	if p.sampler != nil {
		p.sampler.Note(batch.Chunks)
	}
	// Until their partition was new, these records went by unnoticed.
	if recently := time.Now().Add(-p.config.Sequence.IdleTimeout); len(state.NewPartitions) > 0 && state.Since.After(recently) {
		for i := range batch.Chunks {
			batch.Chunks[i].Incomplete = state.NewPartitions[batch.Chunks[i].PartitionName].After(recently)
		}
	}
	return batch
}

// admit adds a batch's chunks to the buffer, if the batch can be accepted.
func (p *logsProcessor) admit(ctx context.Context, id tenant.ID, logs plog.Logs, batch *buffer.Batch, state *modelsource.State) (err error) {
	if err := p.buffer.Enter(id); err != nil {
		return forward.Busy(err)
	}
	defer func() { p.buffer.Leave(id, forward.IsRetryable(err)) }()

	if err := p.buffer.AwaitRoom(ctx, id); err != nil {
		return forward.Busy(err)
	}
	p.buffer.Prepare(id, batch)
	chunks := batch.Chunks
	undo, err := p.store(id, chunks, state)
	if err != nil {
		return forward.Busy(err)
	}

	if batch.Kind == buffer.Held {
		p.watch(id, batch, state)
		if !p.add(id, chunks) {
			undo()
			return errNotRunning
		}
		return nil
	}
	err = p.passOn(ctx, id, logs, state)
	if forward.IsRetryable(err) {
		undo()
		return err
	}
	// Records refused for good will not come again, and still tell what happened.
	p.watch(id, batch, state)
	p.add(id, chunks)
	return err
}

// add reports false if Shutdown has frozen the buffer.
func (p *logsProcessor) add(id tenant.ID, chunks []buffer.Chunk) bool {
	return p.change(func() []*buffer.Sequence {
		p.outbox.Expect(id, chunks)
		return p.buffer.Add(id, chunks)
	})
}

// change runs a change to the buffer and dispatches what that closes, unless the
// buffer is frozen. So Shutdown finds every accepted record in the buffer or the outbox.
func (p *logsProcessor) change(apply func() (closed []*buffer.Sequence)) bool {
	p.changing.RLock()
	defer p.changing.RUnlock()
	if !p.frozen {
		p.dispatch(apply())
		p.unblockBacklogs()
	}
	return !p.frozen
}

// unblockBacklogs cuts the oldest sequences while what waits behind them takes their room.
func (p *logsProcessor) unblockBacklogs() {
	for waiting := p.outbox.WaitingBytes(); waiting > 0; waiting = p.outbox.WaitingBytes() {
		closed := p.buffer.CutOldest(waiting)
		if len(closed) == 0 {
			return
		}
		p.dispatch(closed)
	}
}
