package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// An incident is what either program says of one.
type incident struct {
	ID      string   `json:"id"`
	Kind    string   `json:"kind"`
	Source  string   `json:"source"`
	Reason  string   `json:"reason"`
	Common  []string `json:"common"`
	Records int      `json:"records"`
}

// parseIncidents reads the command line's output.
func parseIncidents(lines []byte) (incidents []incident, err error) {
	for line := range bytes.Lines(lines) {
		var one incident
		if err := json.Unmarshal(line, &one); err != nil {
			return nil, fmt.Errorf("the command line's incidents: %w", err)
		}
		incidents = append(incidents, one)
	}
	return incidents, nil
}

// output is what the collector wrote.
type output struct {
	// incidents has the latest word on each.
	incidents []incident
	requests  map[pcommon.TraceID][]record
	// records counts the shop's, in a request or not.
	records int
}

type record struct {
	plog.LogRecord
	service string
}

// readOutput reads the finished lines of the file exporter's output.
func readOutput(path string) (output, error) {
	out := output{requests: map[pcommon.TraceID][]record{}}
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return out, err
	}
	for line := range bytes.Lines(data[:bytes.LastIndexByte(data, '\n')+1]) {
		logs, err := (&plog.JSONUnmarshaler{}).UnmarshalLogs(line)
		if err != nil {
			return out, fmt.Errorf("%s: %w", path, err)
		}
		for _, resource := range logs.ResourceLogs().All() {
			service := attribute(resource.Resource().Attributes(), "service.name")
			for _, scope := range resource.ScopeLogs().All() {
				for _, one := range scope.LogRecords().All() {
					out.add(record{one, service})
				}
			}
		}
	}
	return out, nil
}

func (o *output) add(r record) {
	if r.EventName() != "grammar_anomaly.incident" {
		if o.records++; !r.TraceID().IsEmpty() {
			o.requests[r.TraceID()] = append(o.requests[r.TraceID()], r)
		}
		return
	}
	latest := incidentOf(r)
	o.incidents = append(slices.DeleteFunc(o.incidents, func(other incident) bool { return other.ID == latest.ID }), latest)
}

func incidentOf(r record) incident {
	const prefix = "anomaly.incident."
	in := incident{ID: r.get(prefix + "id"), Kind: r.get(prefix + "kind"), Source: r.get(prefix + "source"), Reason: r.Body().Str()}
	if records, ok := r.Attributes().Get(prefix + "records"); ok {
		in.Records = int(records.Int())
	}
	if common, ok := r.Attributes().Get(prefix + "common"); ok {
		for _, label := range common.Slice().All() {
			in.Common = append(in.Common, label.Str())
		}
	}
	return in
}

func (r record) get(name string) string { return attribute(r.Attributes(), name) }

func attribute(attributes pcommon.Map, name string) string {
	value, ok := attributes.Get(name)
	switch {
	case !ok:
		return ""
	case value.Type() == pcommon.ValueTypeDouble:
		return fmt.Sprintf("%.2f", value.Double())
	}
	return value.AsString()
}
