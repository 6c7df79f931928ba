package e2e

import (
	"slices"
	"testing"
)

// failsOnBadJSON makes a later processor fail a whole batch, with an error that is not marked permanent.
const failsOnBadJSON = `
processors:
  transform:
    error_mode: propagate
    log_statements: ['set(log.cache["parsed"], ParseJSON(log.body)) where IsMatch(log.body, "^[{]")']
service: {pipelines: {logs: {processors: [grammar_anomaly, transform]}}}
`

func TestRecordThatALaterProcessorAlwaysFailsOnBlocksNoOther(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "durable.yaml"), noTimeouts, failsOnBadJSON).withModel(shopModel(t, bin.cli))
	first, later := records(quietLog(2, 200), 0), records(quietLog(3, 200), 10_000)
	bad := first[len(first)/2]
	bad.ID, bad.Body = 20_000, `{"cut off`

	c.start().send(slices.Insert(slices.Clone(first), len(first)/2, bad))
	c.waitFor("the failure", func() bool { return c.ownMetric("forward_failures") > 0 })
	c.stop()
	c.start().send(later)
	good := slices.Concat(first, later)
	c.waitFor("the other records", func() bool {
		arrived := map[int]bool{}
		for _, d := range backend.all() {
			arrived[d.ID] = true
		}
		return len(arrived) == len(good)
	})
	c.stop()

	requireAtLeastOnce(t, good, backend.all())
}
