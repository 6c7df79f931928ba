package metrics

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/grammaranomaly/grammaranomaly/internal/incident"
)

const (
	// maxIncidentSeries is under the SDK's limit of 2,000, past which series lose their labels.
	maxIncidentSeries = 1000
	maxLabelRunes     = 256
)

// IncidentSeries is one series of incident_info.
type IncidentSeries struct {
	id, source, reason string
	kind               incident.Kind
}

func (s IncidentSeries) pages() bool { return incident.Pages(s.kind) }

// IncidentInfo has the series of one tracker's open incidents. The zero value has none.
type IncidentInfo struct {
	byID map[string]IncidentSeries
}

// Note takes in a report. An incident keeps the labels of its first report, since
// other labels would be another alert. Only a step up to a kind that pages changes them.
func (info *IncidentInfo) Note(r *incident.Report) {
	if r.State == incident.Resolved {
		delete(info.byID, r.ID)
		return
	}
	next := IncidentSeries{id: r.ID, kind: r.Kind, source: labelText(r.Source), reason: labelText(r.Reason)}
	if first, known := info.byID[r.ID]; known && (first.pages() || !next.pages()) {
		return
	}
	if info.byID == nil {
		info.byID = map[string]IncidentSeries{}
	}
	info.byID[r.ID] = next
}

// AppendSeries adds a series for each open incident.
func (info *IncidentInfo) AppendSeries(series []IncidentSeries) []IncidentSeries {
	for _, s := range info.byID {
		series = append(series, s)
	}
	return series
}

// labelText returns one short line of valid UTF-8: exporters refuse a series with other bytes.
func labelText(text string) string {
	var label strings.Builder
	runes := 0
	for _, r := range text {
		if runes++; runes > maxLabelRunes {
			return label.String() + "…"
		}
		if unicode.IsControl(r) {
			r = ' '
		}
		label.WriteRune(r)
	}
	return label.String()
}

// ObserveIncidents reports incident_info until Shutdown.
func (m *Metrics) ObserveIncidents(open func() []IncidentSeries) error {
	return m.builder.RegisterProcessorGrammarAnomalyIncidentInfoCallback(func(_ context.Context, observer metric.Int64Observer) error {
		for _, s := range shown(open()) {
			observer.Observe(1, metric.WithAttributes(m.name, attribute.String("id", s.id), attribute.String("kind", string(s.kind)),
				attribute.String("source", s.source), attribute.String("reason", s.reason)))
		}
		return nil
	})
}

// shown merges the equal series of several tenants or partitions. At the limit it
// keeps those that page, and the same ones at every collection.
func shown(series []IncidentSeries) []IncidentSeries {
	rank := func(s IncidentSeries) int {
		if s.pages() {
			return 0
		}
		return 1
	}
	slices.SortFunc(series, func(a, b IncidentSeries) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(a.id, b.id), cmp.Compare(a.kind, b.kind), cmp.Compare(a.source, b.source), cmp.Compare(a.reason, b.reason))
	})
	series = slices.Compact(series)
	return series[:min(len(series), maxIncidentSeries)]
}
