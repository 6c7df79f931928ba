package learn

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func learnedShop(t testing.TB) *shop {
	s := newShop(t)
	s.teach(s.requests(modelSize)...)
	return s
}

func (s *shop) repeat(r request, times int) {
	_, sequence := s.read(r)
	judged := sequence.ForVerdict(nil)
	for range times {
		s.sampler.Observe(sequence, judged, nil, false)
	}
}

func TestTheSampleIsBoundedAndFair(t *testing.T) {
	s := learnedShop(t)
	early, late, rare := paidCheckout(), paidCheckout().with("stock", "INFO", "stock reserved for sku-2"), job("weekly export")
	s.repeat(early, 75_000)
	s.serve(rare)
	s.repeat(late, 25_000)

	recent, byLength := s.sampler.Recent()[""], map[int]float64{}
	for _, o := range recent.Sequences {
		byLength[len(o.Events)]++
	}
	assert.InDelta(t, 0.85*maxSampled, len(recent.Sequences), 0.16*maxSampled)
	assert.InDelta(t, 0.25, byLength[len(late)]/float64(len(recent.Sequences)), 0.04)
	assert.Equal(t, 1.0, byLength[len(rare)], "one in 100,000 is kept for its new lines")
	assert.Len(t, recent.Examples, 2)

	s.repeat(slices.Repeat(early, 1000), 500)
	assert.LessOrEqual(t, s.sampler.partitions[""].fair.steps, maxSampledSteps)
}

func TestPartialSequencesAreNotSampled(t *testing.T) {
	s := learnedShop(t)
	_, sequence := s.read(paidCheckout()[:5])
	sequence.Cut.End = true
	s.sampler.Observe(sequence, sequence.ForVerdict(nil), nil, false)
	assert.Empty(t, s.sampler.Recent())
}

func TestExamplesAreBounded(t *testing.T) {
	skipIfShort(t)
	s := learnedShop(t)
	for i := range 200 {
		s.serve(paidCheckout().with("cart", "INFO", "flags evaluated").with("cart", "INFO", phrase(1+i)+strings.Repeat(" 1", 30_000)))
		require.LessOrEqual(t, s.sampler.examples.bytes, maxExampleBytes)
	}
	s.refresh()
	assert.True(t, s.knows("flags evaluated"))
}

func TestTheValuesOfAFailedSequenceAreNoExamples(t *testing.T) {
	s := learnedShop(t)
	for range 100 {
		s.serve(paidCheckout().with("cart", "INFO", "prices fetched, status=200"))
		s.serve(paidCheckout().with("cart", "INFO", "prices fetched, status=404").with("cart", "ERROR", "no prices"))
	}
	examples := s.sampler.Recent()[""].Examples
	require.NotEmpty(t, examples)
	for _, list := range examples {
		assert.False(t, slices.ContainsFunc(list, func(e model.Example) bool { return strings.HasSuffix(e.Message.Text, "404") }))
	}
}

func TestASampleOutlastsAModelThatNumbersItsEventsOtherwise(t *testing.T) {
	s := learnedShop(t)
	released := paidCheckout().with("cart", "INFO", "flags evaluated")
	s.serve(slices.Repeat([]request{released}, 200)...)
	s.model = nil
	s.teach(append([]request{job("weekly export")}, s.requests(modelSize)...)...)
	assert.Equal(t, 200, s.refresh().Learned)
	assert.False(t, s.detects(released))
}

func TestWhatIsNotKeptCostsNoAllocation(t *testing.T) {
	s := learnedShop(t)
	s.repeat(paidCheckout(), 100_000)
	_, sequence := s.read(paidCheckout())
	judged, findings := sequence.ForVerdict(nil), []finding.Finding{}
	assert.Zero(t, testing.AllocsPerRun(1000, func() { s.sampler.Observe(sequence, judged, findings, false) }))
}
