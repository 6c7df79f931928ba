package incident

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func TestOneCauseIsOneIncident(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		for reason, c := range map[string]struct {
			fault  fault
			kind   Kind
			source string
		}{
			`new event "ERROR ledger is unreachable"`:              {outage, Fault, "pay"},
			`"receipt sent" is missing after "card charged"`:       {skip("receipt sent"), Fault, "mail"},
			`"card charged" is repeated`:                           {after("card charged", "card charged"), Fault, "pay"},
			`"card charged" came 2.0 s after "contacting gateway"`: {slow("card charged"), Slow, "pay"},
			`"page rendered" came 2.0 s after "catalog searched"`:  {slow("page rendered"), Slow, "stock"},
			`new event "feature flags evaluated"`:                  {deploy, Change, "web"},
			`new event "page generated"`:                           {both(after("page rendered", "page generated"), skip("page rendered")), Change, "web"},
		} {
			ids := map[string]bool{}
			for seed := range uint64(5) {
				for _, share := range []float64{1, 0.3} {
					d := newDay(seed, Options{})
					d.serve(300)
					d.serve(1000, d.sometimes(share, c.fault))
					got := d.only(t)
					assert.Contains(t, got.Reason, reason)
					assert.Equal(t, c.kind, got.Kind, reason)
					assert.Equal(t, c.source, got.Source, reason)
					assert.InDelta(t, share, got.Share, 0.15, reason)
					assert.InDelta(t, got.Sequences, d.marked[got.ID], 20, reason)
					assert.Len(t, got.Examples, MaxExamples)
					ids[got.ID] = true
				}
			}
			assert.Len(t, ids, 1, "%s has one id", reason)
		}
	})
}

func TestIDSurvivesRetraining(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		id := func(partition *model.Partition, f fault) string {
			d := newDay(1, Options{})
			d.partition = partition
			d.serve(300, f)
			return d.only(t).ID
		}
		// This model has seen the error, so its events are numbered otherwise too.
		s := newSite(7)
		other := train(model.Settings{}, 2000, func() request { return s.sometimes(0.005, outage)(s.request()) })
		for _, f := range []fault{outage, skip("receipt sent"), slow("card charged")} {
			assert.Equal(t, id(trained(), f), id(other, f))
		}
	})
}

func TestRoutineWarningSurges(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.serve(1000)
		d.declines = 0.6
		for len(d.log) == 0 && d.served < 2000 {
			d.serve(1)
		}
		got := d.only(t)
		assert.Regexp(t, `^"WARN card declined" (comes|follows "contacting gateway") far more often than normal$`, got.Reason)
		assert.InDelta(t, 0.05, got.NormalShare, 0.015)
		assert.LessOrEqual(t, got.Sequences, 20)
	})
}

func TestOneOutageOfSeveralHTTPMethodsIsOneIncident(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.serve(200, after("page rendered", "GET /cart 503"), after("cart loaded", "POST /cart 503"))
		assert.InDelta(t, 196, d.only(t).Sequences, 4)
	})
}

func TestALineTaughtInOnePlaceIsAChangeInAnother(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		search := (&site{Rand: d.Rand}).request()
		d.partition = teach(trainedModel().Extend(), 1, func() request { return after("query parsed", "flags evaluated")(search) }).Partition("")
		d.serve(500, after("query parsed", "flags evaluated"), after("cart loaded", "flags evaluated"))
		for _, r := range d.log {
			assert.Equal(t, Change, r.Kind, r.Reason)
		}
		assert.NotEmpty(t, d.log)
	})
}

func TestTwoCausesAreTwoIncidents(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		sources := func(d *day) (all []string) {
			for _, r := range d.Standing() {
				all = append(all, string(r.Kind)+" "+r.Source)
			}
			return all
		}
		for seed := range uint64(10) {
			d := newDay(seed, Options{})
			d.serve(1000, outage, slow("page rendered"))
			assert.ElementsMatch(t, []string{"fault pay", "slow stock"}, sources(d), "in different requests, seed %d", seed)

			d = newDay(seed, Options{})
			d.serve(1000, d.sometimes(0.3, skip("receipt sent")), d.sometimes(0.3, slow("item reserved")))
			assert.ElementsMatch(t, []string{"fault mail", "slow stock"}, sources(d), "in the same requests by chance, seed %d", seed)

			d = newDay(seed, Options{})
			d.serve(500, slow("item reserved"))
			d.serve(500, slow("item reserved"), outage)
			assert.ElementsMatch(t, []string{"fault pay", "slow stock"}, sources(d), "one after the other, seed %d", seed)
		}
	})
}

