package shape_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

// noisyService has steps that run in parallel, loops of any length, a rare kind
// of request, and a pause that may be logged anywhere.
type noisyService struct{ *rand.Rand }

func (n noisyService) maybe(chance float64, steps string) []string {
	if n.Float64() < chance {
		return verdicttest.Words(steps)
	}
	return nil
}

func (n noisyService) order() []string {
	steps := verdicttest.Words("price stock fraud tax")
	n.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
	for steps = append(steps, "pay"); n.Float64() < 0.25; {
		steps = append(steps, "retry")
	}
	return slices.Concat(steps, verdicttest.Words("paid save"), n.maybe(0.5, "mail"))
}

func (n noisyService) search() []string {
	return slices.Concat(verdicttest.Words("query"), slices.Repeat(verdicttest.Words("page"), 1+int(3*n.ExpFloat64())), verdicttest.Words("render"))
}

func (n noisyService) batch() []string {
	steps := verdicttest.Words("job")
	for range 20 + n.IntN(60) {
		steps = slices.Concat(steps, verdicttest.Words("read parse"), n.maybe(0.1, "fix"), verdicttest.Words("write ack"))
	}
	return append(steps, "commit")
}

func (noisyService) refund() []string { return verdicttest.Words("refund check reverse notify") }

func (n noisyService) request(body []string) []string {
	steps := slices.Concat(verdicttest.Words("start"), n.maybe(0.3, "miss load"), verdicttest.Words("auth"), body, verdicttest.Words("end"))
	return slices.Insert(steps, 1+n.IntN(len(steps)-1), n.maybe(0.2, "pause")...)
}

func (n noisyService) traffic(requests int) [][]string {
	all := make([][]string, requests)
	for i := range all {
		switch share := n.Float64(); {
		case share < 0.6:
			all[i] = n.request(n.order())
		case share < 0.9:
			all[i] = n.request(n.search())
		case share < 0.97:
			all[i] = n.request(n.batch())
		default:
			all[i] = n.request(n.refund())
		}
	}
	return all
}

func TestFaultsStandOutFromNoise(t *testing.T) {
	n := noisyService{rand.New(rand.NewPCG(1, 1))}
	f := verdicttest.Train(t, n.traffic(10_000))
	assert.LessOrEqual(t, f.Detected(n.traffic(5000), verdict.DefaultThreshold), 10)

	replace := func(steps []string, step string, with ...string) []string {
		at := slices.Index(steps, step)
		return slices.Replace(steps, at, at+1, with...)
	}
	storm := append(slices.Repeat(verdicttest.Words("retry"), 40), "paid")
	for reason, body := range map[string][]string{
		`"fraud" is missing`:                  replace(n.order(), "fraud"),
		`"retry" is repeated`:                 replace(n.order(), "paid", storm...),
		`"page" is repeated`:                  replace(n.search(), "page", slices.Repeat(verdicttest.Words("page"), 1000)...),
		`"mail" is unexpected after "render"`: append(n.search(), "mail"),
		`normally they match`:                 replace(n.batch(), "ack"),
		`normally at least 20 times`:          verdicttest.Words("job read parse fix write ack commit"),
		`"check" is missing after "refund"`:   replace(n.refund(), "check"),
		`"reverse" is out of order`:           verdicttest.Words("refund reverse check notify"),
	} {
		request := slices.Concat(verdicttest.Words("start auth"), body, verdicttest.Words("end"))
		assert.GreaterOrEqual(t, f.ScoreOf(request, sequence.Cut{}), verdict.DefaultThreshold, reason)
		assert.Contains(t, f.ExplanationOf(request, sequence.Cut{}).Reason, reason)
	}
}

func TestFewAlikeSequencesAreEnough(t *testing.T) {
	work := verdicttest.Words("a b c d e f g h i j k l")
	block := func(open, end string) []string {
		return slices.Concat(verdicttest.Words(open), work, verdicttest.Words(end))
	}
	f := verdicttest.Train(t, slices.Repeat([][]string{block("openA", "closeA"), block("openB", "closeB")}, 15))
	assert.GreaterOrEqual(t, f.ScoreOf(block("openA", "closeB"), sequence.Cut{}), verdict.DefaultThreshold)
	assert.Zero(t, f.ScoreOf(block("openA", "closeA"), sequence.Cut{}))
}
