package shape_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func pick(request []string, positions []int) []string {
	var picked []string
	for _, at := range positions {
		picked = append(picked, request[at])
	}
	return picked
}

func TestShopReasons(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 1000))
	for fault, want := range map[synthetic.Fault]struct {
		reason   string
		culprits []string
	}{
		synthetic.Skipped:  {`"receipt sent" is missing after "card charged"`, []string{"card charged", "order ord-N saved"}},
		synthetic.Repeated: {`"card charged" is repeated: it occurs 2 times, normally at most once`, []string{"card charged"}},
		synthetic.Swapped:  {`"shipment scheduled" is out of order: it comes before "order ord-N saved"`, []string{"shipment scheduled", "order ord-N saved"}},
		synthetic.NewError: {`new event "ledger write failed: connection reset!!" after "order ord-N saved"`, []string{"ledger write failed: connection reset!!"}},
	} {
		for _, request := range verdicttest.Faulty(2, 30, fault) {
			x := f.ExplanationOf(request, sequence.Cut{})
			require.Equal(t, want.reason, x.Reason, "%q", request)
			require.Equal(t, want.culprits, pick(request, x.Culprits))
		}
	}
}

func TestReasons(t *testing.T) {
	f := verdicttest.Train(t, slices.Concat(
		slices.Repeat([][]string{
			verdicttest.Words("begin lock lock write ack commit end"),
			verdicttest.Words("begin lock lock write write ack ack commit end"),
			verdicttest.Words("begin probe hit"),
			verdicttest.Words("begin probe miss"),
		}, 1000),
		[][]string{verdicttest.Words("begin probe stall hit")},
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
		x := f.ExplanationOf(verdicttest.Words(c.text), sequence.Cut{})
		assert.Equal(t, c.reason, x.Reason, c.text)
		assert.Equal(t, c.culprits, x.Culprits, c.text)
		assert.GreaterOrEqual(t, f.ScoreOf(verdicttest.Words(c.text), sequence.Cut{}), verdict.DefaultThreshold, c.text)
	}
	assert.Equal(t, f.IDs(verdicttest.Words("begin lock lock write ack commit end")), f.ExplanationOf(verdicttest.Words("begin lock lock write commit end"), sequence.Cut{}).Nearest)
}
