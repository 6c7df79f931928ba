package e2e

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlplog/otlploggrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlplog/otlploghttp"
	"go.opentelemetry.io/otel/log"
	sdklog "go.opentelemetry.io/otel/sdk/log"
	"go.opentelemetry.io/otel/trace"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// sdk is a program that logs through the Go SDK. Only its address and tenant are not the defaults.
type sdk struct {
	provider *sdklog.LoggerProvider
	logger   log.Logger
}

var northTenant = map[string]string{"X-Scope-OrgID": "north"}

func (c *collector) httpSDK() sdk {
	exporter, err := otlploghttp.New(c.tb.Context(),
		otlploghttp.WithEndpoint(c.hosts["localhost:4318"]), otlploghttp.WithInsecure(), otlploghttp.WithHeaders(northTenant))
	require.NoError(c.tb, err)
	return newSDK(c.tb, exporter)
}

func (c *collector) grpcSDK() sdk {
	exporter, err := otlploggrpc.New(c.tb.Context(),
		otlploggrpc.WithEndpoint(c.hosts["localhost:4317"]), otlploggrpc.WithInsecure(), otlploggrpc.WithHeaders(northTenant))
	require.NoError(c.tb, err)
	return newSDK(c.tb, exporter)
}

func newSDK(tb testing.TB, exporter sdklog.Exporter) sdk {
	provider := sdklog.NewLoggerProvider(sdklog.WithProcessor(sdklog.NewBatchProcessor(exporter)))
	tb.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = provider.Shutdown(ctx) // the test has counted what arrived
	})
	return sdk{provider, provider.Logger("shop")}
}

// log gives a record of a request both its id and a trace id.
func (s sdk) log(r synthetic.Record) {
	ctx := context.Background()
	var record log.Record
	record.SetTimestamp(time.Now())
	record.SetSeverityText(r.Level)
	record.SetBody(attribute.StringValue(r.Message))
	if r.RequestID != "" {
		record.AddAttributes(attribute.String(synthetic.KeyField, r.RequestID))
		ctx = trace.ContextWithSpanContext(ctx, trace.NewSpanContext(trace.SpanContextConfig{TraceID: trace.TraceID(traceIDOf(r.RequestID))}))
	}
	s.logger.Emit(ctx, record)
}
