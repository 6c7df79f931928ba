package refresh

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/grammar"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/evidence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/profile"
)

const (
	// forgetAfter is how long a path must be absent to be dropped. A monthly job is not.
	forgetAfter = 40 * 24 * time.Hour
	// One refresh counts for at most a day of absence, and for less if it saw fewer
	// healthy sequences than ampleTraffic.
	maxAbsenceStep = 24 * time.Hour
	ampleTraffic   = 50
	// floorShare is the share below which nothing fades. It is three times that at
	// which the default threshold detects a sequence for its rarity alone.
	floorShare = 0.003
	minFloor   = 5
	// commonShare is the share at which a new line is too common to be noticed.
	commonShare = 0.05
	// An event is young until this many samples have it, or a quarter of all.
	matureCount = 100
	// Young events may be in a tenth of the samples, or in minYoungRoom.
	minYoungRoom = 200
)

func floorOf(size int) int { return max(minFloor, int(floorShare*float64(size))) }

// A census counts the living samples that have each feature, and says which of them
// can be spared, and which fresh sequences are needed.
type census struct {
	History
	causes     []finding.Cause
	severities []template.Severity
	known      int // events of the old detector
	windows    bool
	floor      int

	counts map[feature]int
	// live is, by event, its share of the fair sample of live traffic.
	live []float64
	// held is, by event, a floor that stands in for refused sequences. While all
	// checkouts fail, the healthy ones of the past must not give way to searches.
	held  []int
	tally *profile.Tally
}

func newCensus(d *verdict.Detector, history History, t *Traffic, living []profile.Sample) *census {
	extended, events := evidence.EventsOf(t.Vocabulary), t.Vocabulary.Len()
	for _, e := range t.Routine {
		extended.Severities[e] = template.Plain
	}
	c := &census{
		History: History{size: cmp.Or(history.size, profile.TotalCount(living)), absent: cloned(history.absent), young: cloned(history.young), reworded: cloned(history.reworded)},
		causes:  extended.Causes, severities: extended.Severities, known: len(d.Profile().Events), windows: t.Windows,
		live: make([]float64, events), held: make([]int, events), tally: profile.NewTally(events),
	}
	c.floor = floorOf(c.size)
	c.recount(living)
	for e, cause := range c.causes {
		if !d.Profile().Knows(grammar.Symbol(e)) && c.counts[feature(cause)] == 0 {
			c.young[cause] = true
		}
	}
	return c
}

func (c *census) recount(living []profile.Sample) {
	c.counts = map[feature]int{}
	for _, s := range living {
		c.add(s.Events, s.Count)
	}
}

func (c *census) distinct(events []grammar.Symbol) []grammar.Symbol {
	c.tally.Take(events)
	return slices.Clone(c.tally.Distinct)
}

// features yields each once.
func (c *census) features(events []grammar.Symbol) iter.Seq[feature] {
	var all []feature
	for _, e := range c.distinct(events) {
		all = append(all, c.featureOf(e))
		if !c.windows {
			all = append(all, feature(c.causes[e].And(finding.Cause(c.tally.Of[e].Count))))
		}
	}
	for at := 1; at < len(events) && !c.windows; at++ {
		all = append(all, feature(c.causes[events[at-1]].And(c.causes[events[at]])))
	}
	slices.Sort(all)
	return slices.Values(slices.Compact(all))
}

func (c *census) featureOf(e grammar.Symbol) feature { return feature(c.causes[e]) }
func (c *census) countOf(e grammar.Symbol) int       { return c.counts[c.featureOf(e)] }
func (c *census) isGone(f feature) bool              { return c.absent[f] >= forgetAfter }

// isNew reports whether the model knows too little of a plain event to judge by it.
func (c *census) isNew(e grammar.Symbol) bool {
	return c.severities[e] == template.Plain && (int(e) >= c.known || c.young[c.causes[e]])
}

func (c *census) add(events []grammar.Symbol, count int) {
	for f := range c.features(events) {
		c.counts[f] += count
	}
}

func (c *census) hasGoneEvent(events []grammar.Symbol) bool {
	return slices.ContainsFunc(events, func(e grammar.Symbol) bool { return c.isGone(c.featureOf(e)) })
}

func (c *census) hasGoneFeature(events []grammar.Symbol) bool {
	return slices.ContainsFunc(slices.Collect(c.features(events)), c.isGone)
}

