package grammaranomaly

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/processor"

	"github.com/grammaranomaly/grammaranomaly/internal/incident"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
)

// NewFactory returns the factory of the grammar_anomaly processor.
func NewFactory() processor.Factory {
	return (&factory{}).build()
}

// NewFactoryWithModel returns a factory whose processors use the given model file
// unless model.path names another. It serves a model that go:embed compiles into
// a collector.
func NewFactoryWithModel(model []byte) processor.Factory {
	return (&factory{builtInModel: model, hasBuiltInModel: true}).build()
}

type factory struct {
	builtInModel    []byte
	hasBuiltInModel bool
	storageUsers    storageUsers
}

func (f *factory) build() processor.Factory {
	return processor.NewFactory(metadata.Type, f.defaultConfig, processor.WithLogs(f.createLogs, metadata.LogsStability))
}

func (f *factory) defaultConfig() component.Config {
	return &Config{
		Model:    ModelConfig{Learn: configoptional.Default(LearnConfig{})},
		Sequence: SequenceConfig{IdleTimeout: 30 * time.Second, MaxAge: 5 * time.Minute, EndGrace: 2 * time.Second},
		Limits: LimitsConfig{
			OpenSequences:   100_000,
			SequenceRecords: 10_000,
			BufferedBytes:   128 << 20,
			BatchRecords:    1000,
		},
		Incidents:                configoptional.Default(IncidentsConfig{ResolveAfter: incident.DefaultResolveAfter}),
		Mode:                     modeHold,
		Threshold:                verdict.DefaultThreshold,
		MetadataCardinalityLimit: 1000,
		hasBuiltInModel:          f.hasBuiltInModel,
	}
}

func (f *factory) createLogs(_ context.Context, settings processor.Settings, config component.Config, next consumer.Logs) (processor.Logs, error) {
	return newProcessor(f, settings, config.(*Config), next)
}
