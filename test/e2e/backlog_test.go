package e2e

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

// The whole file goes by before the first sequence closes, so all of it passes unscored.
func TestBacklogThatWentByWhileLearningIsPointedOut(t *testing.T) {
	t.Parallel()
	bin := built(t)
	c := newCollector(t, bin.collector, nil, recipe(t, "learn-from-files.yaml"),
		options("model: {learn: {sequences: 3000}}, sequence: {end_when: []}"), shortIdle)
	log := faultyLog(2, 8750)
	writeFile(t, c.path("logs/backlog.log"), written(t, log.WriteText))

	c.start().awaitModel()
	advice := regexp.MustCompile(`grammaranomaly score .*--model \S*checkout\.model`)
	c.waitFor("the command that scores the backlog", func() bool { return advice.MatchString(c.output.String()) })
	c.finish(len(log.Records))

	require.Len(t, model{t, bin.cli, c.path("checkout.model")}.score(c.path("scored.jsonl")), 8750)
}
