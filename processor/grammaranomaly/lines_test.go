package grammaranomaly

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

// line is a record to send. Its id follows it through the processor.
type line struct {
	id                        int64
	at, observed              time.Time
	scope                     string
	service, key, level, text string
	bank                      string // an attribute
}

var lastID atomic.Int64

func (l line) message() logtext.Message {
	return logtext.Message{Text: l.text, Level: logtext.ParseLevel(l.level)}
}

func linesOf(log synthetic.Log) []line {
	lines := make([]line, len(log.Records))
	for i, r := range log.Records {
		lines[i] = line{id: lastID.Add(1), at: r.Time, service: "shop", key: r.RequestID, level: r.Level, text: r.Message}
	}
	return lines
}

func traffic(seed uint64, requests int) []line {
	return linesOf(synthetic.Generate(synthetic.Options{Seed: seed, Requests: requests}))
}

// checkout returns a common healthy request that starts now.
func checkout(key string) (lines []line) {
	for i, text := range []string{
		"checkout started from 192.0.2.1", "session loaded for customer c00001", "cart loaded", "stock reserved for sku-12345",
		"contacting payment gateway", "card charged", "receipt sent", "order ord-123456 saved", "shipment scheduled", "request done in 80ms",
	} {
		at := time.Now().Add(time.Duration(i) * time.Microsecond)
		lines = append(lines, line{id: lastID.Add(1), at: at, service: "shop", key: key, level: "INFO", text: text})
	}
	return lines
}

func keyless() line { return checkout("")[0] }

func without(lines []line, text string) []line {
	return slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return strings.HasPrefix(l.text, text) })
}

func inService(service string, lines []line) []line {
	for i := range lines {
		lines[i].service = service
	}
	return lines
}

func byKey(lines []line) (keys []string, sequences map[string][]line) {
	sequences = map[string][]line{}
	for _, l := range lines {
		if sequences[l.key] == nil {
			keys = append(keys, l.key)
		}
		sequences[l.key] = append(sequences[l.key], l)
	}
	return keys, sequences
}

func logsOf(lines []line) plog.Logs {
	logs := plog.NewLogs()
	var records plog.LogRecordSlice
	for i, l := range lines {
		if i == 0 || l.service != lines[i-1].service || l.scope != lines[i-1].scope {
			resource := logs.ResourceLogs().AppendEmpty()
			resource.Resource().Attributes().PutStr("service.name", l.service)
			scope := resource.ScopeLogs().AppendEmpty()
			scope.Scope().SetName(l.scope)
			records = scope.LogRecords()
		}
		record := records.AppendEmpty()
		if !l.at.IsZero() {
			record.SetTimestamp(pcommon.NewTimestampFromTime(l.at))
		}
		if !l.observed.IsZero() {
			record.SetObservedTimestamp(pcommon.NewTimestampFromTime(l.observed))
		}
		record.SetSeverityText(l.level)
		record.Body().SetStr(l.text)
		record.Attributes().PutInt("id", l.id)
		if l.bank != "" {
			record.Attributes().PutStr("bank", l.bank)
		}
		if l.key != "" {
			record.Attributes().PutStr(synthetic.KeyField, l.key)
		}
	}
	return logs
}

func recordAt(logs plog.Logs, i int) plog.LogRecord {
	return logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().At(i)
}

func trainOn(settings model.Settings, logs ...[]line) *model.Model {
	trainer := must(model.NewTrainer(settings))
	for _, lines := range logs {
		keys, sequences := byKey(lines)
		for _, key := range keys {
			var drafts []template.Draft
			for _, l := range sequences[key] {
				drafts = append(drafts, must(trainer.Event(l.service, l.message())))
			}
			trainer.Add(sequences[key][0].service, key, sequence.Untimed(drafts, sequence.Cut{}))
		}
	}
	m, _, err := trainer.Train(context.Background(), nil)
	return must(m, err)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	shopModel = sync.OnceValue(func() *model.Model { return trainOn(model.Settings{}, traffic(1, 1500)) })
	// deployedModel knows only the next release, and numbers its events otherwise.
	deployedModel = sync.OnceValue(func() *model.Model {
		return trainOn(model.Settings{}, linesOf(synthetic.Generate(synthetic.Options{Seed: 2, Requests: 1500, Deployed: true})))
	})
)

