package verdict

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
)

// noisyService has steps that run in parallel, loops of any length, a rare kind
// of request, and a pause that may be logged anywhere.
type noisyService struct{ *rand.Rand }

func (n noisyService) maybe(chance float64, steps string) []string {
	if n.Float64() < chance {
		return words(steps)
	}
	return nil
}

func (n noisyService) order() []string {
	steps := words("price stock fraud tax")
	n.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
	for steps = append(steps, "pay"); n.Float64() < 0.25; {
		steps = append(steps, "retry")
	}
	return slices.Concat(steps, words("paid save"), n.maybe(0.5, "mail"))
}

func (n noisyService) search() []string {
	return slices.Concat(words("query"), slices.Repeat(words("page"), 1+int(3*n.ExpFloat64())), words("render"))
}

func (n noisyService) batch() []string {
	steps := words("job")
	for range 20 + n.IntN(60) {
		steps = slices.Concat(steps, words("read parse"), n.maybe(0.1, "fix"), words("write ack"))
	}
	return append(steps, "commit")
}

func (noisyService) refund() []string { return words("refund check reverse notify") }

func (n noisyService) request(body []string) []string {
	steps := slices.Concat(words("start"), n.maybe(0.3, "miss load"), words("auth"), body, words("end"))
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
	f := train(t, n.traffic(10_000))
	assert.LessOrEqual(t, f.detected(n.traffic(5000), DefaultThreshold), 10)

	replace := func(steps []string, step string, with ...string) []string {
		at := slices.Index(steps, step)
		return slices.Replace(steps, at, at+1, with...)
	}
	storm := append(slices.Repeat(words("retry"), 40), "paid")
	for reason, body := range map[string][]string{
		`"fraud" is missing`:                  replace(n.order(), "fraud"),
		`"retry" is repeated`:                 replace(n.order(), "paid", storm...),
		`"page" is repeated`:                  replace(n.search(), "page", slices.Repeat(words("page"), 1000)...),
		`"mail" is unexpected after "render"`: append(n.search(), "mail"),
		`normally they match`:                 replace(n.batch(), "ack"),
		`normally at least 20 times`:          words("job read parse fix write ack commit"),
		`"check" is missing after "refund"`:   replace(n.refund(), "check"),
		`"reverse" is out of order`:           words("refund reverse check notify"),
	} {
		request := slices.Concat(words("start auth"), body, words("end"))
		assert.GreaterOrEqual(t, f.score(request, sequence.Cut{}), DefaultThreshold, reason)
		assert.Contains(t, f.explain(request, sequence.Cut{}).Reason, reason)
	}
}

func TestFewAlikeSequencesAreEnough(t *testing.T) {
	work := words("a b c d e f g h i j k l")
	block := func(open, end string) []string { return slices.Concat(words(open), work, words(end)) }
	f := train(t, slices.Repeat([][]string{block("openA", "closeA"), block("openB", "closeB")}, 15))
	assert.GreaterOrEqual(t, f.score(block("openA", "closeB"), sequence.Cut{}), DefaultThreshold)
	assert.Zero(t, f.score(block("openA", "closeA"), sequence.Cut{}))
}
