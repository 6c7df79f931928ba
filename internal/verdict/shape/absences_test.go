package shape_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func missingSteps(f *verdicttest.Fixture, text string) (missing []finding.Finding) {
	return slices.DeleteFunc(f.FindingsOf(verdicttest.Words(text)), func(found finding.Finding) bool { return found.Kind != finding.MissingStep })
}

func TestOnlyAResemblingLineStandsForAStep(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Repeat(1000, "begin orderChecked cardCharged orderSaved end"))
	for text, replaced := range map[string][]bool{
		"begin orderChecked cardCharged orderStored end":      {true},
		"begin orderVerified cardPaid orderStored end":        {true, true, true},
		"begin orderChecked cardCharged quorumLost end":       {false},
		"begin orderChecked cardCharged orderStored! end":     {false},
		"begin orderStored orderChecked cardCharged end":      {false},
		"begin orderVerified cardCharged end":                 {true, false},
		"mailRequested letterComposed letterHandedOver end":   nil,
		"begin orderChecked cardCharged hello orderSaved end": nil,
	} {
		var got []bool
		for _, missing := range missingSteps(f, text) {
			got = append(got, missing.Replaced)
		}
		assert.Equal(t, replaced, got, text)
	}
}

func TestAStepWithAnAlternativeCanBeDisplacedToo(t *testing.T) {
	f := verdicttest.Train(t, slices.Concat(verdicttest.Repeat(900, "begin orderSaved end"), verdicttest.Repeat(100, "begin outOfStock end")))
	missing := missingSteps(f, "begin quorumLost end")
	require.Len(t, missing, 1)
	assert.InDelta(t, 0.1, missing[0].Normal, 1e-9)
	assert.Contains(t, f.Describe(f.Sequence(verdicttest.Words("begin quorumLost end"), sequence.Cut{}), &missing[0]), `"orderSaved" is missing after "begin"`)
	for _, text := range []string{"begin orderStored end", "begin hello orderSaved end", "begin outOfStock hello end"} {
		assert.Empty(t, missingSteps(f, text), text)
	}
}

func TestOrderBetweenSourcesDoesNotMakeARewordingAFault(t *testing.T) {
	for callee, want := range map[string]finding.Kind{"bank": finding.Novel, "shop": finding.Strange} {
		untrained := &verdicttest.Fixture{Sources: []string{"shop", "shop", callee, "shop", "shop"}}
		f := untrained.Teach(t, verdicttest.Repeat(1000, "begin orderSaved charged answered end"), false)
		found := f.FindingsOf(verdicttest.Words("begin orderStored answered charged end"))
		assert.Equal(t, want, found[len(found)-1].Kind, callee)
	}
}
