package window

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/calibration"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// rates is how the records of the training windows divide among the events.
type rates struct {
	shares  []float64 // by event, of all records
	surges  []float64 // by event, the greatest in a training window
	records float64
}

// A share must be this many times the usual one to be a surge: less can come from
// another mix of requests.
const surgeFactor = 3

func newRates(samples []profile.Sample, events int) *rates {
	r := &rates{shares: make([]float64, events), surges: make([]float64, events)}
	for i := range samples {
		for _, e := range samples[i].Events {
			r.shares[e] += samples[i].Mass()
		}
		r.records += samples[i].Mass() * float64(len(samples[i].Events))
	}
	for e := range r.shares {
		r.shares[e] /= r.records
	}
	t := profile.NewTally(events)
	for _, s := range samples {
		t.Take(s.Events)
		for _, e := range t.Distinct {
			r.surges[e] = max(r.surges[e], r.surge(e, t.Of[e].Count, len(s.Events)))
		}
	}
	return r
}

// surge grants an event one more record than it had in training.
func (r *rates) surge(e grammar.Symbol, count int32, length int) float64 {
	share := 1 / r.records
	if int(e) < len(r.shares) {
		share += r.shares[e]
	}
	return Excess(count, share*float64(length))
}

// Excess is -log10 of Chernoff's bound on the chance of a count, even where surgeFactor
// times the usual one is expected.
func Excess(count int32, usual float64) float64 {
	expected, n := surgeFactor*usual, float64(count)
	if n <= expected {
		return 0
	}
	return (n*math.Log(n/expected) - n + expected) / math.Ln10
}

// surgeScore gives half of the decades to the many events that could have surged.
func surgeScore(surge float64) float64 { return calibration.Bend(surge / 2) }

// Load is the decades by which a long window has more room for an oddity.
func Load(c *evidence.Case) float64 {
	meanLength := c.Profile.Records / c.Profile.Start.Seen
	return math.Log10(max(1, float64(len(c.Sequence.Steps))/meanLength))
}

// Chance is the share of healthy windows that may have so many odd records.
// A few among thousands are noise, and weigh no more than one sequence would.
func Chance(c *evidence.Case, surge float64, odd int32) float64 {
	decades := min(surge, evidence.RoutineScore)
	if float64(odd) >= c.Constants.RoutineShare*c.Constants.FirmShare*float64(len(c.Sequence.Steps)) {
		decades = max(decades, surgeScore(surge))
	}
	return math.Pow(10, -decades)
}
