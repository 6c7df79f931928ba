package batch

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func TestRequestsThatTheInputCutsArePartial(t *testing.T) {
	lines := func(requests int) (all []string) {
		for i := range 3 * requests {
			at := time.Unix(0, noon).UTC().Add(time.Duration(i) * 10 * time.Millisecond)
			all = append(all, fmt.Sprintf("%s id=%d %s\n", at.Format(time.RFC3339Nano), i/3, []string{"order received", "card charged", "receipt sent"}[i%3]))
		}
		return all
	}
	from := func(lines ...string) input.Options {
		return input.Options{Named: input.Layout{GroupBy: []string{"id"}}, Stdin: strings.NewReader(strings.Join(lines, ""))}
	}
	m, _, err := Train(t.Context(), Training{Files: []string{"-"}, Input: from(lines(1200)...)})
	require.NoError(t, err)
	oddOnes := func(lines ...string) (odd []string) {
		sequences, _, err := Score(Scoring{Files: []string{"-"}, Input: from(lines...), Model: m})
		require.NoError(t, err)
		for _, s := range sequences {
			if detected := s.Score >= verdict.DefaultThreshold; detected || s.Partial() {
				odd = append(odd, fmt.Sprintf("%s detected=%t partial=%t", s.Key, detected, s.Partial()))
			}
		}
		return odd
	}

	today := lines(1000)
	today[3*500+2] = ""
	assert.Equal(t, []string{"0 detected=false partial=true", "500 detected=true partial=false", "999 detected=false partial=true"},
		oddOnes(today[1:len(today)-1]...))
	assert.Equal(t, []string{"500 detected=true partial=false"}, oddOnes(today[3*500:3*501]...), "one request picked out of a log")
}
