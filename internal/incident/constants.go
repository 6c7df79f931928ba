package incident

// Constants are the test's free numbers. Users cannot set them: they are a type so
// that the evaluation can show what halving and doubling each one does.
type Constants struct {
	// Limit is the decades of evidence that open an incident.
	Limit float64
	// NoiseShare is added to every null share: so few odd sequences are no incident.
	NoiseShare float64
	// Drift is how many times its share in training a finding may have on a healthy day.
	Drift float64
}

// DefaultConstants returns those that NewTracker uses.
func DefaultConstants() Constants { return Constants{Limit: 6, NoiseShare: 0.01, Drift: 2} }

// high is the evidence that keeps an incident open. The gap to the limit keeps it
// from flapping.
func (c *Constants) high() float64 { return c.Limit * 2 / 3 }