// age notes what the fresh sequences have, and what of the samples' they lack.
func (c *census) age(fresh []Fresh, samples []profile.Sample, elapsed time.Duration) {
	seen, fair, healthy := map[feature]bool{}, 0, 0
	for _, s := range fresh {
		for f := range c.features(s.Events) {
			seen[f] = true
		}
		if s.Extra {
			continue
		}
		fair++
		if !s.Suspect {
			healthy++
		}
		for _, e := range c.distinct(s.Events) {
			c.live[e]++
		}
	}
	for e := range c.live {
		c.live[e] /= float64(max(fair, 1))
	}

	step := min(elapsed, maxAbsenceStep) * time.Duration(min(healthy, ampleTraffic)) / ampleTraffic
	absent := map[feature]time.Duration{}
	for _, s := range samples {
		for f := range c.features(s.Events) {
			if s.Run == 0 && !seen[f] {
				absent[f] = min(c.absent[f]+step, forgetAfter)
			}
		}
	}
	c.absent = absent
	c.expelYoung()
}

// expelYoung keeps a flood of one-off lines from filling the model. The rarest go first.
func (c *census) expelYoung() {
	room := max(c.size/10, minYoungRoom)
	commonestFirst := slices.SortedFunc(maps.Keys(c.young), func(a, b finding.Cause) int {
		return cmp.Or(c.counts[feature(b)]-c.counts[feature(a)], cmp.Compare(a, b))
	})
	for _, cause := range commonestFirst {
		count := c.counts[feature(cause)]
		if count < c.floor {
			room -= count
		}
		if room < 0 && count > 0 {
			c.absent[feature(cause)] = forgetAfter
		}
	}
}

// spare returns how many copies of a sample can go, with no feature in use falling
// under its floor.
func (c *census) spare(s *profile.Sample) int {
	spare := s.Count
	for _, e := range c.distinct(s.Events) {
		spare = min(spare, c.countOf(e)-max(c.held[e], c.floorOf(c.featureOf(e))))
	}
	// Without one of its events, nobody takes the sample's turns any more.
	if !c.hasGoneEvent(s.Events) {
		for f := range c.features(s.Events) {
			spare = min(spare, c.counts[f]-c.floorOf(f))
		}
	}
	return max(spare, 0)
}

func (c *census) floorOf(f feature) int {
	if c.isGone(f) {
		return 0
	}
	return c.floor
}

// needed puts first the fresh sequences with a plain event that the model has too
// seldom, and counts them. Of the others it keeps those that came by chance.
func (c *census) needed(fresh []Fresh) (picks []Fresh, needed int) {
	var others []Fresh
	for _, s := range fresh {
		switch {
		case c.needs(&s):
			picks = append(picks, s)
			c.add(s.Events, 1)
		case !s.Extra:
			others = append(others, s)
		}
	}
	for _, s := range picks {
		c.add(s.Events, -1)
	}
	return append(picks, others...), len(picks)
}

func (c *census) needs(s *Fresh) bool {
	takesNewTurn := slices.ContainsFunc(slices.Collect(c.features(s.Events)), func(f feature) bool { return c.counts[f] == 0 })
	return slices.ContainsFunc(s.Events, func(e grammar.Symbol) bool {
		// Half its live share, so that chance alone does not make it look too rare.
		wanted := max(c.floor, int(min(c.live[e]/2, commonShare)*float64(c.size)))
		return c.severities[e] == template.Plain && (c.countOf(e) < wanted || takesNewTurn && c.countOf(e) < 2*c.floor)
	})
}

// settle forgets what the history says of things that have left the model.
func (c *census) settle(fixed []profile.Sample) {
	for _, s := range fixed {
		if s.Run == 0 {
			c.add(s.Events, s.Count)
		}
	}
	maps.DeleteFunc(c.absent, func(f feature, _ time.Duration) bool { return c.counts[f] == 0 })
	maps.DeleteFunc(c.young, func(cause finding.Cause, _ bool) bool {
		count := c.counts[feature(cause)]
		return count == 0 || count >= min(matureCount, c.size/4)
	})
	maps.DeleteFunc(c.reworded, func(was, is finding.Cause) bool { return c.counts[feature(was)] == 0 || c.counts[feature(is)] == 0 })
}
