package verdict

import (
	"math"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A window is a slice of time, with many requests in it. It has no start or end,
// its order and times are those of unrelated requests, and its counts grow with
// the traffic. So only two things are asked of it: whether it has a new or rare
// event, and whether a warning or an error takes far more of its records than usual.

// rates is how the records of the training windows divide among the events.
type rates struct {
	shares     []float64 // by event, of all records
	surges     []float64 // by event, the greatest in a training window
	records    float64
	meanLength float64
}

// A share must be this many times the usual one to be a surge: less can come from
// another mix of requests.
const surgeFactor = 3

func newRates(samples []Sample, events int) *rates {
	r := &rates{shares: make([]float64, events), surges: make([]float64, events)}
	for i := range samples {
		for _, e := range samples[i].Events {
			r.shares[e] += samples[i].mass()
		}
		r.records += samples[i].mass() * float64(len(samples[i].Events))
	}
	r.meanLength = r.records / totalMass(samples)
	for e := range r.shares {
		r.shares[e] /= r.records
	}
	t := newTally(events)
	for _, s := range samples {
		t.take(s.Events)
		for _, e := range t.distinct {
			r.surges[e] = max(r.surges[e], r.surge(e, t.of[e].count, len(s.Events)))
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
	return excess(count, share*float64(length))
}

// excess is -log10 of Chernoff's bound on the chance of a count, even where surgeFactor
// times the usual one is expected.
func excess(count int32, usual float64) float64 {
	expected, n := surgeFactor*usual, float64(count)
	if n <= expected {
		return 0
	}
	return (n*math.Log(n/expected) - n + expected) / math.Ln10
}

// surgeScore gives half of the decades to the many events that could have surged.
func surgeScore(surge float64) float64 { return tailBend * math.Log1p(surge/2/tailBend) }

// load is the decades by which a long window has more room for an oddity.
func (r *rates) load(length int) float64 { return math.Log10(max(1, float64(length)/r.meanLength)) }

// windowChance is the share of healthy windows that may have so many odd records.
// A few among thousands are noise, and weigh no more than one sequence would.
func (d *Detector) windowChance(surge float64, odd int32, length int) float64 {
	decades := min(surge, routineDecades)
	if float64(odd) >= d.constants.RoutineShare*d.constants.FirmShare*float64(length) {
		decades = max(decades, surgeScore(surge))
	}
	return math.Pow(10, -decades)
}

// measureWindow is the rest of measure, for a window.
func (q *explainer) measureWindow(into *shape, withFindings bool) {
	q.tally.take(q.terminals)
	load := q.rates.load(len(q.terminals))
	best := 0.0
	for _, e := range q.tally.distinct {
		own, known := q.tally.of[e], q.profile.knows(e)
		surge := q.rates.surge(e, own.count, len(q.terminals))
		score, kind := q.eventScore(e)-load, finding.NewEvent
		if known {
			// Records come in bursts, which chance does not allow for, but training shows.
			surge /= 1 + q.rates.surges[e]
			kind = finding.Surge
		}
		if known && q.severity(e) == template.Plain {
			surge = 0
		}
		score = max(score, surgeScore(surge))
		// Of the events that would be detected, the gravest is told.
		if rank := min(score, DefaultThreshold) + float64(q.severity(e))/10; rank > best {
			best, into.gravest = rank, int(own.first)
		}
		into.failureScore = max(into.failureScore, score)
		if withFindings && (!known || surge > 1) {
			q.add(into, finding.Finding{Kind: kind, Cause: q.causeOf(e), Severity: q.severity(e), At: int(own.first), Chance: q.windowChance(surge, own.count, len(q.terminals))})
		}
	}
}
