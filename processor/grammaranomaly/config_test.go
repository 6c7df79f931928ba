package grammaranomaly

import (
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/confmap"
)

func parseConfig(t *testing.T, layers ...string) *Config {
	merged := confmap.New()
	for _, yaml := range layers {
		require.NoError(t, merged.Merge(must(must(confmap.NewRetrievedFromYAML([]byte(yaml))).AsConf())))
	}
	config := NewFactory().CreateDefaultConfig().(*Config)
	require.NoError(t, merged.Unmarshal(config))
	return config
}

const leastConfig = `{model: {path: m}, sequence: {group_by: [request.id]}}`

func TestConfigIsRead(t *testing.T) {
	config := parseConfig(t, leastConfig, `
model: {learn: {sequences: 5, duration: 1h, partition_by: service.name}}
sequence: {idle_timeout: 1s, end_when: ['IsMatch(log.body, "done")']}
mode: summary
metadata_keys: [X-Scope-OrgID]
storage: file_storage/a`)
	require.NoError(t, config.Validate())
	assert.Equal(t, &LearnConfig{Sequences: 5, Duration: time.Hour, PartitionBy: "service.name"}, config.Model.Learn.Get())
	assert.Equal(t, component.MustNewIDWithName("file_storage", "a"), *config.Storage)
	assert.Equal(t, time.Second, config.Sequence.IdleTimeout)
	assert.Equal(t, 5*time.Minute, config.Sequence.MaxAge)

	assert.False(t, parseConfig(t, leastConfig).Model.Learn.HasValue())
	assert.True(t, parseConfig(t, leastConfig, "model:\n  learn:").Model.Learn.HasValue())
}

func TestBadConfigNamesItsKey(t *testing.T) {
	require.NoError(t, parseConfig(t, leastConfig).Validate())
	for yaml, key := range map[string]string{
		`model: {path: ""}`:                                "model.path",
		`model: {learn: {sequences: -1}}`:                  "model.learn.sequences",
		`model: {learn: {duration: -1s}}`:                  "model.learn.duration",
		`sequence: {group_by: [""]}`:                       "sequence.group_by",
		`sequence: {key_pattern: a}`:                       "exclude each other",
		`sequence: {group_by: [], key_pattern: "("}`:       "sequence.key_pattern: error parsing regexp",
		`sequence: {end_when: ["log.body =="]}`:            "sequence.end_when",
		`sequence: {end_when: ["NoSuch(log.body)"]}`:       "sequence.end_when",
		`sequence: {end_when: ['IsMatch(log.body, "(")']}`: "sequence.end_when",
		`sequence: {idle_timeout: 30}`:                     "sequence.idle_timeout must be at least 1ms",
		`sequence: {max_age: 300}`:                         "sequence.max_age must be at least 1ms",
		`model: {learn: {duration: 24}}`:                   "model.learn.duration must be at least 1ms",
		`sequence: {idle_timeout: 0s}`:                     "sequence.idle_timeout",
		`sequence: {max_age: -1s}`:                         "sequence.max_age",
		`sequence: {start_when: ["log.body =="]}`:          "sequence.start_when",
		`sequence: {end_grace: 2}`:                         "sequence.end_grace",
		`sequence: {end_grace: -1s}`:                       "sequence.end_grace",
		`sequence: {window: 60}`:                           "sequence.window must be at least 1ms",
		`sequence: {window: 1m, end_when: ["true"]}`:       "sequence.window excludes",
		`mode: drop`:                    "mode",
		`threshold: 0`:                  "threshold",
		`threshold: .nan`:               "threshold",
		`metadata_keys: [a, A]`:         "metadata_keys",
		`metadata_cardinality_limit: 0`: "metadata_cardinality_limit",
		`limits: {open_sequences: 0}`:   "limits.open_sequences",
		`limits: {sequence_records: 0}`: "limits.sequence_records",
		`limits: {buffered_bytes: 0}`:   "limits.buffered_bytes",
		`limits: {batch_records: 0}`:    "limits.batch_records",
	} {
		assert.ErrorContains(t, parseConfig(t, leastConfig, yaml).Validate(), key, yaml)
	}
}

func TestReadmeHasEveryOption(t *testing.T) {
	readme := string(must(os.ReadFile("README.md")))
	var check func(prefix string, section reflect.Type)
	check = func(prefix string, section reflect.Type) {
		for field := range section.Fields() {
			name := field.Tag.Get("mapstructure")
			switch {
			case name == "learn":
				check(prefix+name+".", reflect.TypeFor[LearnConfig]())
			case name != "" && field.Type.Kind() == reflect.Struct:
				check(prefix+name+".", field.Type)
			case name != "":
				assert.True(t, strings.Contains(readme, "| `"+prefix+name+"` |"), prefix+name)
			}
		}
	}
	check("", reflect.TypeFor[Config]())
}

func TestAMisspeltSequenceOptionIsRefused(t *testing.T) {
	conf := confmap.NewFromStringMap(map[string]any{"sequence": map[string]any{"maxage": "1h"}})
	assert.ErrorContains(t, conf.Unmarshal(NewFactory().CreateDefaultConfig()), "maxage")
}

func TestTheDefaultMaxAgeFollowsIdleTimeout(t *testing.T) {
	for yaml, want := range map[string]time.Duration{
		`sequence: {idle_timeout: 30s}`:              5 * time.Minute,
		`sequence: {idle_timeout: 10m}`:              100 * time.Minute,
		`sequence: {idle_timeout: 10m, max_age: 5m}`: 5 * time.Minute,
		`sequence: {idle_timeout: 1000000h}`:         math.MaxInt64 / 10 * 10,
	} {
		assert.Equal(t, want, parseConfig(t, leastConfig, yaml).Sequence.MaxAge, yaml)
	}
}
