package logrecord

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFind(t *testing.T) {
	for _, c := range []struct{ expr, text, want string }{
		{`job-\d+`, "started job-12 after job-11", "job-12"},
		{`job=(\w+) (\w+)`, "job=a7 done", "a7"},
		{`job-\d+`, "idle", ""},
		{`job=(\w+)`, "idle", ""},
	} {
		pattern, err := CompileKeyPattern(c.expr)
		require.NoError(t, err)
		assert.Equal(t, c.want, pattern.Find(c.text), "%s in %q", c.expr, c.text)
	}
}

func TestJoinKeepsListsApart(t *testing.T) {
	assert.Equal(t, "a|b", JoinKey([]string{"a|b"}))
	assert.Equal(t, "a|b", JoinKey([]string{"a", "b"}))
	assert.NotEqual(t, JoinKey([]string{"a|b", "c"}), JoinKey([]string{"a", "b|c"}))
	assert.NotEqual(t, JoinKey([]string{`a\`, "|c"}), JoinKey([]string{`a|\`, "c"}))
}