func TestASharedConsequenceIsNoThirdIncident(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		status := after("request done", "WARN answered with an error page")
		for seed := range uint64(10) {
			d := newDay(seed, Options{})
			d.serve(1000, func(r request) request {
				if r.at("report begun") >= 0 {
					return r
				}
				return status(after("page rendered", "ERROR cache is corrupt")(after("cart loaded", "ERROR price is stale")(r)))
			})
			assert.Len(t, d.inState(Open), 2, "seed %d", seed)
		}
	})
}

func TestSlownessWithoutSources(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		anonymous := func(r request) request {
			for i := range r {
				r[i].source = ""
			}
			return r
		}
		stall := func(d *day) fault {
			return d.sometimes(0.3, func(r request) request { return slow(r[1+d.IntN(len(r)-1)].text)(r) })
		}
		for name, c := range map[string]struct {
			fault     func(*day) fault
			incidents int
		}{
			"one wait with two outcomes": {func(*day) fault { return both(slow("card charged"), slow("WARN card declined")) }, 1},
			"stalls that hit any step":   {stall, 1},
			"two slow steps":             {func(*day) fault { return both(slow("card charged"), slow("page rendered")) }, 2},
		} {
			d := newDay(1, Options{})
			d.serve(2000, c.fault(d), anonymous)
			assert.Len(t, d.inState(Open), c.incidents, name)
		}
	})
}

func TestFaultDuringAChange(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		for reason, f := range map[string]fault{
			"ledger is unreachable":     outage,
			`"receipt sent" is missing`: skip("receipt sent"),
			`"cart loaded" is missing`:  skip("cart loaded"), // just where the new line is
			`"card charged" came`:       slow("card charged"),
			"is out of order":           both(skip("cart loaded"), after("contacting gateway", "cart loaded")),
		} {
			d := newDay(1, Options{})
			d.serve(500, deploy)
			d.serve(500, deploy, f)
			opened := d.inState(Open)
			require.Len(t, opened, 2, reason)
			assert.Equal(t, Change, opened[0].Kind)
			assert.NotEqual(t, Change, opened[1].Kind)
			assert.Contains(t, opened[1].Reason, reason)

			d.serve(4000, deploy)
			require.Len(t, d.inState(Resolved), 1, reason)
			assert.Equal(t, opened[1].ID, d.inState(Resolved)[0].ID)
		}
	})
}

func reword(old, text string) fault { return both(after(old, text), skip(old)) }

func TestRewordingIsAChange(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		for _, f := range []fault{
			reword("contacting gateway", "calling the gateway"), // the context of a routine warning
			reword("request done", "request done and logged"),
			both(reword("WARN card declined", "WARN card was declined by the issuer"), reword("cart loaded", "cart loaded from cache")),
		} {
			d := newDay(1, Options{})
			d.serve(200)
			d.serve(3000, f)
			assert.Equal(t, Change, d.only(t).Kind)

			d.declines = 0.7
			d.serve(200, f)
			require.Len(t, d.inState(Open), 2)
			assert.Contains(t, d.inState(Open)[1].Reason, "declined")

			d.declines = 0.05
			d.serve(200, f, skip("receipt sent"))
			require.Len(t, d.inState(Open), 3)
			assert.Regexp(t, `^"receipt sent" is missing after "card charged"($|; new event "request done and logged" comes next)`, d.inState(Open)[2].Reason)
		}
	})
}

