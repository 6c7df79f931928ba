package traffic

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
)

// loadShop has records as the OpenTelemetry SDK sends them, with constant messages and the
// rest in attributes, and nginx's lines, which have no key.
func loadShop(b *testing.B) *Traffic {
	const folder = "recorded/otel-shop/"
	faults, err := dataset.Lines(dataset.Path(b, folder+"faults.tsv"))
	require.NoError(b, err)
	firstFault, err := time.Parse(time.RFC3339, strings.Fields(faults[1])[0])
	require.NoError(b, err)
	return &Traffic{
		GroupBy:  "trace_id",
		Training: joinRequests(b, folder+"train.otlp.jsonl.gz", firstFault, false),
		Healthy:  joinRequests(b, folder+"test.otlp.jsonl.gz", firstFault, false),
		Outage:   joinRequests(b, folder+"test.otlp.jsonl.gz", firstFault, true),
	}
}

// joinRequests puts recorded requests together as the batch processor does, so that each keeps its resource.
func joinRequests(b *testing.B, name string, until time.Time, fails bool) *Requests {
	lines, err := dataset.Lines(dataset.Path(b, name))
	require.NoError(b, err)
	r, joined, seen := &Requests{}, plog.NewLogs(), map[pcommon.TraceID]bool{}
	for _, line := range lines {
		logs, err := (&plog.JSONUnmarshaler{}).UnmarshalLogs([]byte(line))
		require.NoError(b, err)
		isOver := false
		EachRecord(logs, func(record plog.LogRecord) {
			isOver = isOver || record.ObservedTimestamp().AsTime().After(until)
			if trace := record.TraceID(); !trace.IsEmpty() {
				if fails && !seen[trace] {
					record.Body().SetStr(failureText)
					record.SetSeverityNumber(plog.SeverityNumberError)
				}
				seen[trace] = true
				copy(trace[:], passMark)
				record.SetTraceID(trace)
			}
		})
		if isOver {
			break
		}
		logs.ResourceLogs().MoveAndAppendTo(joined.ResourceLogs())
		if joined.LogRecordCount() >= requestRecords {
			r.add(b, joined)
			joined = plog.NewLogs()
		}
	}
	return r
}
