package synthetic

import (
	"math"
	"math/rand/v2"
	"time"
)

// A clock draws the times between requests and between steps, in whole milliseconds.
type clock struct {
	rng       *rand.Rand
	realistic bool
}

func (c clock) betweenRequests() time.Duration {
	if !c.realistic {
		return time.Duration(c.rng.IntN(60)) * time.Millisecond
	}
	const mean = 200 * time.Millisecond
	return time.Duration(c.rng.ExpFloat64() * float64(mean)).Round(time.Millisecond)
}

func (c clock) before(s step) time.Duration {
	if !c.realistic {
		return s.late + time.Duration(1+c.rng.IntN(40))*time.Millisecond
	}
	// Log-normal, as latencies are: about one step in a hundred takes twice its median.
	const spread = 0.3
	drawn := time.Duration(float64(s.usual) * math.Exp(spread*c.rng.NormFloat64()))
	return s.late + max(time.Millisecond, drawn.Round(time.Millisecond))
}
