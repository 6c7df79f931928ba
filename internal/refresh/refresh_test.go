package refresh_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/refresh"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

const (
	checkout = "begin cardCharged orderSaved end"
	retried  = "begin retry! cardCharged orderSaved end"
	day      = 24 * time.Hour
)

// A shop is a detector, and the history of its refreshes.
type shop struct {
	*verdicttest.Fixture
	history refresh.History
	routine []string
}

func newShop(t *testing.T, more ...[]string) *shop {
	return &shop{Fixture: verdicttest.Train(t, slices.Concat(verdicttest.Repeat(900, checkout), verdicttest.Repeat(100, retried), more))}
}

// refresh learns from a day of traffic, of which nothing is known to be suspect.
func (s *shop) refresh(t *testing.T, traffic ...[][]string) {
	extended := &verdicttest.Fixture{Names: slices.Clone(s.Names)}
	symbolOf := func(word string) grammar.Symbol {
		if !slices.Contains(extended.Names, word) {
			extended.Names = append(extended.Names, word)
		}
		return grammar.Symbol(slices.Index(extended.Names, word))
	}
	recent := refresh.Traffic{Elapsed: day, Vocabulary: extended, Windows: s.Windows}
	for _, request := range slices.Concat(traffic...) {
		var fresh refresh.Fresh
		for _, word := range request {
			fresh.Events = append(fresh.Events, symbolOf(word))
		}
		recent.Sequences = append(recent.Sequences, fresh)
	}
	for _, word := range s.routine {
		recent.Routine = append(recent.Routine, symbolOf(word))
	}
	renewal := refresh.Renew(s.Detector, s.history, recent)

	next, ids := &verdicttest.Fixture{Windows: s.Windows}, slices.Repeat([]template.ID{1 << 63}, extended.Len())
	for e, used := range renewal.Used() {
		if used {
			ids[e], next.Names = template.ID(next.Len()), append(next.Names, extended.Names[e])
		}
	}
	var err error
	next.Detector, err = renewal.Train(t.Context(), ids, verdict.Options{Vocabulary: next})
	require.NoError(t, err)

	var w wire.Writer
	renewal.Write(&w)
	r := wire.NewReader(w.Data)
	s.Fixture, s.history = next, refresh.ReadHistory(r)
	require.NoError(t, r.Close())
}

func (s *shop) detects(text string) bool {
	return s.ScoreOf(verdicttest.Words(text), sequence.Cut{}) >= verdict.DefaultThreshold
}

func (s *shop) countWith(word string) (count int) {
	for _, sample := range s.Samples() {
		if slices.Contains(sample.Events, grammar.Symbol(slices.Index(s.Names, word))) {
			count += sample.Count
		}
	}
	return count
}

func TestANewLineIsLearnedAndTheModelKeepsItsSize(t *testing.T) {
	const released = "begin flagsRead cardCharged orderSaved end"
	s := newShop(t)
	require.True(t, s.detects(released))
	s.refresh(t, verdicttest.Repeat(300, released))
	assert.False(t, s.detects(released))
	assert.False(t, s.detects(checkout))
	assert.Equal(t, 1000, s.countWith("begin"))
}

func TestTroubleIsConserved(t *testing.T) {
	for name, traffic := range map[string]string{"more": retried, "none": checkout, "new": "begin lost!! cardCharged orderSaved end"} {
		s := newShop(t)
		for range 5 {
			s.refresh(t, verdicttest.Repeat(300, traffic), verdicttest.Repeat(60, checkout))
		}
		assert.Equal(t, 100, s.countWith("retry!"), name)
		assert.NotContains(t, s.Names, "lost!!", name)
	}
}

func TestARewordingIsRewrittenInRarePathsToo(t *testing.T) {
	s := newShop(t)
	s.refresh(t, verdicttest.Repeat(300, "begin cardCharged orderStored end"))
	assert.NotContains(t, s.Names, "orderSaved")
	assert.False(t, s.detects("begin retry! cardCharged orderStored end"))
	assert.True(t, s.detects("begin cardCharged end"))
}

func TestAStepIsNeverDroppedForAnotherLine(t *testing.T) {
	const failing = "begin cardCharged quorumLost end"
	// Training had a few without the step, whose places a failure must not take.
	for _, more := range [][][]string{nil, verdicttest.Repeat(15, "begin cardCharged end")} {
		s := newShop(t, more...)
		for range 45 {
			s.refresh(t, verdicttest.Repeat(100, failing))
		}
		assert.NotContains(t, s.Names, "quorumLost")
		assert.True(t, s.detects(failing))
		assert.False(t, s.detects(checkout))
	}
}

func TestALineThatAlsoComesBesideAStepIsNotItsRewording(t *testing.T) {
	s := newShop(t)
	for range 3 {
		s.refresh(t, verdicttest.Repeat(200, "begin cardCharged orderSaved orderStored end"), verdicttest.Repeat(100, "begin cardCharged orderStored end"))
	}
	assert.True(t, s.detects("begin cardCharged orderStored end"))
}

func TestARarePathIsForgottenAfterFortyDays(t *testing.T) {
	s := newShop(t, verdicttest.Repeat(6, "export archived")...)
	for range 39 {
		s.refresh(t, verdicttest.Repeat(60, checkout))
	}
	require.False(t, s.detects("export archived"))
	s.refresh(t, verdicttest.Repeat(60, checkout))
	assert.NotContains(t, s.Names, "export")
}

func TestTheWarningOfANewSourceIsLearnedOnce(t *testing.T) {
	s := newShop(t)
	s.routine = verdicttest.Words("old!")
	s.refresh(t, verdicttest.Repeat(270, "mail sent"), verdicttest.Repeat(30, "mail old! sent"))
	learned := s.countWith("old!")
	require.NotZero(t, learned)
	s.routine = nil
	s.refresh(t, verdicttest.Repeat(300, "mail old! sent"))
	assert.Equal(t, learned, s.countWith("old!"))
}

func TestAWindowKeepsItsFailuresAndTakesNewPlainLines(t *testing.T) {
	s := &shop{Fixture: (&verdicttest.Fixture{Windows: true}).Teach(t, verdicttest.Repeat(100, "get get put retry! get put"), false)}
	s.refresh(t, verdicttest.Repeat(50, "get flagsRead lost!! put get put"))
	assert.Equal(t, 100, s.countWith("retry!"))
	assert.Equal(t, 50, s.countWith("flagsRead"))
	assert.NotContains(t, s.Names, "lost!!")
}
