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
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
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

func TestAModelOfAnEarlierFormatForgivesSkewButKeepsItsInfo(t *testing.T) {
	earlier, err := Load("testdata/v2.model")
	require.NoError(t, err)
	present, err := Decode(earlier.Encode())
	require.NoError(t, err)
	for _, m := range []*Model{earlier, present} {
		p := m.Partition("shop")
		usual := slices.MaxFunc(p.Samples(), func(a, b verdict.Sample) int { return a.Count - b.Count })
		var s sequence.Sequence
		for at, event := range usual.Events {
			s.Steps = append(s.Steps, sequence.Step{Event: template.ID(event), Time: int64(time.Hour) + int64(at+1)*1e3})
		}
		s.Steps[1].Source, s.Steps[1].Time = 1, s.Steps[1].Time+3e9
		sequence.Order(s.Steps, false)
		stamped := p.Score(s)
		require.Greater(t, stamped.Info, 1)
		require.GreaterOrEqual(t, stamped.Score, verdict.DefaultThreshold)

		s.Settle(p, sequence.Cut{})
		judged, want := p.Score(s), 1
		if m == earlier {
			want = stamped.Info
		}
		assert.Equal(t, want, judged.Info)
		assert.Less(t, judged.Score, verdict.DefaultThreshold)
	}
}
