package e2e

import (
	"maps"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// requireAtLeastOnce requires that every record arrived unchanged, and nothing
// else did. It returns the number of surplus copies.
func requireAtLeastOnce(tb testing.TB, sent []record, got []delivery) int {
	tb.Helper()
	byID := make(map[int]record, len(sent))
	for _, r := range sent {
		byID[r.ID] = r
	}
	require.Equal(tb, len(sent), len(byID), "the test's ids must be distinct")
	require.NotEmpty(tb, sent)

	arrived := make(map[int]bool, len(sent))
	for _, d := range got {
		if d.record != byID[d.ID] || d.Others != nil {
			tb.Fatalf("sent %+v\ngot  %+v", byID[d.ID], d)
		}
		arrived[d.ID] = true
	}
	for _, r := range sent {
		if !arrived[r.ID] {
			tb.Fatalf("%d of %d records are lost, such as %+v", len(sent)-len(arrived), len(sent), r)
		}
	}
	return len(got) - len(sent)
}

func requireExactlyOnce(tb testing.TB, sent []record, got []delivery) {
	tb.Helper()
	require.Zero(tb, requireAtLeastOnce(tb, sent, got), "records that arrived twice")
}

// requireEachLineOnce is requireExactlyOnce for the lines of a file.
func requireEachLineOnce(tb testing.TB, want []string, got []delivery) {
	tb.Helper()
	missing := map[string]int{}
	for _, line := range want {
		missing[line]++
	}
	for _, d := range got {
		missing[d.Body]--
	}
	for line, count := range missing {
		require.Zero(tb, count, "copies missing of %q", line)
	}
}

// requireVerdicts requires that each record carries the verdict of its whole sequence.
func requireVerdicts(tb testing.TB, want map[string]verdict, got []delivery) {
	tb.Helper()
	keys := map[string]bool{}
	for _, d := range got {
		if !d.Scored || d.Partial || d.verdict != want[d.Key] || d.Culprit && !d.Detected {
			tb.Fatalf("the command line gives %+v\nthe collector gives %+v", want[d.Key], d)
		}
		keys[d.Key] = true
	}
	require.Equal(tb, len(want), len(keys), "sequences")
}

// requireFaultsFound requires that each faulty request is detected, explained
// and has a culprit, and that others stay within five times the false alarms
// that the default threshold promises.
func requireFaultsFound(tb testing.TB, log synthetic.Log, got []delivery) {
	tb.Helper()
	keys, alarms, explained := map[string]bool{}, map[string]string{}, map[string]bool{}
	for _, d := range got {
		keys[d.Key] = true
		if d.Detected {
			alarms[d.Key] = d.Reason
			explained[d.Key] = explained[d.Key] || d.Culprit && d.Reason != ""
		}
	}
	require.NotEmpty(tb, log.Faulty)
	for key, fault := range log.Faulty {
		require.Contains(tb, alarms, key, "the %s fault is not detected", fault)
		require.True(tb, explained[key], "the %s fault lacks a reason or a culprit", fault)
		delete(alarms, key)
	}
	require.LessOrEqual(tb, len(alarms), 1+len(keys)/200, "false alarms in %d requests: %v", len(keys), alarms)
}

// requireNoNewAlarms requires that the way of delivery changed the verdict of at
// most 5 sequences in 1,000. Marking a sequence partial is a change too, since
// that would hide its faults.
func requireNoNewAlarms(tb testing.TB, orderly map[string]verdict, got []delivery) {
	tb.Helper()
	changed, whole := map[string]string{}, map[string]bool{}
	for _, d := range got {
		if d.Detected && !orderly[d.Key].Detected {
			changed[d.Key] = d.Reason
		}
		whole[d.Key] = whole[d.Key] || d.Scored && !d.Partial && d.Detected == orderly[d.Key].Detected
	}
	raised := len(changed)
	for key := range orderly {
		if !whole[key] && changed[key] == "" {
			changed[key] = "no whole verdict like the orderly one"
		}
	}
	tb.Logf("of %d sequences, %d raised a new alarm and %d more lost their verdict", len(orderly), raised, len(changed)-raised)
	require.LessOrEqual(tb, len(changed), len(orderly)/200, "such as %q", someOf(changed))
}

// alarms returns the reason for each detected key.
func alarms(got []delivery) map[string]string {
	reasons := map[string]string{}
	for _, d := range got {
		if d.Detected {
			reasons[d.Key] = d.Reason
		}
	}
	return reasons
}

// requireQuiet requires no more alarms than 5 in 1,000 healthy sequences.
func requireQuiet(tb testing.TB, got []delivery) {
	tb.Helper()
	keys := map[string]bool{}
	for _, d := range got {
		keys[d.Key] = true
	}
	raised := alarms(got)
	require.LessOrEqual(tb, len(raised), 1+len(keys)/200, "alarms in %d healthy sequences, such as %q", len(keys), someOf(raised))
}

func someOf(reasons map[string]string) []string {
	return slices.Collect(maps.Values(reasons))[:min(3, len(reasons))]
}

func missingLines(want []string, got []delivery) []string {
	arrived := map[string]bool{}
	for _, d := range got {
		arrived[d.Body] = true
	}
	return where(want, func(line string) bool { return !arrived[line] })
}

// keyedBy returns the deliveries with the keys that pattern finds in their bodies.
func keyedBy(pattern string, got []delivery) []delivery {
	key := regexp.MustCompile(pattern)
	got = slices.Clone(got)
	for i := range got {
		got[i].Key = key.FindString(got[i].Body)
	}
	return got
}

func where[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !keep(item) })
}
