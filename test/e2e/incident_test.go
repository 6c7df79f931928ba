package e2e

import "go.opentelemetry.io/collector/pdata/plog"

const incidentEvent = "grammar_anomaly.incident"

// incident is a record that reports one.
type incident struct {
	ID, Kind, State, Source, Reason string
	Attributes                      map[string]any
}

func incidents(logs plog.Logs) []incident {
	var out []incident
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, log := range scope.LogRecords().All() {
				if log.EventName() == incidentEvent {
					out = append(out, incidentOf(log))
				}
			}
		}
	}
	return out
}

func incidentOf(log plog.LogRecord) incident {
	attributes := log.Attributes().AsRaw()
	text := func(name string) string {
		value, _ := attributes["anomaly.incident."+name].(string)
		return value
	}
	return incident{text("id"), text("kind"), text("state"), text("source"), log.Body().Str(), attributes}
}
