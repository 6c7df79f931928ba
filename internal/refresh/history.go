package refresh

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

// History is what one refresh tells the next. Teaching starts it anew.
type History struct {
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

// Write appends the history to a model file.
func (h *History) Write(w *wire.Writer) {
	w.Int(h.size)
	w.Int(len(h.absent))
	for _, f := range slices.Sorted(maps.Keys(h.absent)) {
		w.Uint64(uint64(f))
		w.Int(int(h.absent[f]))
	}
	w.Int(len(h.young))
	for _, cause := range slices.Sorted(maps.Keys(h.young)) {
		w.Uint64(uint64(cause))
	}
	w.Int(len(h.reworded))
	for _, was := range slices.Sorted(maps.Keys(h.reworded)) {
		w.Uint64(uint64(was))
		w.Uint64(uint64(h.reworded[was]))
	}
}

// ReadHistory reads what Write wrote.
func ReadHistory(r *wire.Reader) History {
	h := History{size: r.Int(math.MaxInt32), absent: map[feature]time.Duration{}, young: map[finding.Cause]bool{}, reworded: map[finding.Cause]finding.Cause{}}
	for range r.Len() {
		f := feature(r.Uint64())
		h.absent[f] = time.Duration(r.Int(math.MaxInt / 2))
	}
	for range r.Len() {
		h.young[finding.Cause(r.Uint64())] = true
	}
	for range r.Len() {
		was := finding.Cause(r.Uint64())
		h.reworded[was] = finding.Cause(r.Uint64())
	}
	return h
}

// A feature is something that a rare path may be the only one to have: an event, a
// transition, or an event's count. It is made of causes, so it outlasts renumbering.
type feature finding.Cause

// anyTraffic is the feature that every sequence has. A refresh that has some forgets its absence.
const anyTraffic feature = 0

// Silence returns for how long there has been no traffic at all.
func (h *History) Silence() time.Duration { return h.absent[anyTraffic] }

// IsGone reports whether that is long enough for everything to be forgotten.
func (h *History) IsGone() bool { return h.Silence() >= forgetAfter }

// After returns the history after a span of time from which nothing was learned.
func (h History) After(elapsed time.Duration, hadTraffic bool) History {
	h.absent = cloned(h.absent)
	if h.absent[anyTraffic] += min(elapsed, maxAbsenceStep); hadTraffic {
		delete(h.absent, anyTraffic)
	}
	return h
}
