package sequence

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestSplitter(t *testing.T) {
	for name, c := range map[string]struct {
		Splitter
		steps, want string
	}{
		"at starts":                          {Splitter{HasStarts: true}, "b a^ b c a^ b", "b abc ab"},
		"work trails an end":                 {Splitter{}, "a b c$ m a b c$", "abcm abc"},
		"unless there is no grace":           {Splitter{NoGrace: true}, "a b c$ m", "abc m"},
		"one ending in two lines":            {Splitter{}, "a x$ c$ a c$", "axc ac"},
		"an end in whole seconds came last":  {Splitter{}, "c$@1000 a@1200 b@1300 a@2100", "cab a"},
		"a clock is behind the start's":      {Splitter{HasStarts: true}, "b2@1 a1^@2 c1@3 a1^@9", "bac a"},
		"the end's clock is behind":          {Splitter{}, "c2$@1 a1@2 b1@3", "cab"},
		"but not the rest of an earlier use": {Splitter{HasStarts: true}, "b2@1 a1^@2 b2@3 c1@4", "b abc"},
	} {
		c.Model = paths{"abc", "abcm"}
		var got []string
		for steps := stepsOf(c.steps); len(steps) > 0; {
			piece := c.First(steps)
			got, steps, c.FollowsEnd = append(got, spell(steps[:piece.Length])), steps[piece.Length:], piece.Ended
		}
		assert.Equal(t, c.want, strings.Join(got, " "), name)
	}
}

func TestFirstWindow(t *testing.T) {
	window, n := FirstWindow(stepsOf("a b@1500 c d@1999 e@2000"), time.Second)
	assert.Equal(t, Window{night + 1e9, time.Second}, window)
	assert.Equal(t, 4, n)
}
