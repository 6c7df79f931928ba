package incident

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// At a limit of 6 an alarm is too rare to count, so the bound is checked at lower ones.
func TestCusumKeepsItsBound(t *testing.T) {
	const trials = 1_000_000
	rng := rand.New(rand.NewPCG(1, 1))
	for _, null := range []float64{0.01, 0.1} {
		for _, limit := range []float64{2, 3} {
			var c cusum
			alarms, misses := 0, int64(0)
			for serial := range int64(trials) {
				if rng.Float64() >= null {
					misses++
					continue
				}
				c.miss(misses)
				misses = 0
				c.hit(null, 1, limit, serial, time.Time{})
				if c.best().sum >= limit {
					alarms, c = alarms+1, cusum{}
				}
			}
			assert.Positive(t, alarms)
			assert.Less(t, float64(alarms), trials*math.Pow(10, -limit), "null %g, limit %g", null, limit)
		}
	}
}

func TestAnotherMixPagesNobody(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		for _, mix := range [][2]float64{{0.4, 0.02}, {1, 0}, {0, 0}, {0, 1}, {0.5, 0.5}} {
			d.checkouts, d.reports = mix[0], mix[1]
			d.serve(5000)
		}
		for _, r := range d.log {
			assert.True(t, d.watches && !Pages(r.Kind), r.Reason)
		}
	})
}

func TestNoiseIsNoIncident(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.declines *= 1.5
		d.serve(20_000, d.sometimes(0.005, skip("receipt sent")), d.sometimes(0.005, slow("page rendered")))
		assert.Empty(t, d.log)
	})
}

func TestOnePauseIsNoIncident(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.pace = 5 * time.Millisecond
		for range 5 {
			d.serve(2000)
			resumes := d.now.Add(time.Second)
			d.serve(100, func(r request) request {
				r[1].delay = resumes.Sub(d.now) - r[0].delay + time.Duration(d.IntN(10))*time.Millisecond
				return r
			})
		}
		assert.Empty(t, d.log)
	})
}

func TestAFewWaitsOfATimeSliceAreNoIncident(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		quick := func(extra time.Duration) request {
			return request{{"web", "request received", 0}, {"web", "request done", 100*time.Microsecond + extra}}
		}
		d := newDay(1, Options{})
		d.partition = train(model.Settings{}, 2000, func() request { return quick(0) })
		late := func(request) request { return quick(25 * time.Millisecond) }
		d.serve(20, late)
		assert.Empty(t, d.log)
		d.serve(500, late)
		assert.Equal(t, Slow, d.only(t).Kind, "but it is one if it lasts")
	})
}

func TestPhasesOfTrainingAreNoIncident(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		inPhases := func(s *site, served int) { s.declines = []float64{0.7, 0, 0, 0, 0}[served/500%5] }
		s, served := newSite(1), 0
		d := newDay(2, Options{})
		d.partition = train(model.Settings{}, 5000, func() request {
			inPhases(s, served)
			served++
			return s.request()
		})
		for range 5000 {
			inPhases(d.site, d.served)
			d.serve(1)
		}
		assert.Empty(t, d.log)
	})
}

// BenchmarkHealthyTraffic reports the false incidents in a million sequences, over
// ten models.
func BenchmarkHealthyTraffic(b *testing.B) {
	const models, each = 10, 1_000_000
	incidents := 0
	for seed := uint64(0); b.Loop(); seed += models {
		for m := range uint64(models) {
			d := newDay(1000+seed+m, Options{})
			d.partition = train(model.Settings{}, 3000, newSite(seed+m).request)
			d.serve(each)
			incidents += len(d.inState(Open))
		}
	}
	b.ReportMetric(float64(incidents)/float64(b.N*models), "incidents/million")
}
