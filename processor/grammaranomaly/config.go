package grammaranomaly

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/confmap"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/condition"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

const (
	modeHold    = "hold"
	modeSummary = "summary"
)

// Config is the processor's configuration. README.md describes every option.
type Config struct {
	Model    ModelConfig    `mapstructure:"model"`
	Event    EventConfig    `mapstructure:"event"`
	Sequence SequenceConfig `mapstructure:"sequence"`
	Limits   LimitsConfig   `mapstructure:"limits"`
	// Incidents, if present, adds a record for trouble that many sequences share.
	Incidents configoptional.Optional[IncidentsConfig] `mapstructure:"incidents"`
	// Mode is "hold", which delays records until their sequence has a verdict,
	// or "summary", which passes them on and adds one record for each sequence.
	Mode string `mapstructure:"mode"`
	// Threshold is the score from which a sequence is detected.
	Threshold float64 `mapstructure:"threshold"`
	// MetadataKeys names the client metadata that tells tenants apart.
	MetadataKeys []string `mapstructure:"metadata_keys"`
	// MetadataCardinalityLimit caps the tenants that have data here at one time.
	MetadataCardinalityLimit int `mapstructure:"metadata_cardinality_limit"`
	// Storage names the extension that keeps accepted data across restarts.
	Storage *component.ID `mapstructure:"storage"`

	hasBuiltInModel bool
}

// ModelConfig says where the model comes from.
type ModelConfig struct {
	// Path is the model file. It is reloaded when it changes.
	Path string `mapstructure:"path"`
	// Learn makes the processor write the file if there is none, and can keep it current.
	Learn configoptional.Optional[LearnConfig] `mapstructure:"learn"`

	_ struct{}
}

// LearnConfig says what to learn from. Learning ends at whichever of Sequences
// and Duration comes first; zero leaves one unset.
type LearnConfig struct {
	Sequences int           `mapstructure:"sequences"`
	Duration  time.Duration `mapstructure:"duration"`
	// PartitionBy names an attribute whose values each get a grammar of their own.
	PartitionBy string `mapstructure:"partition_by"`
	// Trust takes every sequence as normal, so that none is set aside as a suspected fault.
	Trust bool `mapstructure:"trust"`
	// Masks are regular expressions. What they match in a message is a value.
	Masks []string `mapstructure:"masks"`
	// IgnoreFields are never read or stored. They travel in the model.
	IgnoreFields []string `mapstructure:"ignore_fields"`
	// Refresh, if set, is how often the model learns what is harmless in recent traffic.
	Refresh time.Duration `mapstructure:"refresh"`

	_ struct{}
}

// EventConfig says what a record's event is.
type EventConfig struct {
	// Attribute holds the event. Without it, the model decides.
	Attribute string `mapstructure:"attribute"`

	_ struct{}
}

// SequenceConfig says which records form a sequence, and when it closes.
type SequenceConfig struct {
	// GroupBy names the fields that make the key. Without it or KeyPattern, the key is the trace id.
	GroupBy []string `mapstructure:"group_by"`
	// KeyPattern takes the key from the body instead.
	KeyPattern string `mapstructure:"key_pattern"`
	// IdleTimeout closes a sequence that has had no record for this long.
	IdleTimeout time.Duration `mapstructure:"idle_timeout"`
	// MaxAge cuts a sequence that has been open for this long.
	MaxAge time.Duration `mapstructure:"max_age"`
	// EndWhen holds OTTL conditions; a record that meets one ends its sequence.
	EndWhen []string `mapstructure:"end_when"`
	// StartWhen holds OTTL conditions; a record that meets one begins a new sequence of its key.
	StartWhen []string `mapstructure:"start_when"`
	// EndGrace is how long a sequence stays open after its end, for records that were overtaken.
	EndGrace time.Duration `mapstructure:"end_grace"`
	// Window makes one sequence for each key and span of record time. Without it, the model decides.
	Window time.Duration `mapstructure:"window"`

	_ struct{}
}

// Unmarshal lets the default max_age grow with idle_timeout. Else a long timeout
// would never be reached, and every sequence would be cut.
func (c *SequenceConfig) Unmarshal(conf *confmap.Conf) error {
	if err := conf.Unmarshal(c); err != nil {
		return err
	}
	if !conf.IsSet("max_age") {
		const timeouts = 10 // as in the defaults
		c.MaxAge = max(c.MaxAge, timeouts*min(c.IdleTimeout, math.MaxInt64/timeouts))
	}
	return nil
}

// LimitsConfig bounds memory and the batches that go out.
type LimitsConfig struct {
	OpenSequences   int `mapstructure:"open_sequences"`
	SequenceRecords int `mapstructure:"sequence_records"`
	BufferedBytes   int `mapstructure:"buffered_bytes"`
	BatchRecords    int `mapstructure:"batch_records"`

	_ struct{}
}

// A bare number in YAML is taken as nanoseconds, which nobody means.
const (
	minDuration  = time.Millisecond
	durationRule = "must be at least 1ms, and needs a unit, as in 30s"
)

