package batch

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

func TestAModelThatACollectorSplitAtStarts(t *testing.T) {
	const tasks = 70
	w := newWorkload(1)
	require.Equal(t, "at starts", w.split)
	m, _ := w.learned(t)
	batches := w.batches(tasks, false)
	otlp := exported(t, batches)
	var lines strings.Builder
	for _, record := range recordsOf(batches) {
		fmt.Fprintf(&lines, `{"time":%d,"key":%q,"msg":%q}`+"\n", record.Log.Timestamp(), record.Field("key"), record.Body())
	}
	pattern := input.Options{Named: input.Layout{StartPattern: "order received"}}
	// withBoundaries returns the model as if it had been learned with others.
	withBoundaries := func(boundaries sequence.Boundaries) *model.Model {
		settings := m.Settings()
		settings.Input.Boundaries = boundaries
		trainer, err := model.NewTrainer(settings)
		require.NoError(t, err)
		logged, _, err := Read(otlp, input.Options{Named: input.Layout{GroupBy: []string{"key"}, StartPattern: "order received"}}, 0)
		require.NoError(t, err)
		for _, s := range logged {
			require.NoError(t, s.AddTo(trainer))
		}
		other, _, err := trainer.Train(t.Context(), nil)
		require.NoError(t, err)
		return other
	}
	earlier, foreign := withBoundaries(sequence.Boundaries{}), withBoundaries(sequence.Boundaries{StartWhen: []string{`log.attributes["phase"] == "begin"`}})

	for name, c := range map[string]struct {
		model   *model.Model
		files   []string
		options input.Options
		problem string
	}{
		"its own output":                     {model: m, files: otlp},
		"JSON lines":                         {model: m, files: write(t, []byte(lines.String()))},
		"with a pattern":                     {model: m, files: otlp, options: pattern},
		"a condition that the files lack":    {model: foreign, files: otlp, problem: "which no record meets; give --start-pattern"},
		"the same, with a pattern":           {model: foreign, files: otlp, options: pattern},
		"an earlier release's":               {model: earlier, files: otlp, problem: "give --start-pattern"},
		"an earlier release's, with pattern": {model: earlier, files: otlp, options: pattern},
	} {
		t.Run(name, func(t *testing.T) {
			scored, warnings, err := Score(Scoring{Files: c.files, Input: c.options, Model: c.model})
			require.NoError(t, err)
			taught, _, err := Train(t.Context(), Training{Files: c.files, Input: c.options, From: c.model})
			if c.problem != "" {
				assert.Contains(t, strings.Join(warnings, "\n"), c.problem)
				assert.ErrorContains(t, err, c.problem)
				return
			}
			assert.Empty(t, warnings)
			require.Len(t, scored, tasks)
			for _, s := range scored {
				assert.Equal(t, 1, s.Info)
			}
			require.NoError(t, err)
			assert.Equal(t, c.model.Partition("").Stats().Sequences+tasks, taught.Partition("").Stats().Sequences)
		})
	}
}

func TestAModelWithABadConditionIsRefused(t *testing.T) {
	_, err := splittingOf(input.Options{}, model.Settings{Input: model.Input{Boundaries: sequence.Boundaries{EndWhen: []string{"log.body =="}}}})
	assert.ErrorContains(t, err, "the model's end_when")
}
