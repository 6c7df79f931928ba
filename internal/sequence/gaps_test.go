package sequence

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// traffic notes requests of 300 ms that begin at random, for ten minutes on both sides
// of night, but nothing between night and the end of a gap.
func traffic(gaps *Gaps, meanPause, gap time.Duration, overlap bool) {
	rng := rand.New(rand.NewPCG(1, 1))
	const length = int64(300 * time.Millisecond)
	for at := night - int64(10*time.Minute); at < night+int64(gap+10*time.Minute); at += int64(rng.ExpFloat64() * float64(meanPause)) {
		for _, written := range []int64{at, at + length/2, at + length} {
			if written <= night || written >= night+int64(gap) {
				gaps.NoteTime(written)
			}
		}
		gaps.NoteSequence(Period{at, at + length})
		if !overlap {
			at += length
		}
	}
}

func TestWhatAGapMayHaveTaken(t *testing.T) {
	const long, short = 5 * time.Minute, 10 * time.Second
	for name, c := range map[string]struct {
		pause, gap time.Duration
		alone      bool
		steps      string
		want       Cut
	}{
		"the end":                   {gap: long, steps: "a@-100", want: Cut{End: true}},
		"the start":                 {gap: long, steps: "c@300100", want: Cut{Start: true}},
		"nothing of a whole one":    {gap: long, steps: "a@-300 b@-200 c@-100"},
		"nothing out of its reach":  {gap: long, steps: "a@-5000"},
		"the middle":                {gap: short, steps: "a@-100 c@10100", want: Cut{Middle: true}},
		"a jump of the clock":       {gap: long, steps: "a@-100 b@300100 c@300200", want: Cut{Middle: true}},
		"a stall is truly slow":     {gap: short, steps: "a@-100 b@10100 c@10200"},
		"a quiet site's pause":      {pause: 5 * time.Second, gap: short, steps: "a@-100"},
		"a single worker that died": {gap: long, alone: true, steps: "a@-100"},
	} {
		for _, limit := range []int{0, 256} {
			gaps, s := Gaps{Limit: limit}, Sequence{Steps: stepsOf(c.steps)}
			traffic(&gaps, max(c.pause, 100*time.Millisecond), c.gap, !c.alone)
			for _, step := range s.Steps {
				gaps.NoteTime(step.Time)
			}
			s.Settle(paths{"abc"}, gaps.Doubt(s.Steps, paths{"abc"}, 0))
			assert.Equal(t, c.want, s.Cut, "%s, limit %d", name, limit)
			if limit > 0 {
				assert.LessOrEqual(t, len(gaps.busy), 3*limit)
			}
		}
	}
}

// The requests of a quiet site have many short silences, and a long one between them.
func TestRandomArrivalsHaveHardlyAnyGaps(t *testing.T) {
	const requests = 3000
	for _, steps := range []int{1, 5, 20} {
		for _, limit := range []int{0, 256} {
			rng, gaps, at := rand.New(rand.NewPCG(2, 2)), Gaps{Limit: limit}, night
			for range requests {
				at += int64(rng.ExpFloat64() * float64(time.Minute))
				for range steps {
					at += rng.Int64N(int64(time.Second))
					gaps.NoteTime(at)
				}
			}
			gaps.find()
			assert.Less(t, len(gaps.gaps), requests/1000, "%d steps, limit %d", steps, limit)
		}
	}
}
