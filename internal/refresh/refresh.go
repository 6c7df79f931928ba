// Package refresh keeps a detector up to date.
//
// A refresh lets live sequences take the place of the first run's, one for one, so
// the model keeps its size however little traffic there was. Later runs were taught
// by a person, and stay.
//
// Nobody vouches for live traffic, and any share of trouble that a refresh let in
// would be the next one's normal. Leaving all trouble out is no better: routine
// warnings would fade, and then raise alarms. So trouble is conserved:
//
//   - A sequence only replaces one with the same failures and violations
//     (strata.go), and a window keeps its failures (window.go).
//   - The delays of known steps are handed down (delays.go).
//   - Values of known events are not counted again.
//
// What is rare does not fade at all until it has long been absent (census.go).
// docs/internals/refresh.md has the reasoning.
package refresh

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

// Fresh is a whole sequence from live traffic.
type Fresh struct {
	Events []grammar.Symbol
	Delays []sequence.Delay // may be nil
	// Extra is set if it was kept for a rare event, and not by chance.
	Extra bool
	// Suspect is set if it is known to have gone wrong. It only shows which paths are
	// in use. A suspect window still teaches the plain events that it lists.
	Suspect bool
}

// Renewal is the samples of a detector's successor.
type Renewal struct {
	// Learned counts the fresh sequences that are among them.
	Learned int

	old        *verdict.Detector
	vocabulary verdict.Vocabulary
	rng        *rand.Rand
	*census
	fresh []Fresh
	// living are the first run's healthy samples, and fixed are all others.
	living, fixed []profile.Sample
	admitted      []Fresh
	together      map[grammar.Symbol]map[grammar.Symbol]bool // by new event, those seen with it
}

// Traffic is the sequences of some span of time.
type Traffic struct {
	Sequences []Fresh
	Elapsed   time.Duration
	Windows   bool
	// Vocabulary has their events, and extends the detector's own.
	Vocabulary verdict.Vocabulary
	// Routine lists new events that are learned as plain ones are, whatever their severity.
	// The warnings of a source that has just joined have no earlier share to be held to.
	Routine []grammar.Symbol
}

// Renew chooses the samples of a detector's successor.
func Renew(d *verdict.Detector, history History, t Traffic) *Renewal {
	r := &Renewal{old: d, vocabulary: t.Vocabulary, fresh: slices.Clone(t.Sequences), rng: rand.New(rand.NewPCG(uint64(len(t.Sequences)), uint64(d.Symbols())))}
	r.rng.Shuffle(len(r.fresh), func(i, j int) { r.fresh[i], r.fresh[j] = r.fresh[j], r.fresh[i] })
	for _, s := range d.Samples() {
		if s.Run == 0 && !s.SetAside() {
			r.living = append(r.living, s)
		} else {
			r.fixed = append(r.fixed, s)
		}
	}
	r.census = newCensus(d, history, &t, r.living)
	r.age(r.fresh, slices.Concat(r.living, r.fixed), t.Elapsed)
	if t.Windows {
		r.renewWindows()
		r.living = merged(r.living)
	} else {
		r.renewSequences()
	}
	r.fixed = slices.DeleteFunc(r.fixed, func(s profile.Sample) bool { return s.Run == 0 && r.hasGoneEvent(s.Events) })
	r.Learned = len(r.admitted)
	r.settle(r.fixed)
	return r
}

// merged joins equal samples, without their delays, and leaves out empty ones.
func merged(samples []profile.Sample) (distinct []profile.Sample) {
	places := map[uint64]int{}
	for _, s := range samples {
		hash := hashOfEvents(s.Events)
		at, known := places[hash]
		switch {
		case s.Count == 0:
		case known && slices.Equal(distinct[at].Events, s.Events):
			first := &distinct[at]
			first.Weight = min(1, (first.Mass()+s.Mass())/float64(first.Count+s.Count))
			first.Count += s.Count
		default:
			places[hash], distinct = len(distinct), append(distinct, profile.Sample{Events: s.Events, Count: s.Count, Weight: s.Weight})
		}
	}
	return distinct
}

func hashOfEvents(events []grammar.Symbol) (hash uint64) {
	for _, e := range events {
		hash = finding.Mix(hash, uint64(e))
	}
	return hash
}

// Used says, by event, whether some sample has it.
func (r *Renewal) Used() []bool {
	used := make([]bool, len(r.causes))
	for _, s := range slices.Concat(r.living, r.fixed) {
		for _, e := range s.Events {
			used[e] = true
		}
	}
	return used
}

// Train makes the detector. The vocabulary in options has just the used events, and
// ids gives their numbers in it.
func (r *Renewal) Train(ctx context.Context, ids []template.ID, options verdict.Options) (*verdict.Detector, error) {
	samples := slices.Concat(r.living, r.fixed)
	for i := range samples {
		samples[i].Events = mapped(samples[i].Events, func(e grammar.Symbol) grammar.Symbol { return grammar.Symbol(ids[e]) })
	}
	return r.old.Refreshed(ctx, samples, ids, options)
}

func mapped(events []grammar.Symbol, to func(grammar.Symbol) grammar.Symbol) []grammar.Symbol {
	others := make([]grammar.Symbol, len(events))
	for at, e := range events {
		others[at] = to(e)
	}
	return others
}

// IsScarce reports whether an event is unseen, or so rare in the model that a fair
// sample of live traffic may well lack it.
func IsScarce(d *verdict.Detector, e template.ID) bool {
	p := d.Profile()
	return e >= template.ID(len(p.Events)) || p.Events[e].Sequences < 2*floorOf(p.Start.Sequences)
}

func cloned[K comparable, V any](m map[K]V) map[K]V {
	clone := make(map[K]V, len(m))
	maps.Copy(clone, m)
	return clone
}
