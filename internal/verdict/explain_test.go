package verdict

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

func pick(request []string, positions []int) []string {
	var picked []string
	for _, at := range positions {
		picked = append(picked, request[at])
	}
	return picked
}

func TestShopReasons(t *testing.T) {
	f := train(t, healthy(1, 1000))
	for fault, want := range map[synthetic.Fault]struct {
		reason   string
		culprits []string
	}{
		synthetic.Skipped:  {`"receipt sent" is missing after "card charged"`, []string{"card charged", "order ord-N saved"}},
		synthetic.Repeated: {`"card charged" is repeated: it occurs 2 times, normally at most once`, []string{"card charged"}},
		synthetic.Swapped:  {`"shipment scheduled" is out of order: it comes before "order ord-N saved"`, []string{"shipment scheduled", "order ord-N saved"}},
		synthetic.NewError: {`new event "ledger write failed: connection reset!!" after "order ord-N saved"`, []string{"ledger write failed: connection reset!!"}},
	} {
		for _, request := range faulty(2, 30, fault) {
			x := f.explain(request, sequence.Cut{})
			require.Equal(t, want.reason, x.Reason, "%q", request)
			require.Equal(t, want.culprits, pick(request, x.Culprits))
		}
	}
}

func TestReasons(t *testing.T) {
	f := train(t, slices.Concat(
		slices.Repeat([][]string{
			words("begin lock lock write ack commit end"),
			words("begin lock lock write write ack ack commit end"),
			words("begin probe hit"),
			words("begin probe miss"),
		}, 1000),
		[][]string{words("begin probe stall hit")},
	))
	for _, c := range []struct {
		text, reason string
		culprits     []int
	}{
		{"begin lock lock write ack", `"commit" is missing after "ack"`, []int{4}},
		{"probe hit", `"begin" is missing at the start`, []int{0}},
		{"begin probe", `the sequence ends early, after "probe"`, []int{1}},
		{"begin lock write ack commit end", `"lock" occurs only once, normally at least 2 times`, []int{1}},
		{"begin lock lock write write ack commit end", `"write" occurs 2 times but "ack" once; normally they match`, []int{4, 5}},
		{"begin probe hit miss", `"miss" is unexpected after "hit"`, []int{3}},
		{"begin probe stall hit", `"stall" is rare: about 1 normal sequence in 4001 has it`, []int{2}},
		{"oops begin probe oops", `new event "oops" at the start (2 times here)`, []int{0, 3}},
	} {
		x := f.explain(words(c.text), sequence.Cut{})
		assert.Equal(t, c.reason, x.Reason, c.text)
		assert.Equal(t, c.culprits, x.Culprits, c.text)
		assert.GreaterOrEqual(t, f.score(words(c.text), sequence.Cut{}), DefaultThreshold, c.text)
	}
	assert.Equal(t, f.events(words("begin lock lock write ack commit end")), f.explain(words("begin lock lock write commit end"), sequence.Cut{}).Nearest)
}

func TestReasonIsShortAndPrintable(t *testing.T) {
	long := strings.Repeat("é\x1b\"\xff", 500)
	f := train(t, slices.Repeat([][]string{{"a" + long, "b" + long}}, 10))
	reason := f.explain([]string{"a" + long, "c" + long}, sequence.Cut{}).Reason
	assert.LessOrEqual(t, len(reason), MaxReasonBytes)
	assert.True(t, utf8.ValidString(reason))
	assert.Contains(t, reason, `"cé\x1b\"`)
}

func TestEverySequenceHasAnExplanation(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 4))
		events := 1 + rng.IntN(20)
		f := train(t, slices.Repeat(wander(rng, 1+rng.IntN(30), events), 1+rng.IntN(10)))
		for _, request := range wander(rng, 50, events+rng.IntN(2)) {
			cut := sequence.Cut{Start: rng.IntN(4) == 0, End: rng.IntN(4) == 0}
			x := f.explain(request, cut)
			require.GreaterOrEqual(t, f.score(request, cut), 0.0)
			require.NotEmpty(t, x.Reason)
			require.NotEmpty(t, x.Nearest)
			require.NotEmpty(t, x.Culprits)
			require.GreaterOrEqual(t, x.Culprits[0], 0)
			require.Less(t, slices.Max(x.Culprits), len(request))
		}
	}
}
