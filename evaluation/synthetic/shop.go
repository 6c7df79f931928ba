package synthetic

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

type step struct{ level, message string }

// A script is the steps of one request.
type script struct {
	rng   *rand.Rand
	steps []step
}

func (s *script) log(level, format string, values ...any) {
	s.steps = append(s.steps, step{level, fmt.Sprintf(format, values...)})
}

func (s *script) chance(percent int) bool { return s.rng.IntN(100) < percent }

func (s *script) customer() string {
	return fmt.Sprintf("c%05d", s.rng.IntN(100_000))
}

func request(rng *rand.Rand, fault Fault, deployed bool) []step {
	s := &script{rng: rng}
	buying := fault != None || s.chance(60)
	if buying {
		s.log("INFO", "checkout started from 192.0.2.%d", 1+rng.IntN(254))
	} else {
		s.log("INFO", "search started from 192.0.2.%d", 1+rng.IntN(254))
	}
	if deployed {
		s.log("INFO", "feature flags evaluated in %dms", 1+rng.IntN(9))
	}
	if s.chance(25) {
		s.log("INFO", "session cache miss, reading the database")
	}
	s.log("INFO", "session loaded for customer %s", s.customer())
	if buying {
		s.checkout(fault)
	} else {
		s.search()
	}
	s.log("INFO", "%s in %dms", LastMessage, 20+rng.IntN(900))
	return s.steps
}

func (s *script) search() {
	if s.chance(10) {
		s.log("INFO", "spelling corrected")
	}
	s.log("INFO", "catalog returned %d products", s.rng.IntN(200))
	if s.chance(40) {
		s.log("INFO", "recommendations added")
	}
	s.log("INFO", "page rendered")
}

func (s *script) checkout(fault Fault) {
	s.log("INFO", "cart loaded")
	if s.chance(20) {
		s.log("INFO", "coupon applied, %d%% off", 5+s.rng.IntN(30))
	}
	items := 1 + s.rng.IntN(3)
	for range items {
		s.log("INFO", "stock reserved for sku-%d", 10_000+s.rng.IntN(90_000))
	}
	s.log("INFO", "contacting payment gateway")
	for retries := 0; retries < 2 && s.chance(15); retries++ {
		s.log("WARN", "gateway timed out, retrying in %dms", 100+s.rng.IntN(400))
	}
	if fault == None && s.chance(8) {
		s.log("WARN", "card declined")
		s.log("INFO", "stock released")
		return
	}

	const charged, receipt, saved, shipped = 0, 1, 2, 3
	paid := []step{
		charged: {"INFO", "card charged"},
		receipt: {"INFO", "receipt sent"},
		saved:   {"INFO", fmt.Sprintf("order ord-%d saved", 100_000+s.rng.IntN(900_000))},
		shipped: {"INFO", "shipment scheduled"},
	}
	switch fault {
	case Skipped:
		paid = slices.Delete(paid, receipt, receipt+1)
	case Repeated:
		paid = slices.Insert(paid, charged, paid[charged])
	case Swapped:
		paid[saved], paid[shipped] = paid[shipped], paid[saved]
	case NewError:
		paid = slices.Insert(paid, shipped, step{"ERROR", "ledger write failed: connection reset"})
	}
	s.steps = append(s.steps, paid...)
}
