package e2e

import (
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

const idAttribute = "record.id"

// record is what a test sends. The collector must deliver it unchanged.
type record struct {
	ID      int
	Key     string
	Service string
	Level   string
	Body    string
	Time    pcommon.Timestamp
	TraceID pcommon.TraceID
}

// verdict is what the collector's attributes and the command line's JSON share.
type verdict struct {
	Info     int64
	Density  float64
	Score    float64
	Detected bool
	Reason   string
}

// delivery is a record as the backend got it.
type delivery struct {
	record
	verdict
	Scored, Partial, Culprit bool
	Tenant                   string
	Others                   map[string]string // every other attribute of the record and its resource
}

// records numbers a log's records from firstID on.
func records(log synthetic.Log, firstID int) []record {
	out := make([]record, len(log.Records))
	for i, r := range log.Records {
		out[i] = record{
			ID: firstID + i, Key: r.RequestID, Service: "checkout",
			Level: r.Level, Body: r.Message, Time: pcommon.NewTimestampFromTime(r.Time),
		}
	}
	return out
}

// endingAt moves records in time so that the last one is at end.
func endingAt(end time.Time, records []record) []record {
	shift := pcommon.NewTimestampFromTime(end) - records[len(records)-1].Time
	for i := range records {
		records[i].Time += shift
	}
	return records
}

func toLogs(records []record) plog.Logs {
	logs := plog.NewLogs()
	services := map[string]plog.LogRecordSlice{}
	for _, r := range records {
		slice, ok := services[r.Service]
		if !ok {
			resource := logs.ResourceLogs().AppendEmpty()
			resource.Resource().Attributes().PutStr("service.name", r.Service)
			slice = resource.ScopeLogs().AppendEmpty().LogRecords()
			services[r.Service] = slice
		}
		log := slice.AppendEmpty()
		log.SetTimestamp(r.Time)
		log.SetSeverityText(r.Level)
		log.SetTraceID(r.TraceID)
		log.Body().SetStr(r.Body)
		log.Attributes().PutInt(idAttribute, int64(r.ID))
		if r.Key != "" {
			log.Attributes().PutStr(synthetic.KeyField, r.Key)
		}
	}
	return logs
}

func deliveries(logs plog.Logs) []delivery {
	out := make([]delivery, 0, logs.LogRecordCount())
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, log := range scope.LogRecords().All() {
				d := delivery{record: record{
					ID: -1, Level: log.SeverityText(), Body: log.Body().AsString(), Time: log.Timestamp(), TraceID: log.TraceID(),
				}}
				for name, value := range resource.Resource().Attributes().All() {
					d.setResourceAttribute(name, value)
				}
				for name, value := range log.Attributes().All() {
					d.setAttribute(name, value)
				}
				out = append(out, d)
			}
		}
	}
	return out
}

func (d *delivery) setResourceAttribute(name string, value pcommon.Value) {
	switch name {
	case "service.name":
		d.Service = value.Str()
	case "tenant":
		d.Tenant = value.Str()
	default:
		d.setOther(name, value)
	}
}

// setAttribute reads each value as its documented type, so that another type
// shows as a zero.
func (d *delivery) setAttribute(name string, value pcommon.Value) {
	switch name {
	case idAttribute:
		d.ID = int(value.Int())
	case synthetic.KeyField:
		d.Key = value.Str()
	case "anomaly.info":
		d.Info, d.Scored = value.Int(), true
	case "anomaly.density":
		d.Density = value.Double()
	case "anomaly.score":
		d.Score = value.Double()
	case "anomaly.detected":
		d.Detected = value.Bool()
	case "anomaly.reason":
		d.Reason = value.Str()
	case "anomaly.culprit":
		d.Culprit = value.Bool()
	case "anomaly.partial":
		d.Partial = value.Bool()
	default:
		d.setOther(name, value)
	}
}

func (d *delivery) setOther(name string, value pcommon.Value) {
	if d.Others == nil {
		d.Others = map[string]string{}
	}
	d.Others[name] = value.AsString()
}
