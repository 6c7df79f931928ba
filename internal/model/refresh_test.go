package model

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func (r *Recent) observe(p *Partition, names ...string) {
	o := Observed{Vocabulary: p.Vocabulary}
	for _, name := range names {
		message := logtext.Message{Text: name}
		e := p.Vocabulary.Match(message)
		o.Events, r.Examples[e] = append(o.Events, e), []Example{{Message: message, Source: "the source"}}
	}
	r.Sequences = append(r.Sequences, o)
}

func TestAModelOfFormat1IsRefreshed(t *testing.T) {
	old, err := Load("testdata/v1.model")
	require.NoError(t, err)
	shop, recent := old.Partition("shop"), Recent{Examples: map[template.ID][]Example{}}
	usual := Observed{Vocabulary: shop.Vocabulary}
	for _, e := range slices.MaxFunc(shop.Samples(), func(a, b verdict.Sample) int { return a.Count - b.Count }).Events {
		usual.Events = append(usual.Events, template.ID(e))
	}
	for range 200 {
		recent.observe(shop, "feature flags evaluated")
		last := &recent.Sequences[len(recent.Sequences)-1]
		last.Events = slices.Concat(usual.Events, last.Events)
	}

	m, changes, err := old.Refresh(t.Context(), map[string]Recent{"shop": recent}, time.Hour)
	require.NoError(t, err)
	assert.Equal(t, []string{"feature flags evaluated"}, changes.Added)
	assert.Greater(t, changes.Learned, 100)
	m, err = Decode(m.Encode())
	require.NoError(t, err)
	assert.Equal(t, old.Settings(), m.Settings())
	assert.Equal(t, "the source", m.Partition("shop").Owners()[shop.Vocabulary.Len()])
	for _, p := range old.Partitions() {
		was, is := p.Stats(), m.Partition(p.Name).Stats()
		assert.Equal(t, [2]int{was.Sequences, was.SetAside}, [2]int{is.Sequences, is.SetAside})
	}
}

func failures(p *Partition) (records int) {
	for _, s := range p.Samples() {
		for _, e := range s.Events {
			if p.Vocabulary.Severity(template.ID(e)) > template.Plain {
				records += s.Count
			}
		}
	}
	return records
}

func TestNoTrafficAddsAFailureOrSpoilsTheFile(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		random := func(era int) (names []string) {
			for range 1 + rng.IntN(5) {
				names = append(names, strconv.Itoa(era+rng.IntN(4)))
			}
			if rng.IntN(6) < 1+era%5 {
				names[rng.IntN(len(names))] = "write failed"
			}
			return names
		}
		trainer, err := NewTrainer(Settings{Event: template.Spec{Attribute: "call"}, Window: time.Duration(seed%2) * time.Minute})
		require.NoError(t, err)
		for range 1 + rng.IntN(60) {
			var s sequence.Sequence
			for at, name := range random(0) {
				draft, err := trainer.Event("", logtext.Message{Text: name})
				require.NoError(t, err)
				s.Steps = append(s.Steps, sequence.Step{Event: template.ID(draft), Time: int64(1+at) * 1e6})
			}
			trainer.Add("", "key", s)
		}
		m, _, err := trainer.Train(t.Context(), nil)
		require.NoError(t, err)

		for era := range 8 {
			before, recent := m.Partition(""), Recent{Examples: map[template.ID][]Example{}}
			for range rng.IntN(80) {
				recent.observe(before, random(era)...)
			}
			m, _, err = m.Refresh(t.Context(), map[string]Recent{"": recent}, time.Hour)
			require.NoError(t, err)
			m, err = Decode(m.Encode())
			require.NoError(t, err, "seed %d", seed)
			require.Equal(t, failures(before), failures(m.Partition("")), "seed %d, era %d", seed, era)
		}
	}
}
