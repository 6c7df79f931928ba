package learn

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/buffer"
)

func TestOnlyDistinctSequencesCountTowardsTheMemoryBound(t *testing.T) {
	const length = 10_000
	learner, err := New(Plan{Settings: model.Settings{Event: template.Spec{Attribute: "call"}}, Duration: time.Hour}, 1, zap.NewNop())
	require.NoError(t, err)
	add := func(first string) {
		chunks := []buffer.Chunk{{Items: []*buffer.Item{{Message: logtext.Message{Text: first}}}}}
		learner.Draft(chunks)
		s := &buffer.Sequence{Identity: chunks[0].Identity, Steps: make([]buffer.Step, length)}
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
