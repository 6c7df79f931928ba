package grammaranomaly

import (
	"context"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/xpdata/pref"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/forward"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/modelsource"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// passOn forwards a batch whose records wait for no verdict. It goes out as it is, which
// costs no room and no storage. Only if the next consumer fails or is slow do we take it
// into our care, since an SDK would soon drop it.
func (p *logsProcessor) passOn(ctx context.Context, id tenant.ID, logs plog.Logs, state *modelsource.State) error {
	records := logs.LogRecordCount()
	if records == 0 {
		return nil
	}
	if !p.outbox.MayCall(id, logs) {
		return p.takeOver(ctx, id, logs, nil, state)
	}

	original := preserve(logs)
	pref.RefLogs(logs) // the call may outlast the sender's, so a collector that pools batches must wait
	call := p.outbox.Call(ctx, logs)
	if !answersPromptly(call) || forward.IsRetryable(call.Err) {
		// pdata cannot decode a record that is nested very deeply. The sender then has to wait.
		if kept := original(); kept.LogRecordCount() == records && p.takeOver(ctx, id, kept, call, state) == nil {
			return nil
		}
		defer context.AfterFunc(ctx, call.Cancel)()
		<-call.Answered
	}
	pref.UnrefLogs(logs)
	if call.Err == nil {
		p.metrics.Out(records)
	}
	return call.Err
}

func answersPromptly(call *forward.Call) bool {
	timer := time.NewTimer(forward.SenderWait)
	defer timer.Stop()
	select {
	case <-call.Answered:
		return true
	case <-timer.C:
		return false
	}
}

// preserve returns a way back to the batch as it is now. Encoding is the cheapest copy.
//
// Capabilities speaks only for the next consumer. One further on, such as batch behind
// memory_limiter, may be changing the records at the very time when a slow call is taken over.
func preserve(logs plog.Logs) func() plog.Logs {
	if logs.IsReadOnly() {
		return func() plog.Logs { return logs }
	}
	encoded, _ := (&plog.ProtoMarshaler{}).MarshalLogs(logs) // never fails
	return func() plog.Logs {
		decoded, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(encoded)
		if err != nil {
			return plog.NewLogs()
		}
		return decoded
	}
}

// takeOver queues a copy of logs, if there is room. A call that is under way counts as its first attempt.
func (p *logsProcessor) takeOver(ctx context.Context, id tenant.ID, logs plog.Logs, call *forward.Call, state *modelsource.State) (err error) {
	if err := p.buffer.Enter(id); err != nil {
		return forward.Busy(err)
	}
	defer func() { p.buffer.LeaveUnkeyed(id, err != nil) }()
	if err := p.buffer.AwaitRoom(ctx, id); err != nil {
		return forward.Busy(err)
	}
	chunks := []buffer.Chunk{p.reader.Unscored(logs)}
	undo, err := p.store(id, chunks, state)
	if err != nil {
		return forward.Busy(err)
	}
	if !p.change(func() []*buffer.Sequence {
		if call == nil {
			p.outbox.Expect(id, chunks)
		}
		closed := p.buffer.Add(id, chunks)
		at := slices.IndexFunc(closed, func(s *buffer.Sequence) bool { return s.Kind == buffer.Unscored })
		p.outbox.Push([]*forward.Parcel{{Tenant: id, Sequence: closed[at], Records: closed[at].Records, Call: call}})
		return slices.Delete(closed, at, at+1)
	}) {
		undo()
		return errNotRunning
	}
	return nil
}
