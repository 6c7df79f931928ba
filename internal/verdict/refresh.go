package verdict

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
)

// A refresh lets live sequences take the place of the first run's, one for one, so
// the model keeps its size however little traffic there was. Later runs were taught
// by a person, and stay.
//
// Nobody vouches for live traffic, and any share of trouble that a refresh let in
// would be the next one's normal. Leaving all trouble out is no better: routine
// warnings would fade, and then raise alarms. So trouble is conserved:
//
//   - A sequence only replaces one with the same failures and violations
//     (refresh_strata.go), and a window keeps its failures (refresh_window.go).
//   - The delays of known steps are handed down (refresh_delays.go).
//   - Values of known events are not counted again.
//
// What is rare does not fade at all until it has long been absent (refresh_census.go).
// docs/internals/refresh.md has the reasoning.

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

	old *Detector
	rng *rand.Rand
	*census
	fresh []Fresh
	// living are the first run's healthy samples, and fixed are all others.
	living, fixed []Sample
	admitted      []Fresh
	together      map[grammar.Symbol]map[grammar.Symbol]bool // by new event, those seen with it
}

// Renew takes the sequences of some span of time. Their events are those of a
// vocabulary that extends the detector's own.
func (d *Detector) Renew(fresh []Fresh, vocabulary Vocabulary, elapsed time.Duration) *Renewal {
	r := &Renewal{old: d, fresh: slices.Clone(fresh), rng: rand.New(rand.NewPCG(uint64(len(fresh)), uint64(d.grammar.Size())))}
	r.rng.Shuffle(len(r.fresh), func(i, j int) { r.fresh[i], r.fresh[j] = r.fresh[j], r.fresh[i] })
	for _, s := range d.samples {
		if s.Run == 0 && !s.SetAside() {
			r.living = append(r.living, s)
		} else {
			r.fixed = append(r.fixed, s)
		}
	}
	r.census = newCensus(d, vocabulary, r.living)
	r.age(r.fresh, slices.Concat(r.living, r.fixed), elapsed)
	if d.windows {
		r.renewWindows()
		r.living = merged(r.living)
	} else {
		r.renewSequences()
	}
	r.fixed = slices.DeleteFunc(r.fixed, func(s Sample) bool { return s.Run == 0 && r.hasGoneEvent(s.Events) })
	r.Learned = len(r.admitted)
	r.settle(r.fixed)
	return r
}

// merged joins equal samples, without their delays, and leaves out empty ones.
func merged(samples []Sample) (distinct []Sample) {
	places := map[uint64]int{}
	for _, s := range samples {
		hash := hashOfEvents(s.Events)
		at, known := places[hash]
		switch {
		case s.Count == 0:
		case known && slices.Equal(distinct[at].Events, s.Events):
			first := &distinct[at]
			first.Weight = min(1, (first.mass()+s.mass())/float64(first.Count+s.Count))
			first.Count += s.Count
		default:
			places[hash], distinct = len(distinct), append(distinct, Sample{Events: s.Events, Count: s.Count, Weight: s.Weight})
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
func (r *Renewal) Train(ctx context.Context, ids []template.ID, options Options) (*Detector, error) {
	d := newDetector(options)
	d.samples, d.upkeep = slices.Concat(r.living, r.fixed), r.upkeep
	for i := range d.samples {
		d.samples[i].Events = mapped(d.samples[i].Events, func(e grammar.Symbol) grammar.Symbol { return grammar.Symbol(ids[e]) })
	}
	markPicked(d.samples)
	// The old tail knows which delays came together in one sequence.
	if timed := timedSequences(r.old.samples); timed >= min(EnoughSequences, timedSequences(d.samples)/2) && timed > 0 {
		d.lateness = r.old.lateness
	}
	// A new event was arranged as an unseen one is, and stays so.
	options.Coarse = slices.Repeat([]bool{r.old.mixesClocks}, len(d.severities))
	for e, coarse := range r.old.coarse {
		if ids[e].Known() {
			options.Coarse[ids[e]] = coarse
		}
	}
	if _, _, err := d.fit(ctx, options); err != nil {
		return nil, err
	}
	d.bursts = make([]float64, len(d.severities))
	for e, burst := range r.old.bursts {
		if ids[e].Known() {
			d.bursts[ids[e]] = burst
		}
	}
	return d, nil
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
func (d *Detector) IsScarce(e template.ID) bool {
	return e >= template.ID(len(d.severities)) || d.profile.events[e].sequences < 2*floorOf(d.profile.start.sequences)
}

func cloned[K comparable, V any](m map[K]V) map[K]V {
	clone := make(map[K]V, len(m))
	maps.Copy(clone, m)
	return clone
}
