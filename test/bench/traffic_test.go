//go:build unix

package bench

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
)

const (
	blockPattern = `blk_-?\d+`
	// Every key has passMark. Each pass over the lines writes its own number in
	// place of the zeros, so that its keys are new ones.
	passMark    = "98700000"
	failureText = "ERROR ledger write failed: connection refused"
)

// traffic is a public log as OTLP requests, and a model of its training lines.
type traffic struct {
	modelPath, groupBy string
	// outage is healthy, but with a new error in place of each key's first line.
	healthy, outage *requests
}

// A format fills in the record of a line, and returns its service. If the
// line is to fail, it gets failureText for its message.
type format func(line string, fails func(key string) bool, record plog.LogRecord) (service string)

// loadHDFS has short lines of text, with the key in an attribute.
func loadHDFS(b *testing.B) *traffic {
	block := regexp.MustCompile(blockPattern)
	return loadTraffic(b, "raw/hdfs/train.log.gz", "raw/hdfs/test.log.gz", "block", func(line string, fails func(string) bool, record plog.LogRecord) string {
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
func loadPino(b *testing.B) *traffic {
	id, message := regexp.MustCompile(`"reqId":"\w{8}`), regexp.MustCompile(`"msg":".*"`)
	return loadTraffic(b, "recorded/node-pino/train.log.gz", "recorded/node-pino/healthy.log.gz", "reqId", func(line string, fails func(string) bool, record plog.LogRecord) string {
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
func loadTrainTicket(b *testing.B) *traffic {
	return loadTraffic(b, "raw/trainticket-faults/train.jsonl.gz", "raw/trainticket-faults/healthy.jsonl.gz", "trace_id", func(line string, fails func(string) bool, record plog.LogRecord) string {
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

func loadTraffic(b *testing.B, train, test, groupBy string, fill format) *traffic {
	never, seen := func(string) bool { return false }, map[string]bool{}
	first := func(key string) bool {
		defer func() { seen[key] = true }()
		return !seen[key]
	}
	t := &traffic{
		modelPath: filepath.Join(b.TempDir(), "model"), groupBy: groupBy,
		healthy: encodeRequests(b, test, fill, never), outage: encodeRequests(b, test, fill, first),
	}

	training := encodeRequests(b, train, fill, never)
	learner := startPipeline(b, t.modelPath, groupBy, "summary", map[string]any{"model::learn::duration": "4s", "sequence::idle_timeout": "1s"})
	training.send(b, learner.consume)
	require.Eventually(b, func() bool { _, err := os.Stat(t.modelPath); return err == nil }, 5*time.Minute, 100*time.Millisecond)
	return t
}

// requests is a log as OTLP requests of a thousand records.
type requests struct {
	encoded [][]byte
	marks   [][]int // where each request has passMark
	records int
	sent    atomic.Int64 // passes
}

func encodeRequests(b *testing.B, name string, fill format, fails func(string) bool) *requests {
	all, err := dataset.Lines(dataset.Path(b, name))
	require.NoError(b, err)
	r, mark := &requests{}, regexp.MustCompile(passMark)
	for lines := range slices.Chunk(all, 1000) {
		logs, byService := plog.NewLogs(), map[string]plog.LogRecordSlice{}
		for _, line := range lines {
			r.records++
			record := plog.NewLogRecord()
			record.SetObservedTimestamp(pcommon.Timestamp(1.8e18 + r.records))
			service := fill(line, fails, record)
			if _, known := byService[service]; !known {
				resource := logs.ResourceLogs().AppendEmpty()
				resource.Resource().Attributes().PutStr("service.name", service)
				byService[service] = resource.ScopeLogs().AppendEmpty().LogRecords()
			}
			record.MoveTo(byService[service].AppendEmpty())
		}
		request, err := (&plog.ProtoMarshaler{}).MarshalLogs(logs)
		require.NoError(b, err)
		var marks []int
		for _, match := range mark.FindAllIndex(request, -1) {
			marks = append(marks, match[0])
		}
		r.encoded, r.marks = append(r.encoded, request), append(r.marks, marks)
	}
	return r
}

// passes is enough of them for garbage to be collected on the time of its maker.
func (r *requests) passes() int { return 400_000/r.records + 1 }

func (r *requests) sendPasses(b *testing.B, consume func(plog.Logs) error) {
	for range r.passes() {
		r.send(b, consume)
	}
}

// send makes one pass over the lines.
func (r *requests) send(b *testing.B, consume func(plog.Logs) error) {
	pass := fmt.Sprintf("%s%05d", passMark[:3], r.sent.Add(1))
	var buffer []byte
	for i, request := range r.encoded {
		buffer = append(buffer[:0], request...)
		for _, at := range r.marks[i] {
			copy(buffer[at:], pass)
		}
		logs, err := (&plog.ProtoUnmarshaler{}).UnmarshalLogs(buffer)
		if err == nil {
			err = consume(logs)
		}
		if !assert.NoError(b, err) {
			b.FailNow()
		}
	}
}
