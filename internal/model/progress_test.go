package model

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/activity"
	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// addRequest gives a trainer the nth request of a day, whose first line has whole seconds only.
func addRequest(t *testing.T, trainer *Trainer, partition string, n int, texts ...string) {
	t.Helper()
	s, at := sequence.Sequence{Sources: []string{"front", "back"}}, time.Date(2026, time.March, 2, 0, n, 0, 0, time.UTC)
	for i, text := range texts {
		step := sequence.Step{Time: at.UnixNano(), Source: uint16(1 + min(i, 1))}
		draft, err := trainer.EventAt(partition, logtext.Message{Text: text}, s.Sources[step.Source-1], step.Time)
		require.NoError(t, err)
		step.Event = template.ID(draft)
		trainer.Watch(partition, &activity.Record{Source: s.Sources[step.Source-1], Event: step.Event, Time: step.Time, Count: 1})
		s.Steps, at = append(s.Steps, step), at.Add(time.Duration(3+n%97)*time.Millisecond)
	}
	trainer.Add(partition, fmt.Sprint(n), s)
}

func resumed(t *testing.T, trainer *Trainer) *Trainer {
	t.Helper()
	path := filepath.Join(t.TempDir(), "progress")
	require.NoError(t, trainer.Progress().Save(path, []byte("note")))
	next, note, err := Resume(path, trainer.settings)
	require.NoError(t, err)
	require.Equal(t, "note", string(note))
	return next
}

func TestAResumedTrainerMakesTheSameModel(t *testing.T) {
	train := func(stop func(*Trainer) *Trainer) *Model {
		trainer, err := NewTrainer(Settings{PartitionBy: "shop"})
		require.NoError(t, err)
		for n := range 1600 {
			if n%400 == 100 { // the first time, sequences still wait for what the clocks turn out to be
				trainer = stop(trainer)
			}
			middle := []string{"cart loaded", "cart loaded", "cart was empty"}[n%3]
			addRequest(t, trainer, fmt.Sprint(n%2), n, "request began", middle, fmt.Sprintf("Sent 200 in %dms", 10+n%50))
		}
		m, _, err := trainer.Train(t.Context(), nil)
		require.NoError(t, err)
		return m
	}
	whole := train(func(trainer *Trainer) *Trainer { return trainer })
	stopped := train(func(trainer *Trainer) *Trainer { return resumed(t, trainer) })

	require.Len(t, stopped.Partitions(), 2)
	for i, p := range stopped.Partitions() {
		var want, got wire.Writer
		whole.Partitions()[i].Write(&want)
		p.Write(&got)
		assert.Equal(t, want.Data, got.Data)
		// The two minutes around each stop are not covered.
		assert.Equal(t, whole.Partitions()[i].Activity.Duration().Round(time.Minute)-4*2*time.Minute, p.Activity.Duration().Round(time.Minute))
	}
}

func TestFitThinsSamplesBeforeItGivesUp(t *testing.T) {
	const limit = 1 << 20
	steps := []string{"cart loaded", "card charged", "stock reserved", "receipt sent", "order saved"}
	fill := func(request func() []string) (requests int) {
		trainer, err := NewTrainer(Settings{})
		require.NoError(t, err)
		for ok := true; ok && requests < 30_000; requests++ {
			addRequest(t, trainer, "", requests/1000, request()...)
			if requests%200 == 0 {
				_, ok = trainer.Fit(limit)
			}
		}
		size, _ := trainer.Fit(limit)
		assert.Less(t, size, limit*9/8)
		_, _, err = resumed(t, trainer).Train(t.Context(), nil)
		require.NoError(t, err)
		return requests
	}
	assert.Equal(t, 30_000, fill(func() []string { return steps }))

	rng := rand.New(rand.NewPCG(1, 2))
	assert.Less(t, fill(func() (texts []string) {
		for range 10 {
			texts = append(texts, steps[rng.IntN(len(steps))])
		}
		return texts
	}), 10_000, "distinct sequences cannot be thinned")
}