func TestTwoDeploysAreTwoChanges(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.serve(300, after("query parsed", "spelling checked"))
		d.serve(1000, after("query parsed", "spelling checked"), reword("receipt sent", "receipt mailed"))
		opened := d.inState(Open)
		require.Len(t, opened, 2)
		assert.Equal(t, []Kind{Change, Change}, []Kind{opened[0].Kind, opened[1].Kind})
	})
}

func TestAFarWorseStepTakesOverTheReason(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.serve(500, d.sometimes(0.15, func(r request) request {
			if at := r.at("catalog searched"); at >= 0 {
				r[at].delay += 300 * time.Millisecond
			}
			return r
		}))
		require.Contains(t, d.only(t).Reason, " ms after")
		d.serve(300, slow("item reserved"))
		assert.Contains(t, d.only(t).Reason, `"item reserved" came 2.0 s`)
	})
}

func TestRewordedFirstLineAfterAStart(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		reworded := reword("request received", "request accepted")
		d := newDay(1, Options{})
		d.cut.Start = true
		d.serve(100, reworded)
		d.cut.Start = false
		d.serve(500, reworded)
		assert.Equal(t, Change, d.only(t).Kind)
	})
}

func TestOneDeployIsOneChange(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.serve(2000, after("cart loaded", "basket priced"), after("query parsed", "spelling checked"), after("report begun", "template chosen"))
		assert.Equal(t, Change, d.only(t).Kind)
	})
}

func TestResolving(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		for name, calm := range map[string]func(*day){
			"back to normal":  func(d *day) { d.serve(3500) },
			"traffic stopped": func(d *day) { d.wait(DefaultResolveAfter) },
		} {
			d := newDay(1, Options{})
			for range 5 {
				d.declines = 0.8
				d.serve(300)
				d.declines = 0.05
				d.serve(1500)
			}
			d.declines = 0.8
			d.serve(100)
			d.declines = 0.05
			assert.Empty(t, d.inState(Resolved), "%s: it does not flap", name)
			assert.NotEmpty(t, d.inState(Ongoing), name)
			calm(d)
			assert.Len(t, d.inState(Open), 1, name)
			assert.Len(t, d.inState(Resolved), 1, name)
			d.wait(25 * time.Hour)
			assert.True(t, d.Idle(), name)
		}
	})
}

func TestThinTrafficDoesNotFlap(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.pace, d.checkouts, d.declines = 10*time.Minute, 1, 0
		d.serve(3)
		d.serve(50, outage)
		d.only(t)
	})
}

func TestIgnore(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.serve(300, slow("item reserved"))
		d = newDay(2, Options{Ignore: []string{d.only(t).ID}})
		d.serve(300, slow("item reserved"))
		assert.Empty(t, d.log)
		assert.Empty(t, d.marked)
		d.serve(300, slow("item reserved"), outage)
		assert.Equal(t, Fault, d.only(t).Kind)
	})
}

func TestErrorsThatNeverRepeat(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.serve(5000, func(r request) request {
			word := func() string {
				return string([]rune{'k', 'a' + d.Int32N(26), 'a' + d.Int32N(26), 'a' + d.Int32N(26), 'x'})
			}
			return after("request received", fmt.Sprint("ERROR ", word(), " ", word()))(r)
		})
		assert.Contains(t, d.only(t).Reason, "in different ways")
		assert.Regexp(t, "^[0-9a-f]{12}$", d.only(t).ID)
		assert.NotEqual(t, "000000000000", d.only(t).ID)
		assert.LessOrEqual(t, len(d.signals), MaxSignals)
		assert.LessOrEqual(t, len(d.contexts), MaxSignals)
	})
}

func TestOpenIncidentsAreLimited(t *testing.T) {
	withAndWithoutActivity(t, func(t *testing.T, newDay dayMaker) {
		d := newDay(1, Options{})
		d.pace = time.Millisecond
		for i := range 3 * MaxOpen {
			d.serve(20, after("request received", fmt.Sprintf("ERROR part%c%c broke", 'a'+i/26, 'a'+i%26)))
		}
		d.wait(batchDelay)
		d.wait(time.Second)
		assert.Len(t, d.Standing(), MaxOpen)
		assert.LessOrEqual(t, len(d.signals), MaxSignals)
	})
}
