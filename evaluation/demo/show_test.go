package main

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

func recordWith(t *testing.T, attributes map[string]any) plog.LogRecord {
	t.Helper()
	record := plog.NewLogRecord()
	require.NoError(t, record.Attributes().FromRaw(attributes))
	return record
}

func TestFiguresAreRoundedAndNotCut(t *testing.T) {
	record := recordWith(t, map[string]any{"anomaly.density": 7.0 / 13, "anomaly.score": 12.5})
	assert.Equal(t, "0.54", attribute(record, "anomaly.density"))
	assert.Equal(t, "12.50", attribute(record, "anomaly.score"))
}

func TestTheDemoFailsOnAMissedOrExtraIncident(t *testing.T) {
	incident := func(kind, source string) plog.LogRecord {
		return recordWith(t, map[string]any{"anomaly.incident.kind": kind, "anomaly.incident.source": source})
	}
	deploy, outage := incident("change", synthetic.Frontend), incident("fault", synthetic.Payments)
	require.NoError(t, showIncidents(io.Discard, []plog.LogRecord{deploy, outage}))
	for _, wrong := range [][]plog.LogRecord{nil, {deploy}, {outage}, {deploy, outage, outage}, {deploy, incident("fault", synthetic.Frontend)}} {
		assert.Error(t, showIncidents(io.Discard, wrong))
	}
}

func TestTheDemoFailsOnAMissedRequest(t *testing.T) {
	planted := synthetic.Log{Faulty: map[string]synthetic.Fault{"req-1": synthetic.Slow}}
	for _, detected := range []bool{true, false} {
		requests := map[string][]plog.LogRecord{
			"req-1": {recordWith(t, map[string]any{"anomaly.detected": detected})},
			"req-2": {recordWith(t, map[string]any{"anomaly.detected": true})},
		}
		assert.Equal(t, detected, showRequests(io.Discard, requests, planted) == nil)
	}
}
