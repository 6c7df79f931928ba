package grammaranomaly

import (
	"context"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/client"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processortest"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
)

const tenantHeader = "X-Scope-OrgID"

// bubble runs a test on synctest's clock, where sleeping takes no time.
func bubble(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

// skipIfShort keeps a test of much data, and no new concurrency, out of the race detector's run.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("needs much data")
	}
}

// pass lets time go by, and the processor finish what is due.
func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// idle is long enough for a sequence to close on the default idle_timeout.
const idle = 31 * time.Second

// newConfig returns the defaults, with the shop's model and key.
func newConfig(t *testing.T, edits ...func(*Config)) *Config {
	config := NewFactory().CreateDefaultConfig().(*Config)
	config.Model.Path = filepath.Join(t.TempDir(), "shop.model")
	require.NoError(t, shopModel().Save(config.Model.Path))
	config.Sequence.GroupBy = []string{synthetic.KeyField}
	for _, edit := range edits {
		edit(config)
	}
	return config
}

// backedOff is longer than any pause between retries, and than the quiet attempts.
const backedOff = 8 * time.Second

// graced is long enough for a sequence to close on the default end_grace.
const graced = 2500 * time.Millisecond

func withGrace(c *Config) {
	c.Sequence.EndWhen = []string{`IsMatch(log.body, "request done")`}
}

// withEndWhen closes a sequence the moment that it ends.
func withEndWhen(c *Config) {
	withGrace(c)
	c.Sequence.EndGrace = 0
}

func withSummaries(c *Config) { c.Mode = modeSummary }
func withTenants(c *Config)   { c.MetadataKeys = []string{tenantHeader} }

// rig is a processor with a backend, and with its own telemetry in view.
type rig struct {
	processor.Logs
	*backend
	t         *testing.T
	telemetry *componenttest.Telemetry
	log       *observer.ObservedLogs
}

// create has a next consumer that, like a memory limiter before a transform, does not say that data may change.
func create(t *testing.T, factory processor.Factory, config *Config) *rig {
	return createBefore(t, factory, config, false)
}

func createBefore(t *testing.T, factory processor.Factory, config *Config, mutatesData bool) *rig {
	r := &rig{t: t, backend: &backend{}, telemetry: componenttest.NewTelemetry()}
	settings := processortest.NewNopSettings(metadata.Type)
	settings.ID = component.NewID(metadata.Type)
	settings.TelemetrySettings = r.telemetry.NewTelemetrySettings()
	core, log := observer.New(zap.InfoLevel)
	settings.Logger, r.log = zap.New(core), log

	next, err := consumer.NewLogs(r.consume, consumer.WithCapabilities(consumer.Capabilities{MutatesData: mutatesData}))
	require.NoError(t, err)
	r.Logs, err = factory.CreateLogs(t.Context(), settings, config, next)
	require.NoError(t, err)
	t.Cleanup(func() {
		r.answer(nil)
		require.NoError(t, r.Shutdown(context.Background()))
		require.NoError(t, r.telemetry.Shutdown(context.Background()))
	})
	return r
}

func start(t *testing.T, config *Config) *rig { return startOn(t, config, componenttest.NewNopHost()) }

func startOn(t *testing.T, config *Config, host component.Host) *rig {
	r := create(t, NewFactory(), config)
	require.NoError(t, r.Start(t.Context(), host))
	return r
}

// offer sends logs for a tenant, read-only as when several pipelines share them.
func (r *rig) offer(tenant string, logs plog.Logs) error {
	logs.MarkReadOnly()
	info := client.Info{Metadata: client.NewMetadata(map[string][]string{tenantHeader: {tenant}})}
	return r.ConsumeLogs(client.NewContext(context.Background(), info), logs)
}

// send sends lines that must be accepted, and waits for what follows at once.
func (r *rig) send(lines ...line) {
	r.t.Helper()
	require.NoError(r.t, r.offer("", logsOf(lines)))
	synctest.Wait()
}

// metric adds up the points that have all the labels.
func (r *rig) metric(name string, labels ...attribute.KeyValue) (total int) {
	found, err := r.telemetry.GetMetric("otelcol_processor_grammar_anomaly_" + name)
	if err != nil {
		return 0
	}
	var points []metricdata.DataPoint[int64]
	switch data := found.Data.(type) {
	case metricdata.Sum[int64]:
		points = data.DataPoints
	case metricdata.Gauge[int64]:
		points = data.DataPoints
	case metricdata.Histogram[float64]:
		return int(data.DataPoints[0].Count)
	}
	for _, point := range points {
		matches := true
		for _, label := range labels {
			value, _ := point.Attributes.Value(label.Key)
			matches = matches && value == label.Value
		}
		if matches {
			total += int(point.Value)
		}
	}
	return total
}

func (r *rig) closedBy(cause string) int {
	return r.metric("sequences_closed", attribute.String("cause", cause))
}

func (r *rig) logged(snippet string) []observer.LoggedEntry {
	return r.log.FilterMessageSnippet(snippet).All()
}

// backend keeps what it takes.
type backend struct {
	mu       sync.Mutex
	hook     func(context.Context, plog.Logs) error
	received []received
	batches  []plog.Logs
}

// answer makes hook decide on every batch. With nil, all are taken.
func (b *backend) answer(hook func(context.Context, plog.Logs) error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.hook = hook
}

func (b *backend) consume(ctx context.Context, logs plog.Logs) error {
	b.mu.Lock()
	hook := b.hook
	b.mu.Unlock()
	if hook != nil {
		if err := hook(ctx, logs); err != nil {
			return err
		}
	}
	b.keep(ctx, logs)
	return nil
}

func (b *backend) keep(ctx context.Context, logs plog.Logs) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.batches = append(b.batches, logs)
	b.received = append(b.received, flatten(tenantOf(ctx), logs)...)
}

func (b *backend) taken() []plog.Logs {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.batches
}

func tenantOf(ctx context.Context) string {
	if values := client.FromContext(ctx).Metadata.Get(tenantHeader); len(values) > 0 {
		return values[0]
	}
	return ""
}

// records returns the senders' records, and summaries returns the processor's.
func (b *backend) records() []received   { return b.filter(false) }
func (b *backend) summaries() []received { return b.filter(true) }

func (b *backend) filter(summaries bool) (found []received) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, record := range b.received {
		if (record.EventName() != "") == summaries {
			found = append(found, record)
		}
	}
	return found
}

// verdicts returns the records that carry a verdict, in either mode.
func (b *backend) verdicts() (found []received) {
	for _, record := range append(b.records(), b.summaries()...) {
		if record.has("anomaly.score") {
			found = append(found, record)
		}
	}
	return found
}

// eachMode runs a test with a config for hold mode, and with one for summary mode.
func eachMode(t *testing.T, test func(t *testing.T, withMode func(*Config))) {
	bubble(t, modeHold, func(t *testing.T) { test(t, func(*Config) {}) })
	bubble(t, modeSummary, func(t *testing.T) { test(t, withSummaries) })
}
