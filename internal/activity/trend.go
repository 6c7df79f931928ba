package activity

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
)

// The things that can explain how often a line comes.
const (
	byClock     = iota // seconds, more of them where more instances run
	bySource           // the source's plain records
	byDemand           // those among them that no timer writes
	byAll              // the plain records of all sources
	byCompanion        // the records of the line that usually comes just before
	explanations
)

// exposure has a number for each explanation.
type exposure [explanations]float64

// unexplained, as a line's records for each unit of an explanation, switches that one off.
const unexplained = -1

const (
	// limit is the decades of evidence that raise a finding whose line was steady in training.
	limit = 6.0
	// A finding is Rising from this part of its threshold, and stays Raised down to that one.
	risingPart, raisedPart = 1.0 / 3, 2.0 / 3
)

// The rises that are looked for, as multiples of what a healthy day may have.
var (
	rises      = [...]float64{2, 8, 64}
	riseWeight = [len(rises)]float64{math.Log10(rises[0]), math.Log10(rises[1]), math.Log10(rises[2])}
)

// A trend is Page's CUSUM for counts. A record adds log10(rise) to a sum, and each
// record that was to be expected takes (rise - 1) log10(e) from it. There is a sum for
// each rise and each explanation. The evidence for a rise is its least sum, so one
// explanation that fits is enough to keep a line quiet.
type trend struct {
	runs [len(rises)]run
	// credit is what was lately expected in one bin. Training has only shown how
	// records fall into bins, so that many may come at once.
	credit exposure
	raised bool
}

// A run is the time since a rise last had no evidence.
type run struct {
	sums     exposure
	evidence float64
	began    int64
	records  float64
	// trials counts the records that could have been of this kind.
	trials float64
}

// A step is the records of a line at one time, and what has happened since its last.
type step struct {
	time int64
	// weight is what the records are worth as evidence. Earlier is that of those among them
	// that came since the last step, and so have their part in what was expected.
	records, weight, earlier float64
	// expected is negative for an explanation that does not apply.
	expected exposure
	trials   float64
	// worth is as mostWorth returns it. Nil sets no bound.
	worth *exposure
	// bins is the time since the last step, in bins.
	bins float64
}

// mostWorth returns the most decades that one record can weigh against each explanation.
// A line that is as common as its companion often comes twice in a row by chance.
func mostWorth(most *exposure) (worth exposure) {
	for k := range worth {
		if worth[k] = math.Inf(1); k != byClock && most[k] > 0 {
			worth[k] = math.Log10(1 + 1/most[k])
		}
	}
	return worth
}

// add returns the run with the most evidence. No evidence passes the ceiling, so a
// long surge is as quick to calm as a short one.
func (t *trend) add(s *step, ceiling float64) *run {
	for k, expected := range s.expected {
		t.credit[k] = (t.credit[k] + max(expected, 0)) / (1 + s.bins)
	}
	best := &t.runs[0]
	for i, rise := range rises {
		r, cost := &t.runs[i], (rise-1)*math.Log10E
		least, goesOn := math.Inf(1), true
		for k, expected := range s.expected {
			if expected < 0 {
				continue
			}
			each := riseWeight[i]
			if s.worth != nil && s.worth[k] < each {
				each = s.worth[k]
			}
			left, credit := r.sums[k]+s.earlier*each-cost*expected, cost*t.credit[k]
			if left <= 0 {
				left, goesOn = 0, false
			}
			sum := left + s.weight*each
			if sum > ceiling+credit {
				sum = ceiling + credit
			}
			r.sums[k] = sum
			if sum-credit < least {
				least = sum - credit
			}
		}
		if goesOn {
			r.records, r.trials = r.records+s.records, r.trials+s.trials
		} else {
			r.began, r.records, r.trials = s.time, s.records, 0
		}
		if r.evidence = least; least >= best.evidence-tolerance {
			best = r // of equals, the steepest dates the start best
		}
	}
	return best
}

// tolerance covers the rounding of a sum that stands at its ceiling.
const tolerance = 1e-6

// level says how far some evidence has come, and notes whether the trend is raised.
func (t *trend) level(evidence, threshold float64) Level {
	t.raised = evidence >= threshold-tolerance || t.raised && evidence >= raisedPart*threshold
	switch {
	case t.raised:
		return Raised
	case evidence >= risingPart*threshold:
		return Rising
	}
	return 0
}

// restAfter ends a raised run that has paused, so that a stray record does not bring it back.
func (t *trend) restAfter(last, now int64) {
	if r := &t.runs[0]; t.raised && finding.HasPaused(r.began, last, now, int(r.records)) {
		*t = trend{}
	}
}

// A fall is the evidence that a line comes at under a quarter of what any explanation
// expects: the records that it is short of that.
type fall struct {
	short  float64
	began  int64
	raised bool
}

const (
	fallenPart = 0.25
	// minShort is by how many records a steady line must be short. That is as unlikely as the limit.
	minShort = 10
)

func (f *fall) add(records, expected float64, at int64, ceiling float64) {
	if f.short == 0 {
		f.began = at
	}
	f.short = min(max(0, f.short+fallenPart*expected-records), ceiling)
	f.raised = f.short == ceiling || f.raised && f.short >= raisedPart*ceiling
}
