package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// showIncidents fails unless they are the deploy and then the outage, each with its source.
func showIncidents(w io.Writer, incidents []plog.LogRecord) error {
	began := func(record plog.LogRecord) time.Time {
		at, _ := time.Parse(time.RFC3339, attribute(record, "anomaly.incident.first_time"))
		return at
	}
	var got []string
	for _, record := range slices.SortedStableFunc(slices.Values(incidents), func(a, b plog.LogRecord) int { return began(a).Compare(began(b)) }) {
		fields := func(names ...string) string {
			for i, name := range names {
				names[i] = name + "=" + attribute(record, "anomaly.incident."+name)
			}
			return strings.Join(names, "  ")
		}
		fmt.Fprintf(w, "\n   %-4s  %s\n         %s\n         %s\n", record.SeverityText(), record.Body().Str(),
			fields("kind", "source", "sequences", "share", "normal_share"), fields("id", "first_time", "last_time"))
		got = append(got, attribute(record, "anomaly.incident.kind")+" in "+attribute(record, "anomaly.incident.source"))
	}
	if want := []string{"change in " + synthetic.Frontend, "fault in " + synthetic.Payments}; !slices.Equal(got, want) {
		return fmt.Errorf("the incidents are %q, but should be %q", got, want)
	}
	return nil
}

// showRequests prints the detected requests that the incidents do not account for.
// It fails if a faulty request was not detected.
func showRequests(w io.Writer, requests map[string][]plog.LogRecord, planted synthetic.Log) error {
	deployed := func(record plog.LogRecord) bool {
		return strings.HasPrefix(record.Body().Str(), synthetic.DeployedMessage)
	}
	byTime := func(a, b string) int { return cmp.Compare(requests[a][0].Timestamp(), requests[b][0].Timestamp()) }
	found, healthy, falseAlarms := 0, 0, 0
	for _, id := range slices.SortedFunc(maps.Keys(requests), byTime) {
		records := requests[id]
		_, faulty := planted.Faulty[id]
		if !faulty && (slices.Contains(planted.Failed, id) || slices.ContainsFunc(records, deployed)) {
			continue
		}
		detected := attribute(records[0], "anomaly.detected") == "true"
		if detected {
			showRequest(w, id, records)
		}
		switch {
		case faulty && detected:
			found++
		case detected:
			falseAlarms++
			healthy++
		case !faulty:
			healthy++
		}
	}
	fmt.Fprintf(w, "\nDetected %d of %d faulty requests, and %d of %d healthy ones.\n", found, len(planted.Faulty), falseAlarms, healthy)
	if found < len(planted.Faulty) {
		return errors.New("a faulty request was missed")
	}
	return nil
}

func showRequest(w io.Writer, id string, records []plog.LogRecord) {
	fmt.Fprintf(w, "\n   %s  score=%s  %s\n", id, attribute(records[0], "anomaly.score"), attribute(records[0], "anomaly.reason"))
	for _, record := range records {
		if attribute(record, "anomaly.culprit") == "true" {
			fmt.Fprintf(w, "   > %s %s %s: %s\n", record.Timestamp().AsTime().Format("15:04:05.000"), record.SeverityText(), attribute(record, "service.name"), record.Body().Str())
		}
	}
}
