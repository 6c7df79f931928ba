package intake

import (
	"context"

	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/contexts/ottllog"
	"github.com/open-telemetry/opentelemetry-collector-contrib/pkg/ottl/ottlfuncs"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.uber.org/zap"
)

// EndWhen recognises the last record of a sequence.
type EndWhen struct {
	conditions []*ottl.Condition[*ottllog.TransformContext]
	logger     *zap.Logger
}

// ParseEndWhen parses OTTL conditions in the log context.
func ParseEndWhen(conditions []string, telemetry component.TelemetrySettings) (*EndWhen, error) {
	parser, err := ottllog.NewParser(ottlfuncs.StandardConverters[*ottllog.TransformContext](), telemetry, ottllog.EnablePathContextNames())
	if err != nil {
		return nil, err
	}
	parsed, err := parser.ParseConditions(conditions)
	if err != nil {
		return nil, err
	}
	return &EndWhen{conditions: parsed, logger: telemetry.Logger}, nil
}

func (e *EndWhen) matches(ctx context.Context, resource plog.ResourceLogs, scope plog.ScopeLogs, record plog.LogRecord) bool {
	subject := ottllog.NewTransformContext(resource, scope, record)
	defer subject.Close()
	for _, condition := range e.conditions {
		met, err := condition.Eval(ctx, subject)
		if err != nil {
			e.logger.Warn("A sequence.end_when condition failed on a record, and counts as false", zap.Stringer("condition", condition), zap.Error(err))
		} else if met {
			return true
		}
	}
	return false
}
