package shape

import (
	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// A scale turns the measures of a shape into a score.
type scale struct {
	*profile.Constants
	novelty, rarity, count, order calibration.Tail
	suspicion                     calibration.Tail
	// routine is the measures that one normal sequence in a hundred gives.
	routine measures
}

const (
	// Novelty also breaks ties among sequences with the same violation.
	tieBreakWeight = 0.01
	// Where no held-out sequence was novel there is no tail to fit. One seam in a
	// hundred events then adds about a decade.
	minNoveltyUnit = calibration.MinUnit
	// A violation stronger than any held-out one earns two decades for each of its
	// own: the invariant held, and so did all invariants that strong.
	invariantUnit = 0.5
)

// A trial is the evidence against a sample from a model that had not seen it.
type trial struct {
	measures
	sample, fold int
	mass         float64 // healthy sequences that it stands for
	unseen       bool
	rarest       grammar.Symbol
}

func newScale(trials []trial, constants *profile.Constants) *scale {
	observe := func(value func(measures) float64) []calibration.Observation {
		observations := make([]calibration.Observation, len(trials))
		for i, t := range trials {
			observations[i] = calibration.Observation{Value: value(t.measures), Mass: t.mass}
		}
		return observations
	}
	novelties := observe(func(e measures) float64 { return e.novelty })
	c := &scale{
		Constants: constants,
		novelty:   calibration.NewTail(novelties, max(minNoveltyUnit, calibration.FittedUnit(novelties))),
		rarity:    calibration.NewTail(observe(func(e measures) float64 { return e.rarity }), invariantUnit),
		count:     calibration.NewTail(observe(func(e measures) float64 { return e.count }), invariantUnit),
		order:     calibration.NewTail(observe(func(e measures) float64 { return e.order }), invariantUnit),
	}
	c.findRoutine()
	c.suspicion = calibration.NewTail(observe(c.suspect), c.NoveltyWeight+c.RarityWeight)
	return c
}

func (c *scale) findRoutine() {
	c.routine = measures{
		rarity: c.rarity.ReachedBy(evidence.RoutineScore),
		count:  c.count.ReachedBy(evidence.RoutineScore),
		order:  c.order.ReachedBy(evidence.RoutineScore),
	}
}

// suspect joins the kinds of evidence: the one most beyond routine decides.
// Rarity and counts also speak by their own strength. Order does not, as
// concurrent work and clock skew now and then break its firmest invariants.
func (c *scale) suspect(e measures) float64 {
	novelty, rarity := c.novelty.At(e.novelty), c.rarity.At(e.rarity)
	suspicion := c.NoveltyWeight*novelty + c.RarityWeight*rarity
	if e.rarity > c.routine.rarity {
		suspicion = max(suspicion, e.rarity-c.routine.rarity, rarity-evidence.RoutineScore)
	}
	if e.count > c.routine.count {
		suspicion = max(suspicion, e.count-c.routine.count, c.count.At(e.count)-evidence.RoutineScore)
	}
	if e.order > c.routine.order {
		suspicion = max(suspicion, c.order.At(e.order)-evidence.RoutineScore)
	}
	return suspicion + tieBreakWeight*novelty
}

func (c *scale) score(e measures) float64 { return c.suspicion.At(c.suspect(e)) }

func (c *scale) tails() []*calibration.Tail {
	return []*calibration.Tail{&c.novelty, &c.rarity, &c.count, &c.order, &c.suspicion}
}
