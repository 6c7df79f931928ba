package shape_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
)

func TestLacks(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 1000))
	both := sequence.Cut{Start: true, End: true}
	lacks := func(request []string, suspected sequence.Cut) sequence.Cut {
		return f.Lacks(f.Sequence(request, sequence.Cut{}).Steps, suspected)
	}
	for _, request := range append(verdicttest.Healthy(2, 20), verdicttest.Faulty(3, 2, synthetic.Repeated, synthetic.NewError, synthetic.Skipped)...) {
		last := len(request) - 1
		assert.Equal(t, sequence.Cut{}, lacks(request, both), "%q", request)
		assert.Equal(t, sequence.Cut{Start: true}, lacks(request[1:], both), "%q", request)
		assert.Equal(t, sequence.Cut{End: true}, lacks(request[:last], both), "%q", request)
		assert.Equal(t, both, lacks(request[1:last], both), "%q", request)
		assert.Equal(t, sequence.Cut{}, lacks(request[1:], sequence.Cut{End: true}), "%q", request)
	}
}
