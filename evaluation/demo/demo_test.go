package main

import (
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic/sdkshop"
)

func recordWith(t *testing.T, attributes map[string]any) record {
	t.Helper()
	r := record{LogRecord: plog.NewLogRecord()}
	require.NoError(t, r.Attributes().FromRaw(attributes))
	return r
}

func TestFiguresAreRoundedAndNotCut(t *testing.T) {
	r := recordWith(t, map[string]any{"anomaly.density": 7.0 / 13, "anomaly.score": 12.5})
	assert.Equal(t, "0.54", r.get("anomaly.density"))
	assert.Equal(t, "12.50", r.get("anomaly.score"))
}

func TestTheDemoFailsOnAMissedOrExtraIncident(t *testing.T) {
	planted := map[sdkshop.Event]sdkshop.Span{sdkshop.ShippingDown: {}, sdkshop.FullDisk: {}, sdkshop.DoubleCharge: {}}
	show := func(found ...incident) error { return showIncidents(io.Discard, planted, found, time.Duration.String) }
	down := incident{Kind: "fault", Source: sdkshop.Shipping}
	full := incident{Kind: "fault", Source: sdkshop.Accounts, Common: []string{"k8s.pod.name=" + sdkshop.FullPod}}
	require.NoError(t, show(full, down))
	for name, wrong := range map[string][]incident{
		"none":         nil,
		"one missing":  {down},
		"one twice":    {down, full, full},
		"wrong source": {full, {Kind: "fault", Source: sdkshop.Frontend}},
		"wrong kind":   {full, {Kind: "silent", Source: sdkshop.Shipping}},
		"no pod":       {down, {Kind: "fault", Source: sdkshop.Accounts}},
	} {
		assert.Error(t, show(wrong...), name)
	}
}

func TestTheDemoFailsOnAMissedRequestOrFigure(t *testing.T) {
	healthy, twice := pcommon.TraceID{1}, pcommon.TraceID{2}
	sent := sdkshop.Log{Hit: map[sdkshop.Event][]pcommon.TraceID{sdkshop.DoubleCharge: {twice}}}
	for _, lacking := range []string{"", "anomaly.detected", "anomaly.info", "anomaly.density"} {
		attributes := map[string]any{"anomaly.detected": true, "anomaly.info": 3, "anomaly.density": 0.5}
		delete(attributes, lacking)
		found := output{requests: map[pcommon.TraceID][]record{
			healthy: {recordWith(t, map[string]any{"http.route": "/checkout", "anomaly.info": 1, "anomaly.density": 0.2})},
			twice:   {recordWith(t, attributes)},
		}}
		assert.Equal(t, lacking == "", showRequests(io.Discard, found, sent) == nil, lacking)
	}
}
