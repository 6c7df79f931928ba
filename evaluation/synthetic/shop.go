package synthetic

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

// The shop's services.
const (
	Frontend  = "frontend"
	Accounts  = "accounts"
	Catalog   = "catalog"
	Inventory = "inventory"
	Payments  = "payments"
	Orders    = "orders"
)

// stall is how much longer the card of a Slow request takes.
const stall = 3 * time.Second

type step struct {
	service, level, message string
	// usual is the median time since the step before, and late is added to it.
	usual, late time.Duration
}

// A plight is what is wrong with the shop while it serves one request.
type plight struct {
	fault            Fault
	deployed, outage bool
}

// A script is the steps of one request.
type script struct {
	plight
	rng   *rand.Rand
	steps []step
	// failed is set if the outage hit the request.
	failed bool
}

func newStep(service string, milliseconds time.Duration, level, format string, values ...any) step {
	return step{service: service, level: level, message: fmt.Sprintf(format, values...), usual: milliseconds * time.Millisecond}
}

func (s *script) log(service string, milliseconds time.Duration, level, format string, values ...any) {
	s.steps = append(s.steps, newStep(service, milliseconds, level, format, values...))
}

func (s *script) chance(percent int) bool { return s.rng.IntN(100) < percent }

func (s *script) customer() string {
	return fmt.Sprintf("c%05d", s.rng.IntN(100_000))
}

func request(rng *rand.Rand, p plight) *script {
	s := &script{rng: rng, plight: p}
	buying := s.fault != None || s.chance(60)
	if buying {
		s.log(Frontend, 1, "INFO", "checkout started from 192.0.2.%d", 1+rng.IntN(254))
	} else {
		s.log(Frontend, 1, "INFO", "search started from 192.0.2.%d", 1+rng.IntN(254))
	}
	if s.deployed {
		s.log(Frontend, 2, "INFO", "%s in %dms", DeployedMessage, 1+rng.IntN(9))
	}
	if s.chance(25) {
		s.log(Accounts, 3, "INFO", "session cache miss, reading the database")
	}
	s.log(Accounts, 6, "INFO", "session loaded for customer %s", s.customer())
	if buying {
		s.checkout()
	} else {
		s.search()
	}
	s.log(Frontend, 3, "INFO", "%s in %dms", LastMessage, 20+rng.IntN(900))
	return s
}

func (s *script) search() {
	if s.chance(10) {
		s.log(Catalog, 8, "INFO", "spelling corrected")
	}
	s.log(Catalog, 45, "INFO", "catalog returned %d products", s.rng.IntN(200))
	if s.chance(40) {
		s.log(Catalog, 30, "INFO", "recommendations added")
	}
	s.log(Frontend, 15, "INFO", "page rendered")
}

func (s *script) checkout() {
	s.log(Orders, 9, "INFO", "cart loaded")
	if s.chance(20) {
		s.log(Orders, 5, "INFO", "coupon applied, %d%% off", 5+s.rng.IntN(30))
	}
	items := 1 + s.rng.IntN(3)
	for range items {
		s.log(Inventory, 12, "INFO", "stock reserved for sku-%d", 10_000+s.rng.IntN(90_000))
	}
	s.log(Payments, 4, "INFO", "contacting payment gateway")
	if s.outage && s.fault == None {
		s.failed = true
		s.log(Payments, 20, "ERROR", "gateway connection refused")
		s.log(Inventory, 10, "INFO", "stock released")
		s.log(Frontend, 4, "ERROR", "checkout failed")
		return
	}
	for retries := 0; retries < 2 && s.chance(15); retries++ {
		s.log(Payments, 400, "WARN", "gateway timed out, retrying in %dms", 100+s.rng.IntN(400))
	}
	if s.fault == None && s.chance(8) {
		s.log(Payments, 70, "WARN", "card declined")
		s.log(Inventory, 10, "INFO", "stock released")
		return
	}
	s.pay()
}

func (s *script) pay() {
	const charged, receipt, saved, shipped = 0, 1, 2, 3
	paid := []step{
		charged: newStep(Payments, 80, "INFO", "card charged"),
		receipt: newStep(Payments, 20, "INFO", "receipt sent"),
		saved:   newStep(Orders, 14, "INFO", "order ord-%d saved", 100_000+s.rng.IntN(900_000)),
		shipped: newStep(Orders, 25, "INFO", "shipment scheduled"),
	}
	switch s.fault {
	case Skipped:
		paid = slices.Delete(paid, receipt, receipt+1)
	case Repeated:
		paid = slices.Insert(paid, charged, paid[charged])
	case Swapped:
		paid[saved], paid[shipped] = paid[shipped], paid[saved]
	case NewError:
		paid = slices.Insert(paid, shipped, newStep(Orders, 8, "ERROR", "ledger write failed: connection reset"))
	case Slow:
		paid[charged].late = stall
	}
	s.steps = append(s.steps, paid...)
}
