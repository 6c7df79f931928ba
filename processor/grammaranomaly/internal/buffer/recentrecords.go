package buffer

import (
	"slices"
	"sync"

	"github.com/grammaranomaly/grammaranomaly/processor/grammaranomaly/internal/tenant"
)

// RecentArrivals knows the records that come a second time, as when another pipeline
// has refused their batch. A new record displaces the one in its place. The zero value
// is ready, and is safe for concurrent use.
type RecentArrivals struct {
	mu     sync.Mutex
	places []recentArrival
	batch  uint32
}

type recentArrival struct{ fingerprint, batch uint32 }

const recentArrivals = 1 << 16

// DropRepeats returns the arrivals of an accepted batch that have not come before.
// Equal records of one batch did happen twice.
func (r *RecentArrivals) DropRepeats(id tenant.ID, arrivals []Arrival) []Arrival {
	salt := uint32(saltOf(id))
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.places == nil {
		r.places = make([]recentArrival, recentArrivals)
	}
	r.batch++
	hasRepeats := false
	for i := range arrivals {
		a := &arrivals[i]
		if a.Fingerprint == 0 {
			continue
		}
		fingerprint := a.Fingerprint ^ salt
		if place := &r.places[fingerprint>>1%recentArrivals]; place.fingerprint != fingerprint {
			*place = recentArrival{fingerprint, r.batch}
		} else if place.batch != r.batch {
			a.Count, hasRepeats = 0, true
		}
	}
	if !hasRepeats {
		return arrivals
	}
	return slices.DeleteFunc(arrivals, func(a Arrival) bool { return a.Count == 0 })
}
