package sequence

import (
	"cmp"
	"slices"
	"time"
)

// Gaps finds the times for which all logs are missing: the pipeline lost them, or the
// clock jumped. A sequence beside or across one is not to blame for what it lacks.
//
// A gap is a silence far longer than those around it. But where sequences run one at a
// time, as a single worker's do, one that hangs silences everything by itself. So there
// are only gaps where sequences overlap. The zero value is ready.
type Gaps struct {
	// Limit, unless it is zero, is about how many periods are kept. Up to three times as many may be.
	Limit int

	// busy has the periods that had records. Those after the first sorted are as they came.
	busy   []Period
	sorted int
	// gaps is in order. The first settled of them are from up to forgottenUntil, of which
	// the periods have been dropped.
	gaps           []Period
	settled        int
	forgottenUntil int64

	sequences, overlapping int
	lastSequence           Period
}

const (
	// A gap is at least minGap, and gapFactor times longer than all but usualSilences of the
	// silences near it. At random arrivals, under one silence in a thousand passes for one.
	minGap        = int64(time.Second)
	gapFactor     = 5
	usualSilences = 6
	minSilence    = minGap / gapFactor
	// Those are near that are within so many silences, and so many times the longest's length.
	nearSilences = 1024
	nearLengths  = 20

	minUnsorted = 64

	// Sequences overlap if one in overlapShare does, of at least minSequences.
	overlapShare = 100
	minSequences = 20

	// A whole system may stall for a while, and its steps are then truly slow. After
	// this long, the clock has more likely jumped.
	longestStall = time.Minute
)

// NoteTime takes the time of a record, or zero. They may come in any order.
func (g *Gaps) NoteTime(at int64) {
	if at == 0 {
		return
	}
	if n := len(g.busy); n > 0 && g.busy[n-1].First <= at && at <= g.busy[n-1].Last+minSilence {
		g.busy[n-1].Last = max(g.busy[n-1].Last, at)
		return
	}
	g.busy = append(g.busy, Period{at, at})
	if len(g.busy) > 2*g.sorted+minUnsorted {
		g.find()
	}
}

// NoteSequence takes the period of each sequence, in about the order of time.
func (g *Gaps) NoteSequence(p Period) {
	g.sequences++
	if p.First < g.lastSequence.Last && g.lastSequence.First < p.Last {
		g.overlapping++
	}
	g.lastSequence = p
}

func (g *Gaps) find() {
	slices.SortFunc(g.busy, func(a, b Period) int { return cmp.Compare(a.First, b.First) })
	g.busy, g.gaps = bridged(g.busy, minSilence), g.gaps[:g.settled]
	for i := range len(g.busy) - 1 {
		if silence := g.silenceAfter(i); silence.First >= g.forgottenUntil && g.isGap(i, silence) {
			g.gaps = append(g.gaps, silence)
		}
	}
	if g.Limit > 0 && len(g.busy) > g.Limit {
		g.forget()
	}
	g.sorted = len(g.busy)
}

// bridged joins, in place, the sorted periods that are no more than a silence apart.
func bridged(periods []Period, silence int64) []Period {
	joined := periods[:1]
	for _, p := range periods[1:] {
		if last := &joined[len(joined)-1]; p.First <= last.Last+silence {
			last.Last = max(last.Last, p.Last)
		} else {
			joined = append(joined, p)
		}
	}
	return joined
}

// forget makes room among the older periods. It drops the oldest, but not their gaps, and
// of the other silences the shorter half, since the longer say more of what is usual.
func (g *Gaps) forget() {
	from, to := max(g.Limit/8, len(g.busy)-g.Limit), len(g.busy)-g.Limit/2
	g.forgottenUntil = max(g.forgottenUntil, g.busy[from].First)
	for g.settled < len(g.gaps) && g.gaps[g.settled].First < g.forgottenUntil {
		g.settled++
	}
	if old := g.settled - g.Limit; old > 0 {
		g.gaps, g.settled = slices.Delete(g.gaps, 0, old), g.Limit
	}

	lengths := make([]time.Duration, 0, to-from)
	for i := from; i < to; i++ {
		lengths = append(lengths, g.silenceAfter(i).length())
	}
	slices.Sort(lengths)
	g.busy = slices.Concat(bridged(g.busy[from:to], int64(lengths[len(lengths)/2])), g.busy[to:])
}

func (g *Gaps) silenceAfter(i int) Period { return Period{g.busy[i].Last, g.busy[i+1].First} }

func (g *Gaps) isGap(after int, silence Period) bool {
	if silence.length() < time.Duration(minGap) {
		return false
	}
	alike := 0
	for _, direction := range [...]int{-1, 1} {
		longest := silence.length()
		for i := after + direction; 0 <= i && i < len(g.busy)-1 && (i-after)*direction <= nearSilences && alike <= usualSilences; i += direction {
			other := g.silenceAfter(i)
			longest = max(longest, other.length())
			if distance := time.Duration(max(other.First-silence.Last, silence.First-other.Last)); distance/nearLengths > longest {
				break
			}
			if other.length() >= silence.length()/gapFactor {
				alike++
			}
		}
	}
	return alike <= usualSilences
}

// Doubt returns what gaps may have taken from some steps, which are in time order.
// Silent is for how long no record has come after the latest, where that is known.
func (g *Gaps) Doubt(steps []Step, judge Judge, silent time.Duration) (doubt Cut) {
	if g.sequences < minSequences || g.overlapping*overlapShare < g.sequences {
		return doubt
	}
	if g.sorted != len(g.busy) {
		g.find()
	}
	gaps := g.gaps
	if last := len(g.busy) - 1; silent > 0 {
		if open := (Period{g.busy[last].Last, g.busy[last].Last + int64(silent)}); g.isGap(last, open) {
			gaps = append(slices.Clip(gaps), open)
		}
	}
	if len(gaps) == 0 {
		return doubt
	}

	own := PeriodOf(steps)
	before, after := judge.Reach(steps)
	if own.First == 0 || after == 0 {
		return doubt
	}
	from, _ := slices.BinarySearchFunc(gaps, own.First-int64(before), func(gap Period, at int64) int { return cmp.Compare(gap.Last, at) })
	for _, gap := range gaps[from:] {
		// Where a sequence may pause for longer than the gap, what it lacks was hardly in there.
		switch length := gap.length(); {
		case gap.First > own.Last+int64(after):
			return doubt
		case gap.Last <= own.First:
			doubt.Start = doubt.Start || length >= before
		case own.Last < gap.Last:
			doubt.End = doubt.End || length >= after
		default:
			doubt.Middle = doubt.Middle || showsGap(steps, gap, judge)
		}
	}
	return doubt
}

// showsGap reports whether the steps on both sides of a gap do not go together as usual.
func showsGap(steps []Step, gap Period, judge Judge) bool {
	at := slices.IndexFunc(steps, func(step Step) bool { return step.Time >= gap.Last })
	if _, reach := judge.Reach(steps[:at]); gap.length() < reach {
		return false
	}
	before, after := Edge, Edge
	for i := range steps {
		if event := steps[i].Event; judge.Knows(event) && i < at {
			before = event
		} else if judge.Knows(event) && after == Edge {
			after = event
		}
	}
	return gap.length() >= longestStall || !judge.Follows(before, after)
}
