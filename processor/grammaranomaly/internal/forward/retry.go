package forward

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.uber.org/zap"
)

const (
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 5 * time.Second
	// quietAttempts is how often a batch may fail before its tenant's senders are
	// told. With the backoff that takes about three seconds.
	quietAttempts = 6
)

// send offers a batch until the next consumer has taken it or refused it for
// good. Each attempt gets a fresh one from build. It reports false if it has to
// give up.
func (o *Outbox) send(ctx context.Context, q *queue, build func() plog.Logs, counted bool) bool {
	stopping := o.stopping
	for attempt, backoff := 1, firstBackoff; ctx.Err() == nil; attempt, backoff = attempt+1, min(2*backoff, maxBackoff) {
		logs := build()
		left := logs.LogRecordCount()
		err := o.Next.ConsumeLogs(ctx, logs)
		if err == nil {
			o.account(counted, left, 0)
			return true
		}
		permanent := consumererror.IsPermanent(err)
		o.Metrics.ForwardFailed(permanent)
		if part, ok := RefusedPart(err); ok && part.LogRecordCount() < left {
			o.account(counted, left-part.LogRecordCount(), 0)
			kept := clone(part)
			left, build = kept.LogRecordCount(), func() plog.Logs { return clone(kept) }
		}
		if permanent {
			o.Logger.Error("The next consumer refused records for good; they are dropped", zap.Int("records", left), zap.Error(err))
			o.account(counted, 0, left)
			return true
		}

		o.Logger.Warn("The next consumer refused records; retrying", zap.Int("records", left), zap.Error(err))
		if attempt == quietAttempts {
			defer o.markFailing(q, err)()
		}
		select {
		case <-time.After(backoff):
		case <-stopping:
			if o.Durable {
				o.cancel() // storage keeps the records for the next start
			}
			stopping, backoff = nil, firstBackoff/2 // time is short now
		case <-ctx.Done():
		}
	}
	return false
}

func clone(logs plog.Logs) plog.Logs {
	copied := plog.NewLogs()
	logs.CopyTo(copied)
	return copied
}
