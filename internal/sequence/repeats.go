package sequence

import (
	"slices"
	"time"
)

// A record that equals an earlier one of its key is either a repeat, which was
// delivered again, or a twin: the step ran twice within one tick of the clock.
// Equal records of one batch are twins. Those of two batches are a repeat if
//
//   - they have the same observed time, as when a sender retries;
//   - the record cannot have a twin: it carries its place in its file, or its
//     clock is finer than a millisecond;
//   - it was read long after the first, whereas twins are written together;
//   - it came in a replay: after a restart, or in a batch with a run of
//     known records (replays.go), as when a file is read again.
//
// Without a time, equal lines may be hours apart. They are repeats only by the
// first two signs, or if after a restart they retrace what came just before it.

// twinDelay is how long after a record its twin may be read. With whole seconds that
// allows for the second and for a poll of the file.
func twinDelay(at int64) time.Duration {
	if inWholeSeconds(at) {
		return 2 * time.Second
	}
	return 50 * time.Millisecond
}

// observedTogether reports whether two observed times are equal, and too fine for that to be chance.
func observedTogether(a, b int64) bool { return a == b && hasFraction(a) }

// isRepeat takes two equal records of different batches.
func isRepeat(first, second *Step) bool {
	delay := time.Duration(second.Observed - first.Observed).Abs()
	switch {
	case first.Time != second.Time:
		return false
	case second.Is(NoTwin|Repeat) || observedTogether(first.Observed, second.Observed):
		return true
	case first.Time == 0:
		return false
	case first.Observed == 0 || second.Observed == 0:
		return hasFraction(first.Time)
	}
	return delay > twinDelay(first.Time)
}

// markRepeat also puts the repeat beside the first record, wherever that is sorted.
func markRepeat(first, second *Step) {
	second.Flags, second.Observed = second.Flags&^(Ends|Starts)|Repeat, first.Observed
}

// MarkRepeats flags the repeats among the steps of a key, which are in order of arrival.
func MarkRepeats(steps []Step) {
	markRetraced(steps)

	var room [64]uint64
	sorted := room[:0] // fingerprint, then position
	for i := range steps {
		sorted = append(sorted, uint64(steps[i].Fingerprint)<<32|uint64(i))
	}
	slices.Sort(sorted)
	for from, to := 0, 1; from < len(sorted); from, to = to, to+1 {
		for to < len(sorted) && sorted[to]>>32 == sorted[from]>>32 {
			to++
		}
		markAmongEqual(steps, sorted[from:to])
	}
}

// markAmongEqual lets a batch repeat each earlier record once, so that twins
// which are delivered again are still two.
func markAmongEqual(steps []Step, equal []uint64) {
	at := func(i int) *Step { return &steps[uint32(equal[i])] }
	batchStart, unclaimed := 0, 0
	for i := 1; i < len(equal); i++ {
		if at(i).Batch != at(i-1).Batch {
			batchStart, unclaimed = i, 0
		}
		for unclaimed < batchStart {
			first := at(unclaimed)
			unclaimed++
			if !first.Is(Repeat) && first.Batch != at(i).Batch && isRepeat(first, at(i)) {
				markRepeat(first, at(i))
				break
			}
		}
	}
}

// markRetraced finds the records without times that follow a restart, and go
// again over the last ones before it.
func markRetraced(steps []Step) {
	for resumed := range steps {
		if !steps[resumed].Is(Resumes) {
			continue
		}
		steps[resumed].Flags &^= Resumes
		before := slices.DeleteFunc(slices.Clone(steps[:resumed]), func(step Step) bool { return step.Is(Repeat) })
		after := steps[resumed:]
		if next := slices.IndexFunc(after, func(step Step) bool { return step.Is(Resumes) }); next >= 0 {
			after = after[:next]
		}
		for len(before) > 0 && !beginAlike(before, after) {
			before = before[1:]
		}
		for i := range min(len(before), len(after)) {
			markRepeat(&before[i], &after[i])
		}
	}
}

func beginAlike(a, b []Step) bool {
	n := min(len(a), len(b))
	return slices.EqualFunc(a[:n], b[:n], func(a, b Step) bool { return a.Fingerprint == b.Fingerprint })
}

// DropRepeats moves the repeats behind the other steps, and returns those others. It
// also returns where each of all was, or nil if there is no repeat.
func DropRepeats(steps []Step) (counted []Step, from []int) {
	if !slices.ContainsFunc(steps, func(step Step) bool { return step.Is(Repeat) }) {
		return steps, nil
	}
	var repeats []int
	for i := range steps {
		if steps[i].Is(Repeat) {
			repeats = append(repeats, i)
		} else {
			from = append(from, i)
		}
	}
	from = append(from, repeats...)
	Permute(steps, from)
	return steps[:len(steps)-len(repeats)], from
}
