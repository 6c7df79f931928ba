package incident

import (
	"math"
	"time"
)

// A cusum is Page's test of whether a finding has lately had a share far above
// its null share. Each hit adds log10(raised/null) to a sum, each miss adds
// log10((1-raised)/(1-null)), and the sum never falls below zero. With a null
// share of 1% and a raised one of 20%, a hit adds 1.3 and a miss takes 0.09, so
// five hits close together pass a limit of 6.
//
// The sum is the log of a likelihood ratio, so while sequences are independent and
// keep to the null share, a run reaches the limit with a chance of at most
// 10^-limit. The raised share is not known, so three sums run side by side.
type cusum struct {
	null float64
	runs [len(raisedPowers)]run
}

// A run is the time since a sum was last zero.
type run struct {
	sum          float64
	hits         int
	began        int64     // on the logs' clock
	firstAt      time.Time // on ours
	recentHits   float64   // these two fade together
	recentTrials float64
}

// The raised shares are the null share to these powers: for 1%, they are 5%, 22% and 79%.
var raisedPowers = [...]float64{2.0 / 3, 1.0 / 3, 1.0 / 20}

// recentTrials is about how many trials a share of "lately" is taken over.
const recentTrials = 200

// miss takes sequences that could have shown the finding, and did not.
func (c *cusum) miss(count int64) {
	if count == 0 || c.null == 0 {
		return
	}
	for i, power := range raisedPowers {
		r := &c.runs[i]
		r.sum += float64(count) * math.Log10((1-math.Pow(c.null, power))/(1-c.null))
		r.recentTrials += float64(count)
		if r.sum <= 0 {
			*r = run{}
		}
	}
}

// hit takes a sequence that showed the finding. A weight of 0 counts it, but not as
// evidence. No sum passes the ceiling, so that a long incident is as quick to calm
// as a short one.
func (c *cusum) hit(null, weight, ceiling float64, at int64, now time.Time) {
	c.null = null
	surprise := -math.Log10(null)
	for i, power := range raisedPowers {
		r := &c.runs[i]
		if r.hits == 0 {
			r.began, r.firstAt = at, now
		}
		r.sum = min(r.sum+weight*(1-power)*surprise, ceiling)
		r.hits++
		fade := min(1, recentTrials/(r.recentTrials+1))
		r.recentHits, r.recentTrials = fade*(r.recentHits+1), fade*(r.recentTrials+1)
	}
}

// best returns the run with the most evidence. Of equals it is the longest.
func (c *cusum) best() *run {
	best := &c.runs[0]
	for i := range c.runs {
		if c.runs[i].sum > best.sum {
			best = &c.runs[i]
		}
	}
	return best
}

func (r *run) share() float64 { return r.recentHits / max(r.recentTrials, 1) }
