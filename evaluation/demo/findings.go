package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// A request is its records as the collector wrote them.
type request struct {
	id      string
	records []plog.LogRecord
}

var requestID = regexp.MustCompile(synthetic.KeyPattern)

// readOutput reads the finished lines of the file exporter's output, and counts the records.
func readOutput(path string) (requests []request, records int, err error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, 0, err
	}
	index := map[string]int{}
	for line := range bytes.Lines(data[:bytes.LastIndexByte(data, '\n')+1]) {
		logs, err := (&plog.JSONUnmarshaler{}).UnmarshalLogs(line)
		if err != nil {
			return nil, 0, fmt.Errorf("%s: %w", path, err)
		}
		records += logs.LogRecordCount()
		for _, resource := range logs.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				for _, record := range scope.LogRecords().All() {
					id := requestID.FindString(record.Body().Str())
					if _, ok := index[id]; !ok {
						index[id] = len(requests)
						requests = append(requests, request{id: id})
					}
					requests[index[id]].records = append(requests[index[id]].records, record)
				}
			}
		}
	}
	return requests, records, nil
}

func attribute(record plog.LogRecord, name string) string {
	value, ok := record.Attributes().Get("anomaly." + name)
	switch {
	case !ok:
		return ""
	case value.Type() == pcommon.ValueTypeDouble:
		return fmt.Sprintf("%.2f", value.Double())
	}
	return value.AsString()
}

// show prints the detected requests. It fails if a planted fault is not among them.
func show(requests []request, planted map[string]synthetic.Fault) error {
	found, falseAlarms := 0, 0
	for _, r := range requests {
		first := r.records[0]
		if attribute(first, "detected") != "true" {
			continue
		}
		if _, ok := planted[r.id]; ok {
			found++
		} else {
			falseAlarms++
		}
		fmt.Printf("\n   %s  anomaly.score=%s  anomaly.info=%s  anomaly.density=%s\n   anomaly.reason: %s\n",
			r.id, attribute(first, "score"), attribute(first, "info"), attribute(first, "density"), attribute(first, "reason"))
		for _, record := range r.records {
			mark := " "
			if attribute(record, "culprit") == "true" {
				mark = ">"
			}
			fmt.Printf("     %s %s\n", mark, record.Body().Str())
		}
	}
	fmt.Printf("\nFound %d of %d faulty requests, with %d false alarms among the other %d.\n", found, len(planted), falseAlarms, len(requests)-len(planted))
	if found < len(planted) {
		return errors.New("a faulty request was missed")
	}
	return nil
}
