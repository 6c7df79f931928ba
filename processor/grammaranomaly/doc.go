//go:generate mdatagen metadata.yaml

// Package grammaranomaly is the grammar_anomaly processor for the OpenTelemetry
// Collector. It groups log records into sequences by a key, scores each against
// a grammar of normal behaviour, and adds anomaly.* attributes.
package grammaranomaly
