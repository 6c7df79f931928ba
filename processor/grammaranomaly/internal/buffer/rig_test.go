package buffer

import (
	"cmp"
	"context"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/condition"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

// line is a record of the key "k", unless it names another.
type line struct {
	text, key, service string
	// at and seen count from epoch. Zero means that the record lacks the time.
	at, seen   time.Duration
	attributes map[string]any
}

var epoch = time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC)

// lines makes a line of each word, a millisecond apart.
func lines(from time.Duration, words string) (made []line) {
	for i, word := range strings.Fields(words) {
		made = append(made, line{text: word, at: from + time.Duration(i+1)*time.Millisecond})
	}
	return made
}

var testModel = sync.OnceValue(func() *model.Model {
	trainer, _ := model.NewTrainer(model.Settings{})
	for range 100 {
		for _, words := range []string{"open read write done", "open read write done mail", "search read done", "begin read commit"} {
			var drafts []template.Draft
			for word := range strings.FieldsSeq(words) {
				draft, _ := trainer.Event("", logtext.Message{Text: word})
				drafts = append(drafts, draft)
			}
			trainer.Add("", "", sequence.Untimed(drafts, sequence.Cut{}))
		}
	}
	m, _, _ := trainer.Train(context.Background(), nil)
	return m
})

// rig is a reader and a buffer, on synctest's clock.
type rig struct {
	*Buffer
	t        *testing.T
	reader   Reader
	settings ReadSettings
	closed   []*Sequence
	repeated int
}

func run(t *testing.T, name string, test func(*testing.T, *rig)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			r := &rig{t: t, settings: ReadSettings{Kind: Held, SourceField: "service.name", Model: testModel()}}
			r.Buffer = New(Limits{Tenants: 1, Sequences: 1000, Records: 1000, Bytes: 1 << 30, IdleTimeout: 30 * time.Second, MaxAge: 5 * time.Minute, EndGrace: 2 * time.Second})
			r.reader = Reader{Rules: Rules{GroupBy: []string{"key"}, EndWhen: r.condition(`log.body == "done" or log.body == "failed"`)}, MaxRecords: 1000, Origins: &origin.Cache{}}
			test(t, r)

			r.Release(append(r.closed, r.CloseAll()...))
			open, bytes := r.Usage()
			assert.Zero(t, open)
			assert.Zero(t, bytes)
		})
	})
}

func (r *rig) condition(text string) *condition.Condition {
	parsed, err := condition.Parse("test", []string{text}, componenttest.NewNopTelemetrySettings())
	require.NoError(r.t, err)
	return parsed
}

func (r *rig) send(lines ...line) { r.sendIn(r.t.Context(), lines...) }

func (r *rig) sendIn(ctx context.Context, lines ...line) { r.offer(ctx, logsOf(r.t, lines...)) }

func logsOf(t *testing.T, lines ...line) plog.Logs {
	logs := plog.NewLogs()
	for _, l := range lines {
		resource := logs.ResourceLogs().AppendEmpty()
		resource.Resource().Attributes().PutStr("service.name", l.service)
		record := resource.ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
		record.Body().SetStr(l.text)
		require.NoError(t, record.Attributes().FromRaw(l.attributes))
		record.Attributes().PutStr("key", cmp.Or(l.key, "k"))
		if l.at != 0 {
			record.SetTimestamp(pcommon.NewTimestampFromTime(epoch.Add(l.at)))
		}
		if l.seen != 0 {
			record.SetObservedTimestamp(pcommon.NewTimestampFromTime(epoch.Add(l.seen)))
		}
	}
	return logs
}

func (r *rig) offer(ctx context.Context, logs plog.Logs) {
	batch := r.reader.Read(ctx, logs, r.settings)
	defer batch.Release()
	if r.settings.Kind == Learning {
		for i := range batch.records {
			batch.records[i].Event = template.ID(xxhash.Sum64String(batch.records[i].Message.Text) >> 8)
		}
	}
	require.NoError(r.t, r.Enter(""))
	defer r.Leave("", false)
	r.Prepare("", batch)
	r.repeated += batch.Skipped[Repeated]
	r.closed = append(r.closed, r.Add("", batch.Chunks)...)
}

func (r *rig) pass(d time.Duration) {
	for range d / r.TickInterval() {
		time.Sleep(r.TickInterval())
		r.closed = append(r.closed, r.Tick()...)
	}
}

// sequences spells the closed sequences, with dots for the ends that a verdict takes as missing.
func (r *rig) sequences() (spelled []string) {
	for _, s := range r.closed {
		if s.Kind == Unscored {
			continue
		}
		var words []string
		cut := s.ForVerdict(nil).Cut
		if cut.Start {
			words = append(words, "...")
		}
		for i := range s.Steps {
			fields := strings.Fields(s.Records[i].Log.Decode().Body().Str())
			words = append(words, fields[len(fields)-1])
		}
		if cut.End {
			words = append(words, "...")
		}
		spelled = append(spelled, strings.Join(words, " "))
	}
	return spelled
}

func (r *rig) expect(sequences ...string) {
	r.t.Helper()
	assert.Equal(r.t, sequences, r.sequences())
}

const (
	graced = 2500 * time.Millisecond
	idle   = 31 * time.Second
)
