// Package traffic turns public logs into OTLP requests for the benchmarks.
package traffic

import (
	"encoding/hex"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

const (
	// BlockPattern finds the key in a line of HDFS.
	BlockPattern = `blk_-?\d+`
	// Every key has passMark. Each pass over the lines writes its own number in
	// place of the zeros, so that its keys are new ones.
	passMark    = "98700000"
	failureText = "ERROR ledger write failed: connection refused"
)

// Traffic is a public log.
type Traffic struct {
	GroupBy string
	// Outage is Healthy, but with a new error in place of each key's first line.
	Training, Healthy, Outage *Requests
}

// A Source loads one.
type Source struct {
	Name string
	Load func(*testing.B) *Traffic
}

// The sources.
var (
	HDFS        = Source{"hdfs", loadHDFS}
	Pino        = Source{"node-pino", loadPino}
	TrainTicket = Source{"trainticket", loadTrainTicket}
	Shop        = Source{"otel-shop", loadShop}
	All         = []Source{HDFS, Pino, TrainTicket, Shop}
)

// A format fills in the record of a line, and returns its service. If the
// line is to fail, it gets failureText for its message.
type format func(line string, fails func(key string) bool, record plog.LogRecord) (service string)

// loadHDFS has short lines of text, with the key in an attribute.
func loadHDFS(b *testing.B) *Traffic {
	block := regexp.MustCompile(BlockPattern)
	return load(b, "raw/hdfs/train.log.gz", "raw/hdfs/test.log.gz", "block", func(line string, fails func(string) bool, record plog.LogRecord) string {
		line = block.ReplaceAllStringFunc(line, func(id string) string { return "blk_" + passMark + id[len(id)-11:] })
		const layout = "060102 150405"
		at, err := time.Parse(layout, line[:len(layout)])
		require.NoError(b, err)
		key := block.FindString(line)
		if fails(key) {
			line = line[:len(layout)] + " 1 " + failureText + " for " + key
		}
		record.SetTimestamp(pcommon.NewTimestampFromTime(at))
		record.Body().SetStr(line)
		record.Attributes().PutStr("block", key)
		return "hdfs"
	})
}

// loadPino has lines of JSON as file_log and json_parser leave them: in the body, and
// again as attributes, with no timestamp.
func loadPino(b *testing.B) *Traffic {
	id, message := regexp.MustCompile(`"reqId":"\w{8}`), regexp.MustCompile(`"msg":".*"`)
	return load(b, "recorded/node-pino/train.log.gz", "recorded/node-pino/healthy.log.gz", "reqId", func(line string, fails func(string) bool, record plog.LogRecord) string {
		if fails(id.FindString(line)) {
			line = message.ReplaceAllString(strings.Replace(line, `"level":30`, `"level":50`, 1), `"msg":"`+failureText+`"`)
		}
		line = id.ReplaceAllString(line, `"reqId":"`+passMark)
		var fields map[string]any
		require.NoError(b, json.Unmarshal([]byte(line), &fields))
		for _, name := range slices.Sorted(maps.Keys(fields)) {
			require.NoError(b, record.Attributes().PutEmpty(name).FromRaw(fields[name]))
		}
		record.Body().SetStr(line)
		return "shop"
	})
}

// loadTrainTicket has long lines from many services, keyed by the trace id.
func loadTrainTicket(b *testing.B) *Traffic {
	return load(b, "raw/trainticket-faults/train.jsonl.gz", "raw/trainticket-faults/healthy.jsonl.gz", "trace_id", func(line string, fails func(string) bool, record plog.LogRecord) string {
		var fields struct {
			Time    time.Time
			Trace   string `json:"trace_id"`
			Service string `json:"service.name"`
			Message string
		}
		require.NoError(b, json.Unmarshal([]byte(line), &fields))
		var trace pcommon.TraceID
		_, err := hex.Decode(trace[:], []byte(fields.Trace))
		require.NoError(b, err)
		copy(trace[:], passMark)
		if fails(fields.Trace) {
			fields.Message = failureText
		}
		record.SetTraceID(trace)
		record.SetTimestamp(pcommon.NewTimestampFromTime(fields.Time))
		record.Body().SetStr(fields.Message)
		return fields.Service
	})
}

func load(b *testing.B, train, test, groupBy string, fill format) *Traffic {
	never, seen := func(string) bool { return false }, map[string]bool{}
	first := func(key string) bool {
		defer func() { seen[key] = true }()
		return !seen[key]
	}
	return &Traffic{
		GroupBy: groupBy, Training: encodeRequests(b, train, fill, never),
		Healthy: encodeRequests(b, test, fill, never), Outage: encodeRequests(b, test, fill, first),
	}
}

// encodeRequests gives each request one resource for each service.
func encodeRequests(b *testing.B, name string, fill format, fails func(string) bool) *Requests {
	all, err := dataset.Lines(dataset.Path(b, name))
	require.NoError(b, err)
	r := &Requests{}
	for lines := range slices.Chunk(all, requestRecords) {
		logs, byService := plog.NewLogs(), map[string]plog.LogRecordSlice{}
		for i, line := range lines {
			record := plog.NewLogRecord()
			service := fill(line, fails, record)
			written := logrecord.Record{Log: record}.WrittenAt()
			record.SetObservedTimestamp(pcommon.Timestamp(written + int64(r.Records+i)))
			if _, known := byService[service]; !known {
				resource := logs.ResourceLogs().AppendEmpty()
				resource.Resource().Attributes().PutStr("service.name", service)
				byService[service] = resource.ScopeLogs().AppendEmpty().LogRecords()
			}
			record.MoveTo(byService[service].AppendEmpty())
		}
		r.add(b, logs)
	}
	return r
}
