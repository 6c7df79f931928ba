package origin

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// Record is a log record in our care. The sender may still read it, so it is never changed.
type Record struct {
	Log    plog.LogRecord
	Origin *Origin
	// Bytes estimates its memory, which is more than its encoded size.
	Bytes int
}

// RecordBytes estimates the memory that holding a record takes.
func RecordBytes(record plog.LogRecord) int { return logrecord.Digest(record).Bytes }
