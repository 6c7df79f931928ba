package output

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// MaxBatchBytes is the default limit on a Kafka message, and well under that on a
// gRPC request.
const MaxBatchBytes = 1_000_000

// builder fills batches up to their limits, with one resource for each origin.
type builder struct {
	maxRecords int
	batches    []plog.Logs

	// The rest is about the last batch.
	records, bytes int
	scopes         map[*origin.Origin]plog.ScopeLogs
	lastOrigin     *origin.Origin
	lastScope      plog.ScopeLogs
}

// append returns a new record that will encode to at most the given bytes.
func (b *builder) append(from *origin.Origin, bytes int) plog.LogRecord {
	const framingBytes = 16
	originBytes := len(from.Encoded()) + framingBytes
	if b.scopes == nil || b.records == b.maxRecords || b.bytes+bytes+originBytes > MaxBatchBytes {
		b.batches = append(b.batches, plog.NewLogs())
		b.records, b.bytes, b.scopes, b.lastOrigin = 0, 0, map[*origin.Origin]plog.ScopeLogs{}, nil
	}
	if from != b.lastOrigin {
		scope, ok := b.scopes[from]
		if !ok {
			scope = from.AppendTo(b.batches[len(b.batches)-1])
			b.scopes[from] = scope
			b.bytes += originBytes
		}
		b.lastOrigin, b.lastScope = from, scope
	}
	b.records, b.bytes = b.records+1, b.bytes+bytes
	return b.lastScope.LogRecords().AppendEmpty()
}
