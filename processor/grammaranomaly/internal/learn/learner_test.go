package learn

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

func TestOnlyDistinctSequencesCountTowardsTheMemoryBound(t *testing.T) {
	skipIfShort(t)
	const length = 10_000
	learner, err := New(Plan{Settings: model.Settings{Event: template.Spec{Attribute: "call"}}, Duration: time.Hour}, 1, zap.NewNop())
	require.NoError(t, err)
	add := func(first string) {
		chunks := []buffer.Chunk{{Items: []*buffer.Item{{Message: logtext.Message{Text: first}}}}}
		learner.Draft(batchOf(chunks))
		s := &buffer.Sequence{Identity: chunks[0].Identity, Steps: make([]sequence.Step, length)}
		s.Steps[0] = chunks[0].Items[0].Step
		learner.Add([]*buffer.Sequence{s})
	}

	const room = maxEvents / length
	for range room + 1 {
		add("same")
	}
	for i := range 2 * room {
		add(strconv.Itoa(i))
	}
	assert.Equal(t, 2*room, learner.Progress().Learned)
	select {
	case <-learner.Ready():
	default:
		t.Error("learning has not ended")
	}
}

func TestASequenceWithATemplatePastTheLimitIsLeftOut(t *testing.T) {
	skipIfShort(t)
	core, log := observer.New(zap.WarnLevel)
	learner, err := New(Plan{Duration: time.Hour}, 1, zap.New(core))
	require.NoError(t, err)
	draft := func(texts ...string) *buffer.Sequence {
		chunks := make([]buffer.Chunk, 1)
		for _, text := range texts {
			chunks[0].Items = append(chunks[0].Items, &buffer.Item{Message: logtext.Message{Text: text}})
		}
		learner.Draft(batchOf(chunks))
		s := &buffer.Sequence{Identity: chunks[0].Identity}
		for _, item := range chunks[0].Items {
			s.Steps = append(s.Steps, item.Step)
		}
		return s
	}
	for n := 1; log.Len() == 0; n++ {
		require.Less(t, n, 5*template.MaxTemplates)
		draft(phrase(n))
	}
	assert.Contains(t, log.All()[0].Message, "model.learn.masks")

	learner.Add([]*buffer.Sequence{draft(phrase(1), "nothing like the others", phrase(2)), draft(phrase(1), phrase(2))})
	assert.Equal(t, [2]int{1, 1}, [2]int{learner.Progress().Learned, learner.Progress().Incomplete})
}

func batchOf(chunks []buffer.Chunk) *buffer.Batch {
	batch := &buffer.Batch{Chunks: chunks}
	for _, chunk := range chunks {
		for _, item := range chunk.Items {
			batch.Arrivals = append(batch.Arrivals, buffer.Arrival{PartitionName: chunk.PartitionName, Message: item.Message, Item: item})
		}
	}
	return batch
}
