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
// good. It reports false if it has to give up.
func (o *Outbox) send(ctx context.Context, q *queue, logs plog.Logs, counted bool) bool {
	if ctx.Err() != nil {
		return false
	}
	left := logs.LogRecordCount()
	// Any consumer down the line may change or empty what it then refuses, and the
	// capabilities of the next one do not tell. Encoding is the cheapest copy.
	backup := encode(logs)
	stopping := o.stopping

	for attempt, backoff := 1, firstBackoff; ; attempt, backoff = attempt+1, min(2*backoff, maxBackoff) {
		err := o.Next.ConsumeLogs(ctx, logs)
		if err == nil {
			o.account(counted, left, 0)
			return true
		}
		permanent := consumererror.IsPermanent(err)
		o.Metrics.ForwardFailed(permanent)
		if part, ok := RefusedPart(err); ok && part.LogRecordCount() < left {
			o.account(counted, left-part.LogRecordCount(), 0)
			left, backup = part.LogRecordCount(), encode(part)
		}
		if !permanent {
			var decodeErr error
			if logs, decodeErr = (&plog.ProtoUnmarshaler{}).UnmarshalLogs(backup); decodeErr != nil {
				err, permanent = decodeErr, true
			}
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
				return false
			}
			stopping, backoff = nil, firstBackoff/2 // time is short now
		case <-ctx.Done():
			return false
		}
	}
}

func encode(logs plog.Logs) []byte {
	encoded, _ := (&plog.ProtoMarshaler{}).MarshalLogs(logs) // never fails
	return encoded
}
