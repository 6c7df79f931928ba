package model

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func TestDelaysAreBoundedAndFair(t *testing.T) {
	const length, sequences = 20, 100_000
	var c corpus
	add := func(event grammar.Symbol, delay sequence.Delay) {
		c.add("", verdict.Sample{
			Events: slices.Repeat([]grammar.Symbol{event}, length), Count: 1,
			Delays: [][]sequence.Delay{slices.Repeat([]sequence.Delay{delay}, length)},
		})
	}
	add(0, 1)
	for i := range sequences {
		add(1, sequence.Delay(1+2*i/sequences))
	}
	assert.Len(t, c.samples[0].Delays, 1, "a rare path keeps its own")
	kept := c.samples[1].Delays
	assert.LessOrEqual(t, len(kept)*length, maxDelays)
	late := slices.DeleteFunc(slices.Clone(kept), func(delays []sequence.Delay) bool { return delays[0] == 1 })
	assert.InEpsilon(t, len(kept)/2, len(late), 0.1, "both halves of training are there")
}
