package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic/sdkshop"
)

// showRequests prints a healthy checkout and the one that was charged twice. It fails if
// that one was not detected, or if any request's record lacks its figures.
func showRequests(w io.Writer, found output, sent sdkshop.Log) error {
	byTime := func(a, b record) int { return cmp.Compare(a.Timestamp(), b.Timestamp()) }
	hit := slices.Concat(slices.Collect(maps.Values(sent.Hit))...)
	var checkouts [][]record
	var traced, healthy, falseAlarms int
	for trace, records := range found.requests {
		if slices.ContainsFunc(records, func(r record) bool { return r.get("anomaly.info") == "" || r.get("anomaly.density") == "" }) {
			return fmt.Errorf("a record of the trace %s lacks anomaly.info or anomaly.density", trace)
		}
		slices.SortFunc(records, byTime)
		if traced += len(records); slices.Contains(hit, trace) {
			continue
		}
		if healthy++; isDetected(records) {
			falseAlarms++
		} else if records[0].get("http.route") == "/checkout" {
			checkouts = append(checkouts, records)
		}
	}
	var twice pcommon.TraceID
	if traces := sent.Hit[sdkshop.DoubleCharge]; len(traces) > 0 {
		twice = traces[0]
	}
	if len(checkouts) == 0 || !isDetected(found.requests[twice]) {
		return errors.New("the double charge was not told from a healthy checkout")
	}
	showRequest(w, "A healthy checkout:", slices.MinFunc(checkouts, func(a, b []record) int { return byTime(a[0], b[0]) }))
	showRequest(w, "A customer is charged twice, and no line is an error:", found.requests[twice])
	fmt.Fprintf(w, "\n   All %d records came out, and the %d that have a trace id have both figures.\n   %d of the %d healthy requests were marked as detected.\n",
		found.records, traced, falseAlarms, healthy)
	return nil
}

func isDetected(records []record) bool {
	return len(records) > 0 && records[0].get("anomaly.detected") == "true"
}

func showRequest(w io.Writer, title string, records []record) {
	fmt.Fprintf(w, "\n   %s\n", title)
	for _, r := range records {
		fmt.Fprintf(w, "     %-9s %-18s", r.service, r.Body().Str())
		for _, name := range []string{"anomaly.info", "anomaly.density", "anomaly.culprit"} {
			if value := r.get(name); value != "" {
				fmt.Fprintf(w, "  %s=%s", name, value)
			}
		}
		fmt.Fprintln(w)
	}
	if isDetected(records) {
		fmt.Fprintf(w, "     -> anomaly.detected=true  anomaly.reason: %s\n", records[0].get("anomaly.reason"))
	}
}
