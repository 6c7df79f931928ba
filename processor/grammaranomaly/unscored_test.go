package grammaranomaly

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

func TestAWrongKeyIsReported(t *testing.T) {
	const warning = "No record has been scored"
	bubble(t, "once, with the names that records have", func(t *testing.T) {
		r := start(t, newConfig(t, func(c *Config) { c.Sequence.GroupBy = []string{"request_id"} }))
		r.send(checkout("a")...)
		assert.Empty(t, r.logged(warning))
		r.send(traffic(1, 50)...)
		r.send(traffic(2, 50)...)
		logged := r.logged(warning)
		require.Len(t, logged, 1)
		assert.Contains(t, logged[0].Message, "sequence.group_by")
		assert.Contains(t, logged[0].ContextMap()["attributes_seen"], synthetic.KeyField)
	})
	bubble(t, "not once a record had a key", func(t *testing.T) {
		r := start(t, newConfig(t))
		r.send(checkout("a")...)
		r.send(slices.Repeat([]line{keyless()}, 2*unscoredBeforeWarning)...)
		assert.Empty(t, r.logged(warning))
	})
}
