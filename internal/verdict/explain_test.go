package verdict_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestEverySequenceHasAnExplanation(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 4))
		events := 1 + rng.IntN(20)
		f := verdicttest.Train(t, slices.Repeat(verdicttest.Wander(rng, 1+rng.IntN(30), events), 1+rng.IntN(10)))
		for _, request := range verdicttest.Wander(rng, 50, events+rng.IntN(2)) {
			cut := sequence.Cut{Start: rng.IntN(4) == 0, End: rng.IntN(4) == 0}
			x := f.ExplanationOf(request, cut)
			require.GreaterOrEqual(t, f.ScoreOf(request, cut), 0.0)
			require.NotEmpty(t, x.Reason)
			require.NotEmpty(t, x.Nearest)
			require.NotEmpty(t, x.Culprits)
			require.GreaterOrEqual(t, x.Culprits[0], 0)
			require.Less(t, slices.Max(x.Culprits), len(request))
		}
	}
}

func TestReasonTellsTheGravest(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 1000))
	deployed := func(fault synthetic.Fault) []string {
		return verdicttest.Shop(synthetic.Options{Seed: 2, Requests: 1, Faults: []synthetic.Fault{fault}, Deployed: true})[0]
	}
	assert.Equal(t, `"receipt sent" is missing after "card charged"`, f.ExplanationOf(deployed(synthetic.Skipped), sequence.Cut{}).Reason)
	assert.Contains(t, f.ExplanationOf(deployed(synthetic.NewError), sequence.Cut{}).Reason, "ledger write failed")

	request := deployed(synthetic.Skipped)
	at := slices.Index(request, "card charged")
	storm := slices.Concat(request[:at], slices.Repeat([]string{"gateway timed out, retrying in Nms!"}, 40), []string{"card charged", "receipt sent"}, request[at+1:])
	assert.Regexp(t, `retrying.* is repeated: it occurs 4\d times`, f.ExplanationOf(storm, sequence.Cut{}).Reason)
}
