package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// output is what the collector wrote.
type output struct {
	// incidents has the latest record of each.
	incidents []plog.LogRecord
	// requests has the records of each, by its id, and records counts them.
	requests map[string][]plog.LogRecord
	records  int
}

// readOutput reads the finished lines of the file exporter's output.
func readOutput(path string) (output, error) {
	out := output{requests: map[string][]plog.LogRecord{}}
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
			for _, scope := range resource.ScopeLogs().All() {
				for _, record := range scope.LogRecords().All() {
					out.add(record)
				}
			}
		}
	}
	return out, nil
}

func (o *output) add(record plog.LogRecord) {
	if record.EventName() != "grammar_anomaly.incident" {
		id := attribute(record, synthetic.KeyField)
		o.requests[id] = append(o.requests[id], record)
		o.records++
		return
	}
	const id = "anomaly.incident.id"
	if at := slices.IndexFunc(o.incidents, func(other plog.LogRecord) bool { return attribute(other, id) == attribute(record, id) }); at >= 0 {
		o.incidents[at] = record
		return
	}
	o.incidents = append(o.incidents, record)
}

func attribute(record plog.LogRecord, name string) string {
	value, ok := record.Attributes().Get(name)
	switch {
	case !ok:
		return ""
	case value.Type() == pcommon.ValueTypeDouble:
		return fmt.Sprintf("%.2f", value.Double())
	}
	return value.AsString()
}
