package verdict

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// upkeep is what one refresh tells the next. Teaching starts it anew.
type upkeep struct {
	// size is how many healthy sequences the first run had before any refresh.
	size int
	// absent says for how long a feature has not been seen.
	absent map[feature]time.Duration
	// young has the events that a refresh added, and that are too rare so far for
	// their invariants to be trusted.
	young map[finding.Cause]bool
	// reworded has the new wording of events whose old one is still in the model.
	reworded map[finding.Cause]finding.Cause
}

func (u *upkeep) write(w *wire.Writer) {
	w.Int(u.size)
	w.Int(len(u.absent))
	for _, f := range slices.Sorted(maps.Keys(u.absent)) {
		w.Uint64(uint64(f))
		w.Int(int(u.absent[f]))
	}
	w.Int(len(u.young))
	for _, cause := range slices.Sorted(maps.Keys(u.young)) {
		w.Uint64(uint64(cause))
	}
	w.Int(len(u.reworded))
	for _, was := range slices.Sorted(maps.Keys(u.reworded)) {
		w.Uint64(uint64(was))
		w.Uint64(uint64(u.reworded[was]))
	}
}

func readUpkeep(r *wire.Reader) upkeep {
	u := upkeep{size: r.Int(maxStoredCount), absent: map[feature]time.Duration{}, young: map[finding.Cause]bool{}, reworded: map[finding.Cause]finding.Cause{}}
	for range r.Len() {
		f := feature(r.Uint64())
		u.absent[f] = time.Duration(r.Int(math.MaxInt / 2))
	}
	for range r.Len() {
		u.young[finding.Cause(r.Uint64())] = true
	}
	for range r.Len() {
		was := finding.Cause(r.Uint64())
		u.reworded[was] = finding.Cause(r.Uint64())
	}
	return u
}

// A feature is something that a rare path may be the only one to have: an event, a
// transition, or an event's count. It is made of causes, so it outlasts renumbering.
type feature finding.Cause
