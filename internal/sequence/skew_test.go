package sequence

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func TestTheOrderInWhichASequenceIsJudged(t *testing.T) {
	for name, c := range map[string]struct{ stamped, want string }{
		"a clock is ahead":                {"a1@1 d1@9 b2@3003 c2@3005", "abcd"},
		"a clock is behind":               {"b2@-97 c2@-95 a1@1 d1@9", "abcd"},
		"another host of the source":      {"b1'@-97 c1'@-95 a1@1 d1@9", "abcd"},
		"equal times":                     {"b2@1 a1@1 d1@2 c2@2", "abcd"},
		"a new line moves with its clock": {"a1@1 d1@9 b2@3003 x2@3004 c2@3005", "abxcd"},
		"and one without a time too":      {"a1@1 d1@9 b2@3003 x2 c2@3005", "abxcd"},
		"order within a source is firm":   {"a1@1 c2@3 b2@3 d1@9", "acbd"},
		"no shift makes it fit":           {"a1@1 b2@3 d1@9 c2@30", "abdc"},
		"a missing step moves nothing":    {"a1@1 c2@5 d1@9", "acd"},
	} {
		s, stamped := Sequence{Steps: stepsOf(c.stamped)}, []byte(spell(stepsOf(c.stamped)))
		from := s.Settle(paths{"abcd"}, Cut{})
		assert.Equal(t, c.want, spell(s.Steps), name)
		assert.Equal(t, c.want != string(stamped), s.AsStamped != nil, name)
		if from != nil {
			assert.Equal(t, string(stamped), spell(Untimed(s.AsStamped, Cut{}).Steps), name)
		}
		Permute(stamped, from)
		assert.Equal(t, c.want, string(stamped), name)
	}
}

// The sequences are walks among a few sources, and some steps come more than once.
func TestAnyShiftOfOneClockIsUndone(t *testing.T) {
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var steps []Step
		sources, at := 2+rng.IntN(4), night
		for event := range template.ID(3 + rng.IntN(20)) {
			steps = append(steps, Step{Event: 'a' + event, Source: uint16(rng.IntN(sources))})
		}
		from := rng.IntN(len(steps))
		steps = slices.Insert(steps, from, steps[from:min(len(steps), from+rng.IntN(4))]...)
		model, skewed := paths{spell(steps)}, uint16(rng.IntN(sources))
		skew := []int64{1, 5, 40, 3000}[rng.IntN(4)] * int64(1-2*rng.IntN(2))
		for i := range steps {
			at += rng.Int64N(8) * 1e6
			steps[i].Time = at
			if steps[i].Source == skewed {
				steps[i].Time += skew * 1e6
			}
		}
		Order(steps, false)

		s := Sequence{Steps: slices.Clone(steps)}
		s.Settle(model, Cut{})
		events := slices.Concat([]template.ID{Edge}, s.Events(), []template.ID{Edge})
		for i := 1; i < len(events); i++ {
			require.True(t, model.Follows(events[i-1], events[i]), "seed %d: %s of %s is judged as %s", seed, spell(steps), model[0], spell(s.Steps))
		}
		for source := range uint16(sources) {
			others := func(step Step) bool { return step.Source != source }
			require.Equal(t, slices.DeleteFunc(slices.Clone(steps), others), slices.DeleteFunc(slices.Clone(s.Steps), others), "seed %d", seed)
		}
	}
}
