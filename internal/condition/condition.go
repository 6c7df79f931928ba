// Package condition evaluates the OTTL conditions that start and end sequences.
package condition

import (
	"context"
	"fmt"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/contexts/ottllog"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/ottlfuncs"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.uber.org/zap"
)

// Condition picks out records, such as the last of a sequence. A nil one picks none.
type Condition struct {
	anyOf ottl.ConditionSequence[*ottllog.TransformContext]
}

// Parse parses the OTTL conditions of a config key, in the log context.
// One that fails on a record is logged, and counts as false.
func Parse(key string, conditions []string, telemetry component.TelemetrySettings) (*Condition, error) {
	if len(conditions) == 0 {
		return nil, nil
	}
	telemetry.Logger = telemetry.Logger.With(zap.String("option", key))
	parser, err := ottllog.NewParser(ottlfuncs.StandardConverters[*ottllog.TransformContext](), telemetry, ottllog.EnablePathContextNames())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	parsed, err := parser.ParseConditions(conditions)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", key, err)
	}
	return &Condition{ottllog.NewConditionSequence(parsed, telemetry, ottllog.WithConditionSequenceErrorMode(ottl.IgnoreError))}, nil
}

// Matches reports whether a record meets any of the conditions.
func (c *Condition) Matches(ctx context.Context, resource plog.ResourceLogs, scope plog.ScopeLogs, record plog.LogRecord) bool {
	if c == nil {
		return false
	}
	subject := ottllog.NewTransformContext(resource, scope, record)
	defer subject.Close()
	met, _ := c.anyOf.Eval(ctx, subject) // errors are logged, not returned
	return met
}
