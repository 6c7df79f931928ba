package batch

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
)

func TestLinesThatAreThereTwiceCountOnce(t *testing.T) {
	for name, layout := range map[string]string{"seconds": time.DateTime, "milliseconds": "2006-01-02 15:04:05.000", "no year": time.Stamp} {
		// Each request has twins, and the clock moves on after each but the first of them.
		var log []string
		at := time.Unix(0, noon).UTC()
		for request := range 10 {
			for i, text := range []string{"opened", "read", "read", "closed"} {
				if i != 2 {
					at = at.Add(410 * time.Millisecond)
				}
				log = append(log, fmt.Sprintf("%s id=%d %s\n", at.Format(layout), request, text))
			}
		}
		for name, files := range map[string][][]string{
			name + ", a copy":                 {log, log},
			name + ", overlapping exports":    {log[:22], log[9:]},
			name + ", the later export first": {log[9:], log[:22]},
			name + ", one inside the other":   {log[9:22], log},
			name + ", rotated between twins":  {log[:10], log[10:]},
			name + ", sent again":             {slices.Concat(log[:22], log[9:])},
		} {
			var paths []string
			for _, lines := range files {
				paths = append(paths, write(t, []byte(strings.Join(lines, "")))...)
			}
			logged, _, err := Read(paths, input.Options{Named: input.Layout{KeyPattern: `id=(\d+)`}}, 0)
			require.NoError(t, err)
			require.Len(t, logged, 10, name)
			for _, s := range logged {
				want := 4
				if s.Key == "2" && strings.Contains(name, "milliseconds, rotated") {
					want = 3 // one line in two files is far more often an overlap
				}
				assert.Len(t, s.Messages, want, "%s: request %s", name, s.Key)
			}
		}
	}
}

func TestReplicasThatWriteTheSameInOneSecondCountBoth(t *testing.T) {
	replica := func(own string) []string {
		return write(t, []byte("2026-03-14 12:00:01 id=1 started "+own+"\n2026-03-14 12:00:02 id=2 stored\n2026-03-14 12:00:03 id=2 synced\n"))
	}
	logged, _, err := Read(slices.Concat(replica("a"), replica("b")), input.Options{Named: input.Layout{KeyPattern: `id=(\d+)`}}, 0)
	require.NoError(t, err)
	assert.Len(t, logged[1].Messages, 4)
}

func TestTwinsWithALaterLineOfAnotherKeyBetweenThem(t *testing.T) {
	var log string
	for _, line := range []string{"380 id=1 opened", "381 id=2 opened", "391 id=1 read", "392 id=2 read", "391 id=1 read"} {
		log += "2026-03-14 12:00:01." + line + "\n"
	}
	logged, _, err := Read(write(t, []byte(log)), input.Options{Named: input.Layout{KeyPattern: `id=(\d+)`}}, 0)
	require.NoError(t, err)
	assert.Len(t, logged[0].Messages, 3)
}
