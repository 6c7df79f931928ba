package e2e

import (
	"cmp"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

const idAttribute = "record.id"

// record is what a test sends. The collector must deliver it unchanged.
type record struct {
	ID       int
	Key      string
	Service  string
	Logger   string // the scope's name
	Level    string
	Body     string
	Time     pcommon.Timestamp
	Observed pcommon.Timestamp
	TraceID  pcommon.TraceID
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
	Tenant, IncidentID       string
	Others                   map[string]string // every other attribute of the record and its resource
}

// records numbers a log's records from firstID on.
func records(log synthetic.Log, firstID int) []record {
	out := make([]record, len(log.Records))
	for i, r := range log.Records {
		out[i] = record{
			ID: firstID + i, Key: r.RequestID, Service: cmp.Or(r.Service, "checkout"),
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

// startingAt moves records in time so that the first one is at start.
func startingAt(start time.Time, records []record) []record {
	return endingAt(start.Add(time.Duration(records[len(records)-1].Time-records[0].Time)), records)
}

var noon = time.Date(2026, time.March, 2, 12, 0, 0, 0, time.UTC)

// underWayAt moves each request in time so that the moment falls after its third
// line. It returns the records up to that moment, and those after it.
func underWayAt(moment time.Time, all []record) (heads, tails []record) {
	requests := map[string][]record{}
	for _, r := range all {
		requests[r.Key] = append(requests[r.Key], r)
	}
	const headLines = 3
	for _, request := range requests {
		tail := request[headLines:]
		heads = append(heads, endingAt(moment, slices.Clone(request[:headLines]))...)
		tails = append(tails, startingAt(moment.Add(time.Duration(tail[0].Time-request[headLines-1].Time)), tail)...)
	}
	inTimeOrder := func(a, b record) int { return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.ID, b.ID)) }
	slices.SortFunc(heads, inTimeOrder)
	slices.SortFunc(tails, inTimeOrder)
	return heads, tails
}

func toLogs(records []record) plog.Logs {
	logs := plog.NewLogs()
	services := map[string]plog.ResourceLogs{}
	loggers := map[[2]string]plog.LogRecordSlice{}
	for _, r := range records {
		resource, ok := services[r.Service]
		if !ok {
			resource = logs.ResourceLogs().AppendEmpty()
			resource.Resource().Attributes().PutStr("service.name", r.Service)
			services[r.Service] = resource
		}
		slice, ok := loggers[[2]string{r.Service, r.Logger}]
		if !ok {
			scope := resource.ScopeLogs().AppendEmpty()
			scope.Scope().SetName(r.Logger)
			slice = scope.LogRecords()
			loggers[[2]string{r.Service, r.Logger}] = slice
		}
		log := slice.AppendEmpty()
		log.SetTimestamp(r.Time)
		log.SetObservedTimestamp(r.Observed)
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

// deliveries returns every record but the reports of incidents.
func deliveries(logs plog.Logs) []delivery {
	out := make([]delivery, 0, logs.LogRecordCount())
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, log := range scope.LogRecords().All() {
				if log.EventName() == incidentEvent {
					continue
				}
				d := delivery{record: record{
					ID: -1, Logger: scope.Scope().Name(), Level: log.SeverityText(), Body: log.Body().AsString(),
					Time: log.Timestamp(), Observed: log.ObservedTimestamp(), TraceID: log.TraceID(),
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
	case "anomaly.incident.id":
		d.IncidentID = value.Str()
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
