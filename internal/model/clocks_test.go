package model

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func TestWholeSecondsAmongFractions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	// A proxy logs last, but in whole seconds, so its line sorts first or in the middle.
	request := func(event func(text string) template.ID) sequence.Sequence {
		var s sequence.Sequence
		at := time.Hour + time.Duration(rng.IntN(1e6))*time.Millisecond
		for _, text := range []string{"started", "queried", "rendered", "completed"} {
			at += time.Duration(1+rng.IntN(4)) * time.Millisecond
			s.Steps = append(s.Steps, sequence.Step{Event: event(text), Time: int64(at)})
		}
		s.Steps = append(s.Steps, sequence.Step{Event: event("proxied"), Time: int64(at.Truncate(time.Second))})
		slices.SortStableFunc(s.Steps, func(a, b sequence.Step) int { return cmp.Compare(a.Time, b.Time) })
		return s
	}
	train := func(trainer *Trainer, requests int) *Model {
		for range requests {
			trainer.Add("", "", request(func(text string) template.ID {
				draft, err := trainer.Event("", logtext.Message{Text: text})
				require.NoError(t, err)
				return template.ID(draft)
			}))
		}
		m, _ := finish(t, trainer)
		loaded, err := Decode(m.Encode())
		require.NoError(t, err)
		return loaded
	}
	first := train(newTrainer(t, Settings{}), 2000)
	for _, m := range []*Model{first, train(first.Extend(), 10)} {
		p := m.Partition("")
		assert.Equal(t, 1, p.Stats().Distinct)
		for range 5000 {
			s := request(func(text string) template.ID { return p.Vocabulary.Match(logtext.Message{Text: text}) })
			p.Arrange(s.Steps)
			require.Zero(t, p.Score(s).Score)
		}
	}
}

func TestAJobThatBeginsOnTheSecondKeepsItsOrder(t *testing.T) {
	trainer := newTrainer(t, Settings{})
	for i := range 2 * maxWaiting {
		var s sequence.Sequence
		for at, text := range []string{"woke", "worked", "slept"} {
			draft, err := trainer.Event("", logtext.Message{Text: text})
			require.NoError(t, err)
			s.Steps = append(s.Steps, sequence.Step{Event: template.ID(draft), Time: int64(time.Duration(i+1)*time.Second + time.Duration(at*(1+i%50))*time.Millisecond)})
		}
		trainer.Add("", "", s)
	}
	m, _ := finish(t, trainer)
	assert.False(t, m.Partition("").MixesClocks())
	assert.Equal(t, 2*maxWaiting, m.Partition("").Stats().Sequences)
	assert.Equal(t, 1, judge(m.Partition(""), job("woke", "worked", "slept")).Info)
}
