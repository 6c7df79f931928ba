package profile

// Constants are the method's free numbers. Users cannot set them: they are a type
// so that the evaluation can show what halving and doubling each one does.
type Constants struct {
	// RoutineShare is the share of its chances from which an oddity in training is
	// taken for the system's nature, and not for a fault.
	RoutineShare float64
	// FirmShare is the share of the sequences that must have had those chances.
	FirmShare float64
	// MostFaults is the share of suspects from which they are taken for variety.
	MostFaults float64
	// Every sequence has some novelty and rarity, and harmless reordering adds to
	// them, so they rank the ordinary sequences but yield to a firm violation.
	NoveltyWeight, RarityWeight float64
	// LengthPadding is added to lengths, as one seam in a sequence of two says less
	// than fifty in a hundred do.
	LengthPadding float64
	// Jitter is the seconds that scheduling and synchronised clocks may add to any step.
	Jitter float64
}

// DefaultConstants returns the constants of every model file.
func DefaultConstants() Constants {
	return Constants{
		RoutineShare: 0.01, FirmShare: 0.1, MostFaults: 0.05,
		NoveltyWeight: 0.4, RarityWeight: 0.1, LengthPadding: 10,
		Jitter: 0.02,
	}
}

// Tolerance is the share of exceptions that an invariant survives.
func (c *Constants) Tolerance() float64 { return 2 * c.RoutineShare }
