package scoring

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metadata"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/metrics"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/origin"
)

func TestResultsAreWrittenIntoRecords(t *testing.T) {
	trainer, err := model.NewTrainer(model.Settings{})
	require.NoError(t, err)
	for range 2000 {
		var drafts []template.Draft
		for _, text := range []string{"opened", "loaded", "closed"} {
			draft, _ := trainer.Event("", logtext.Message{Text: text})
			drafts = append(drafts, draft)
		}
		trainer.Add("", "", sequence.Untimed(drafts, sequence.Cut{}))
	}
	m, _, err := trainer.Train(t.Context(), nil)
	require.NoError(t, err)
	counts, err := metrics.New(processortest.NewNopSettings(metadata.Type))
	require.NoError(t, err)

	// written scores a sequence with a repeat of its first record, and returns the attributes that go out.
	written := func(kind buffer.Kind, doubt sequence.Cut, texts ...string) (attributes []map[string]any) {
		s := &buffer.Sequence{Identity: buffer.Identity{Key: "k", Kind: kind}, Doubt: doubt, Origins: []*origin.Origin{nil}}
		s.Use(m)
		for _, text := range texts {
			s.Steps = append(s.Steps, sequence.Step{Event: s.Partition.Vocabulary.Match(logtext.Message{Text: text})})
		}
		s.Records = make([]origin.Record, len(texts)+1)
		parcel := New(Settings{Threshold: verdict.DefaultThreshold, Metrics: counts}).Score([]*buffer.Sequence{s})[0].Parcel()
		for position := range parcel.Records {
			record := plog.NewLogRecord()
			parcel.Writer.WriteRecord(position, record)
			attributes = append(attributes, record.Attributes().AsRaw())
		}
		assert.Equal(t, kind == buffer.Summarized, parcel.Own)
		return attributes
	}

	held := written(buffer.Held, sequence.Cut{}, "opened", "loaded", "crashed", "closed")
	require.Len(t, held, 5)
	for position, attributes := range held {
		assert.Equal(t, true, attributes[attrDetected])
		assert.Equal(t, position == 2, attributes[attrCulprit] != nil)
	}

	summaries := written(buffer.Summarized, sequence.Cut{}, "loaded", "closed")
	require.Len(t, summaries, 1)
	assert.Subset(t, summaries[0], map[string]any{attrDetected: true, attrKey: "k", attrLength: int64(2)})

	assert.Subset(t, written(buffer.Held, sequence.Cut{Start: true}, "loaded", "closed")[0], map[string]any{attrDetected: false, attrPartial: true})
	assert.NotContains(t, written(buffer.Held, sequence.Cut{Start: true}, "opened", "loaded", "closed")[0], attrPartial)
}
