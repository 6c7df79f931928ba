package sdkshop

import (
	"io"
	"iter"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// Batches returns the records as SDKs export them, about once a second, each batch with
// the time of its last record.
func (l Log) Batches() iter.Seq2[time.Time, plog.Logs] {
	return func(yield func(time.Time, plog.Logs) bool) {
		for rest := l.Records; len(rest) > 0; {
			size := 1
			for size < len(rest) && rest[size].Time.Sub(rest[0].Time) < time.Second {
				size++
			}
			if !yield(rest[size-1].Time, batchOf(rest[:size])) {
				return
			}
			rest = rest[size:]
		}
	}
}

func batchOf(records []Record) plog.Logs {
	batch, byPod := plog.NewLogs(), map[Pod]plog.LogRecordSlice{}
	for _, r := range records {
		if _, ok := byPod[r.Pod]; !ok {
			resource := batch.ResourceLogs().AppendEmpty()
			attributes := resource.Resource().Attributes()
			attributes.PutStr("service.name", r.Pod.Service)
			attributes.PutStr("service.version", r.Pod.Version)
			attributes.PutStr("k8s.pod.name", r.Pod.Name)
			byPod[r.Pod] = resource.ScopeLogs().AppendEmpty().LogRecords()
		}
		r.copyTo(byPod[r.Pod].AppendEmpty())
	}
	return batch
}

func (r Record) copyTo(out plog.LogRecord) {
	out.SetTimestamp(pcommon.NewTimestampFromTime(r.Time))
	out.SetTraceID(r.Trace)
	out.SetSeverityNumber(r.Severity)
	out.SetSeverityText(strings.ToUpper(r.Severity.String()))
	out.Body().SetStr(r.Message)
	for _, a := range r.attributes {
		if a.text != "" {
			out.Attributes().PutStr(a.name, a.text)
		} else {
			out.Attributes().PutInt(a.name, int64(a.number))
		}
	}
}

// WriteOTLP writes the log as the Collector's file exporter would: a batch a line.
func (l Log) WriteOTLP(w io.Writer) error {
	for _, batch := range l.Batches() {
		line, err := (&plog.JSONMarshaler{}).MarshalLogs(batch)
		if err != nil {
			return err
		}
		if _, err := w.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return nil
}
