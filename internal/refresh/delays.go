package refresh

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/timing"
)

// A step that got a little slower between every two refreshes would never be late.
// So the delays of a known step are not taken from live traffic: those of the old
// samples are pooled, and dealt out again to the new ones.
type delayPools map[transition][]sequence.Delay

type transition struct{ from, to grammar.Symbol }

const (
	// dealtDelays bounds those that the samples have room for. Twice as many are
	// allowed so that a step that has become rare keeps keptDelays of them.
	dealtDelays = 400_000
	keptDelays  = 4 * timing.AmpleDelays
)

func poolDelays(samples []profile.Sample) delayPools {
	pools := delayPools{}
	profile.EachTimed(samples, func(_ int, s *profile.Sample, delays []sequence.Delay) { pools.add(s, delays) })
	return pools
}

func (pools delayPools) add(s *profile.Sample, delays []sequence.Delay) {
	for at := 1; at < len(delays); at++ {
		if t := (transition{s.Events[at-1], s.Events[at]}); delays[at] != 0 {
			pools[t] = append(pools[t], delays[at])
		}
	}
}

// topUp learns the steps of which too little is known.
func (pools delayPools) topUp(fresh []Fresh) {
	live := delayPools{}
	for _, s := range fresh {
		live.add(&profile.Sample{Events: s.Events}, s.Delays)
	}
	for t, delays := range live {
		if len(pools[t]) < timing.AmpleDelays {
			pools[t] = append(pools[t], delays...)
		}
	}
}

// deal gives delays to samples that have none.
func (pools delayPools) deal(samples []profile.Sample, rng *rand.Rand) {
	if len(pools) == 0 {
		return
	}
	records := 0
	for _, s := range samples {
		records += s.Count * len(s.Events)
	}
	places, dealt := map[transition][]*sequence.Delay{}, 0
	addRow := func(s *profile.Sample) {
		row := make([]sequence.Delay, len(s.Events))
		s.Delays, dealt = append(s.Delays, row), dealt+len(row)
		for at := 1; at < len(row); at++ {
			t := transition{s.Events[at-1], s.Events[at]}
			places[t] = append(places[t], &row[at])
		}
	}
	for i := range samples {
		for range max(1, samples[i].Count*min(records, dealtDelays)/records) {
			addRow(&samples[i])
		}
	}
	for i := range samples {
		s := &samples[i]
		for at := 1; at < len(s.Events); at++ {
			for t := (transition{s.Events[at-1], s.Events[at]}); len(places[t]) < min(len(pools[t]), keptDelays) && dealt < 2*dealtDelays; {
				addRow(s)
			}
		}
	}

	for _, t := range slices.SortedFunc(maps.Keys(places), func(a, b transition) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) }) {
		pool, open := pools[t], places[t]
		rng.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
		for i := range min(len(pool), len(open)) {
			*open[i] = pool[i]
		}
	}
	for i := range samples {
		samples[i].Delays = slices.DeleteFunc(samples[i].Delays, func(row []sequence.Delay) bool { return slices.Max(row) == 0 })
	}
}