// Validate reports every bad option by its key.
func (c *Config) Validate() error {
	var errs []error
	require := func(ok bool, format string, args ...any) {
		if !ok {
			errs = append(errs, fmt.Errorf(format, args...))
		}
	}

	learn := c.Model.Learn.Get()
	require(c.Model.Path != "" || (c.hasBuiltInModel && learn == nil), "model.path is required")
	if learn != nil {
		require(learn.Sequences >= 0, "model.learn.sequences must not be negative")
		require(learn.Duration == 0 || learn.Duration >= minDuration, "model.learn.duration %s", durationRule)
		require(learn.Refresh == 0 || learn.Refresh >= time.Second, "model.learn.refresh must be at least 1s, and needs a unit, as in 24h")
		_, err := template.NewMiner(template.Spec{Masks: learn.Masks})
		require(err == nil, "model.learn.masks: %w", err)
		require(len(learn.Masks) == 0 || c.Event.Attribute == "", "model.learn.masks applies to messages, so it excludes event.attribute")
		_, err = template.NewMiner(template.Spec{IgnoreFields: learn.IgnoreFields})
		require(err == nil, "model.learn.ignore_fields: %w", err)
		require(len(learn.IgnoreFields) == 0 || c.Event.Attribute == "", "model.learn.ignore_fields has no effect with event.attribute, which reads no other field")
	}

	require(c.Mode == modeHold || c.Mode == modeSummary, "mode must be %q or %q, not %q", modeHold, modeSummary, c.Mode)
	require(c.Threshold > 0 && !math.IsInf(c.Threshold, 0), "threshold must be a positive number")

	require(c.Limits.OpenSequences > 0, "limits.open_sequences must be positive")
	require(c.Limits.SequenceRecords > 0, "limits.sequence_records must be positive")
	require(c.Limits.BufferedBytes > 0, "limits.buffered_bytes must be positive")
	require(c.Limits.BatchRecords > 0, "limits.batch_records must be positive")

	require(c.MetadataCardinalityLimit > 0, "metadata_cardinality_limit must be positive")
	seen := map[string]bool{}
	for _, name := range c.MetadataKeys {
		require(name != "", "metadata_keys has an empty name")
		require(!seen[strings.ToLower(name)], "metadata_keys has %q twice (letter case does not count)", name)
		seen[strings.ToLower(name)] = true
	}

	keys := c.Sequence
	require(len(keys.GroupBy) == 0 || keys.KeyPattern == "", "sequence.group_by and sequence.key_pattern exclude each other")
	require(!slices.Contains(keys.GroupBy, ""), "sequence.group_by has an empty name")
	require(keys.IdleTimeout >= minDuration, "sequence.idle_timeout %s", durationRule)
	require(keys.MaxAge >= minDuration, "sequence.max_age %s", durationRule)
	require(keys.EndGrace == 0 || keys.EndGrace >= minDuration, "sequence.end_grace, unless it is 0s, %s", durationRule)
	require(keys.Window == 0 || keys.Window >= minDuration, "sequence.window %s", durationRule)
	require(keys.Window == 0 || !keys.hasBoundaries(), "sequence.window excludes sequence.start_when and sequence.end_when")
	_, err := keys.rules(component.TelemetrySettings{Logger: zap.NewNop()})
	return errors.Join(append(errs, err, c.Incidents.Get().check())...)
}

// refresh returns zero if it is off.
func (c *Config) refresh() time.Duration {
	if learn := c.Model.Learn.Get(); learn != nil {
		return learn.Refresh
	}
	return 0
}

func (c SequenceConfig) namesKey() bool { return len(c.GroupBy) > 0 || c.KeyPattern != "" }

func (c SequenceConfig) hasBoundaries() bool { return len(c.StartWhen)+len(c.EndWhen) > 0 }

func (c SequenceConfig) boundaries() sequence.Boundaries {
	return sequence.Boundaries{StartWhen: c.StartWhen, EndWhen: c.EndWhen, NoGrace: len(c.EndWhen) > 0 && c.EndGrace == 0}
}

func (c SequenceConfig) rules(telemetry component.TelemetrySettings) (buffer.Rules, error) {
	endWhen, endErr := condition.Parse("sequence.end_when", c.EndWhen, telemetry)
	startWhen, startErr := condition.Parse("sequence.start_when", c.StartWhen, telemetry)
	pattern, patternErr := c.keyPattern()
	return buffer.Rules{GroupBy: c.GroupBy, KeyPattern: pattern, StartWhen: startWhen, EndWhen: endWhen}, errors.Join(patternErr, startErr, endErr)
}

func (c SequenceConfig) keyPattern() (*logrecord.KeyPattern, error) {
	if c.KeyPattern == "" {
		return nil, nil
	}
	pattern, err := logrecord.CompileKeyPattern(c.KeyPattern)
	if err != nil {
		return nil, fmt.Errorf("sequence.key_pattern: %w", err)
	}
	return pattern, nil
}
