package verdict

import "github.com/grammaranomaly/grammaranomaly/internal/grammar"

// A calibration turns the evidence against a shape into a score.
type calibration struct {
	*Constants
	novelty, rarity, count, order tail
	suspicion                     tail
	// routine is the evidence that one normal sequence in a hundred gives.
	routine evidence
}

const (
	routineDecades = 2
	// Novelty also breaks ties among sequences with the same violation.
	tieBreakWeight = 0.01
	// Where no held-out sequence was novel there is no tail to fit. One seam in a
	// hundred events then adds about a decade.
	minNoveltyUnit = 0.002
	// A violation stronger than any held-out one earns two decades for each of its
	// own: the invariant held, and so did all invariants that strong.
	invariantUnit = 0.5
)

// A trial is the evidence against a sample from a model that had not seen it.
type trial struct {
	evidence
	sample, fold int
	mass         float64 // healthy sequences that it stands for
	unseen       bool
	rarest       grammar.Symbol
}

func calibrate(trials []trial, constants *Constants) *calibration {
	observe := func(value func(evidence) float64) []observation {
		observations := make([]observation, len(trials))
		for i, t := range trials {
			observations[i] = observation{value(t.evidence), t.mass}
		}
		return observations
	}
	novelties := observe(func(e evidence) float64 { return e.novelty })
	c := &calibration{
		Constants: constants,
		novelty:   newTail(novelties, max(minNoveltyUnit, fittedUnit(novelties))),
		rarity:    newTail(observe(func(e evidence) float64 { return e.rarity }), invariantUnit),
		count:     newTail(observe(func(e evidence) float64 { return e.count }), invariantUnit),
		order:     newTail(observe(func(e evidence) float64 { return e.order }), invariantUnit),
	}
	c.findRoutine()
	c.suspicion = newTail(observe(c.suspect), c.NoveltyWeight+c.RarityWeight)
	return c
}

func (c *calibration) findRoutine() {
	c.routine = evidence{
		rarity: c.rarity.reachedBy(routineDecades),
		count:  c.count.reachedBy(routineDecades),
		order:  c.order.reachedBy(routineDecades),
	}
}

// suspect joins the kinds of evidence: the one most beyond routine decides.
// Rarity and counts also speak by their own strength. Order does not, as
// concurrent work and clock skew now and then break its firmest invariants.
func (c *calibration) suspect(e evidence) float64 {
	novelty, rarity := c.novelty.at(e.novelty), c.rarity.at(e.rarity)
	suspicion := c.NoveltyWeight*novelty + c.RarityWeight*rarity
	if e.rarity > c.routine.rarity {
		suspicion = max(suspicion, e.rarity-c.routine.rarity, rarity-routineDecades)
	}
	if e.count > c.routine.count {
		suspicion = max(suspicion, e.count-c.routine.count, c.count.at(e.count)-routineDecades)
	}
	if e.order > c.routine.order {
		suspicion = max(suspicion, c.order.at(e.order)-routineDecades)
	}
	return suspicion + tieBreakWeight*novelty
}

func (c *calibration) score(e evidence) float64 { return c.suspicion.at(c.suspect(e)) }
