package incident

import (
	"math"
	"slices"
	"time"
)

// calm is what decides when an incident is over. Its times are on our clock.
type calm struct {
	firstAt, activeAt time.Time
	// hits counts those of the lead, the latest of which was at hitAt on the logs' clock.
	hits  int
	hitAt int64
	// longest is the longest that it has been calm and yet gone on.
	longest time.Duration
	// rest is how long its source usually pauses.
	rest time.Duration
	// least is the patience that it has earned by coming back.
	least time.Duration
}

func (c *calm) interrupt(now time.Time) {
	if now.After(c.activeAt) {
		c.longest, c.activeAt = max(c.longest, now.Sub(c.activeAt)), now
	}
}

// isUsedTo reports whether the incident has gone on after about as long a pause.
func (c *calm) isUsedTo(pause time.Duration) bool { return pause <= c.longest*3/2 }

// patience is how long the incident must be calm to resolve: so long that its going on
// at the same pace would be a surprise.
func (c *calm) patience(resolveAfter time.Duration) time.Duration {
	const surprise, mostSpans = 9, 6 // the first in natural logarithms: 1 in 8,000
	// The source's usual pause stands in for the gaps that have not been seen yet.
	span, hits := float64(c.activeAt.Sub(c.firstAt)+c.rest), float64(max(1, c.hits))
	// After n hits at an unknown pace, a gap of x spans has the chance (1 + x)^-n. Each hit is such a chance.
	spans := min(math.Expm1((surprise+math.Log(hits))/hits), mostSpans)
	byPace := time.Duration(min(span*spans, float64(staleAfter)))
	return max(resolveAfter, min(max(byPace, c.longest*3/2, c.least), staleAfter))
}

// past is a cause that was in an incident which has resolved.
type past struct {
	activeAt time.Time
	patience time.Duration
}

func (p past) isForgotten(now time.Time) bool {
	const patiences = 24
	return now.Sub(p.activeAt) > patiences*p.patience
}

// recall gives a new incident more patience if it has been here before.
func (t *Tracker) recall(i *incident) {
	const growth = 4
	for _, s := range i.members {
		if p, ok := t.past[s.Cause]; ok {
			i.least = max(i.least, p.patience, min(growth*p.patience, 2*t.now.Sub(p.activeAt)))
		}
	}
}

func (t *Tracker) resolve(i *incident) {
	if i.State == "" {
		t.report(i, Open)
	}
	t.report(i, Resolved)
	i.isOver = true
	if len(t.past) < MaxSignals {
		for _, s := range append(i.members, i.lead) {
			if i.isToldOf(s) {
				t.past[s.Cause] = past{i.activeAt, i.patience(t.options.ResolveAfter)}
			}
		}
	}
	for _, s := range i.members {
		t.drop(s)
	}
	t.open = slices.DeleteFunc(t.open, func(other *incident) bool { return other == i })
}