// score is the verdict that the command line gives a whole sequence.
func score(m *model.Model, lines []line) verdict.Verdict {
	part := m.Partition(lines[0].service)
	s := sequence.Untimed(make([]template.ID, len(lines)), sequence.Cut{})
	for i, l := range lines {
		s.Steps[i].Event, s.Steps[i].Value = part.Vocabulary.Read(l.message())
	}
	return part.Score(s)
}

// received is a record as the backend got it.
type received struct {
	plog.LogRecord
	tenant   string
	resource plog.ResourceLogs
	scope    plog.ScopeLogs
}

func flatten(tenant string, logs plog.Logs) (records []received) {
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				records = append(records, received{record, tenant, resource, scope})
			}
		}
	}
	return records
}

func (r received) get(name string) pcommon.Value {
	if value, ok := r.Attributes().Get(name); ok {
		return value
	}
	return pcommon.NewValueEmpty()
}

func (r received) has(name string) bool { return r.get(name).Type() != pcommon.ValueTypeEmpty }
func (r received) id() int64            { return r.get("id").Int() }
func (r received) key() string          { return r.get(synthetic.KeyField).Str() + r.get("anomaly.key").Str() }
func (r received) partial() bool        { return r.get("anomaly.partial").Bool() }
func (r received) detected() bool       { return r.get("anomaly.detected").Bool() }

func withKey(key string, records []received) []received {
	return slices.DeleteFunc(records, func(r received) bool { return r.key() != key })
}

func requireEachOnce(t *testing.T, sent []line, got []received) {
	t.Helper()
	var want, ids []int64
	for _, l := range sent {
		want = append(want, l.id)
	}
	for _, record := range got {
		ids = append(ids, record.id())
	}
	slices.Sort(want)
	slices.Sort(ids)
	require.Equal(t, len(want), len(ids), "records in and out")
	require.Equal(t, want, ids)
}

// requireWhole checks that the records carry the verdict on all of lines.
func requireWhole(t *testing.T, m *model.Model, lines []line, got []received) {
	t.Helper()
	require.NotEmpty(t, got)
	want := score(m, lines)
	for _, record := range got {
		require.False(t, record.partial(), "partial")
		require.Equal(t, int64(want.Info), record.get("anomaly.info").Int(), "info")
		require.Equal(t, want.Density, record.get("anomaly.density").Double(), "density")
		require.Equal(t, want.Score, record.get("anomaly.score").Double(), "score")
		require.Equal(t, want.Score >= verdict.DefaultThreshold, record.detected(), "detected")
	}
}

func requireQuietPartial(t *testing.T, got []received) {
	t.Helper()
	require.NotEmpty(t, got)
	for _, record := range got {
		require.True(t, record.partial(), "partial: %s", record.Body().Str())
		assert.False(t, record.detected(), "detected: %s", record.get("anomaly.reason").Str())
	}
}

// The ways in which a backend fails.

var errDown = errors.New("backend is down")

func refuse(context.Context, plog.Logs) error { return errDown }

func refuseForGood(context.Context, plog.Logs) error { return consumererror.NewPermanent(errDown) }

func hang(ctx context.Context, _ plog.Logs) error {
	<-ctx.Done()
	return ctx.Err()
}

func spoilAndRefuse(_ context.Context, logs plog.Logs) error {
	if !logs.IsReadOnly() {
		for _, record := range flatten("", logs) {
			record.Attributes().Clear()
		}
		logs.ResourceLogs().RemoveIf(func(plog.ResourceLogs) bool { return true })
		logs.MarkReadOnly()
	}
	return errDown
}

// takeHalf keeps every other record, beginning with the first, and refuses the rest.
func (b *backend) takeHalf(ctx context.Context, logs plog.Logs) error {
	if logs.LogRecordCount() == 1 {
		return nil
	}
	half := func(parity int) plog.Logs {
		part, n := plog.NewLogs(), 0
		logs.CopyTo(part)
		for _, resource := range part.ResourceLogs().All() {
			for _, scope := range resource.ScopeLogs().All() {
				scope.LogRecords().RemoveIf(func(plog.LogRecord) bool { n++; return n%2 == parity })
			}
		}
		return part
	}
	b.keep(ctx, half(0))
	return consumererror.NewLogs(errDown, half(1))
}
