package e2e

import (
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTenantsWithTheSameKeysStayApart(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m, backend := shopModel(t, bin.cli), startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "tenants.yaml"), noTimeouts).withModel(m).start()

	// Both tenants number their requests alike, and do different things in them.
	requests := sized(1000, 30_000)
	sent := map[string][]record{"north": numberKeys(records(faultyLog(8, requests), 0))}
	sent["south"] = numberKeys(records(faultyLog(9, requests), len(sent["north"])))

	for start := 0; start < max(len(sent["north"]), len(sent["south"])); start += 100 {
		for tenant, all := range sent {
			to := c.sender()
			to.tenant = tenant
			require.NoError(t, to.send(t.Context(), all[min(start, len(all)):min(start+100, len(all))]))
		}
	}
	backend.await(len(sent["north"]) + len(sent["south"]))
	c.stop()

	requireExactlyOnce(t, slices.Concat(sent["north"], sent["south"]), backend.all())
	for tenant, all := range sent {
		got := where(backend.all(), func(d delivery) bool { return d.Tenant == tenant })
		requireExactlyOnce(t, all, got)
		requireVerdicts(t, m.scoreRecords(all), got)
	}
}

func numberKeys(records []record) []record {
	numbers := map[string]string{}
	for i, r := range records {
		if numbers[r.Key] == "" {
			numbers[r.Key] = strconv.Itoa(len(numbers))
		}
		records[i].Key = numbers[r.Key]
	}
	return records
}
