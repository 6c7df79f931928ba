package template_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func TestOneTaughtExampleOfAValueIsNoLongerDetected(t *testing.T) {
	finish := func(trainer *model.Trainer, lines ...string) *model.Model {
		for _, line := range lines {
			draft, err := trainer.Event("", text(line))
			require.NoError(t, err)
			trainer.Add("", "key", sequence.Untimed([]template.Draft{draft}, sequence.Cut{}))
		}
		trained, _, err := trainer.Train(t.Context(), nil)
		require.NoError(t, err)
		stored, err := model.Decode(trained.Encode())
		require.NoError(t, err)
		return stored
	}
	isDetected := func(m *model.Model, line string) bool {
		id, value := m.Partition("").Vocabulary.Read(text(line))
		s := sequence.Untimed([]template.ID{id}, sequence.Cut{})
		s.Steps[0].Value = value
		return m.Partition("").Score(s).Score >= verdict.DefaultThreshold
	}
	trainer, err := model.NewTrainer(model.Settings{})
	require.NoError(t, err)
	old := finish(trainer, slices.Repeat([]string{"Sent 200 in 7ms", "sync done, 0 errors"}, 1500)...)
	for _, line := range []string{"Sent 500 in 7ms", "sync done, 3 errors"} {
		require.True(t, isDetected(old, line), line)
		taught := finish(old.Extend(), line)
		assert.False(t, isDetected(taught, line), line)
		assert.True(t, isDetected(taught, "Sent 503 in 7ms"))
	}
}
