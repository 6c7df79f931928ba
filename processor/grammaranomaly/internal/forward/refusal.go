package forward

import (
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog"
)

// IsRetryable reports whether there is an error, and another attempt may succeed.
func IsRetryable(err error) bool { return err != nil && !consumererror.IsPermanent(err) }

// refusedPart returns the records that an error names as the only ones refused.
// An error that joins several names none: where one exporter refused a part and
// another the whole, the whole must go again.
func refusedPart(err error) (plog.Logs, bool) {
	for {
		switch typed := err.(type) { //nolint:errorlint // errors.As would look inside joined errors
		case consumererror.Logs:
			part := typed.Data()
			return part, part != plog.Logs{} && part.LogRecordCount() > 0
		case interface{ Unwrap() error }:
			err = typed.Unwrap()
		case interface{ Unwrap() []error }:
			joined := typed.Unwrap()
			if len(joined) != 1 {
				return plog.Logs{}, false
			}
			err = joined[0]
		default:
			return plog.Logs{}, false
		}
	}
}
