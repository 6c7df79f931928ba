package grammaranomaly

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
)

func TestTenantsNeverShareASequence(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, withTenants))
		sent := map[string][]line{"a": checkout("same"), "b&c=d é": without(checkout("same"), "receipt"), "": checkout("same")[:3]}
		for i := range 10 {
			for tenant, lines := range sent {
				if i < len(lines) {
					require.NoError(t, r.offer(tenant, logsOf(lines[i:i+1])))
				}
			}
		}
		pass(idle)

		records, verdicts := map[string][]received{}, map[string][]received{}
		for _, record := range r.records() {
			records[record.tenant] = append(records[record.tenant], record)
		}
		for _, record := range r.verdicts() {
			verdicts[record.tenant] = append(verdicts[record.tenant], record)
		}
		for tenant, lines := range sent {
			requireEachOnce(t, lines, records[tenant])
			requireWhole(t, shopModel(), lines, verdicts[tenant])
		}

		require.NoError(t, r.offer("new", logsOf(checkout("same"))))
		pass(idle)
		assert.False(t, r.verdicts()[len(r.verdicts())-1].partial(), "another tenant's key is no late rest")
	})
}

func TestTenantsAreLimitedWhileTheyHaveData(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, newConfig(t, withTenants, func(c *Config) { c.MetadataCardinalityLimit = 2 }))
		for _, tenant := range []string{"a", "b", "a"} {
			require.NoError(t, r.offer(tenant, logsOf(checkout("k"))))
		}
		err := r.offer("c", logsOf(checkout("k")))
		requireRetryable(t, err)
		assert.ErrorContains(t, err, "metadata_cardinality_limit")
		pass(idle)
		assert.NoError(t, r.offer("c", logsOf(checkout("k"))))
	})
}

func TestOneTenantsOutageSparesTheOthers(t *testing.T) {
	for name, failure := range map[string]func(context.Context, plog.Logs) error{"refusing": refuse, "hanging": hang} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t, withTenants, withEndWhen, func(c *Config) { c.Limits.BufferedBytes = 100_000 }))
			r.answer(func(ctx context.Context, logs plog.Logs) error {
				if tenantOf(ctx) == "down" {
					return failure(ctx, logs)
				}
				return nil
			})
			var sent []line
			for i := range 100 {
				_ = r.offer("down", logsOf(checkout(fmt.Sprint(i))))
				lines := checkout(fmt.Sprint(i))
				sent = append(sent, lines...)
				require.NoError(t, r.offer("up", logsOf(lines)))
				pass(time.Second)
			}
			requireEachOnce(t, sent, r.records())
			assert.Positive(t, r.metric("records_refused"))
			assert.Error(t, r.Shutdown(t.Context()))
		})
	}
}
