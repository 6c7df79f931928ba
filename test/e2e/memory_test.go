package e2e

import (
	"fmt"
	"regexp"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// residentCapMiB bounds the collector's peak resident memory on default limits,
// with no GOMEMLIMIT and no memory_limiter. docs/production.md states it.
const residentCapMiB = 512

// noQueue keeps the exporter from buffering beside the processor.
const noQueue = "exporters: {otlp_http: {sending_queue: {enabled: false}}}"

func TestMillionDistinctKeysStayUnderTheMemoryCap(t *testing.T) {
	t.Parallel()
	got := flood(t, sized(1_000_000, 3_000_000), func(id int) string { return fmt.Sprintf("req-%012x", id) })
	require.Empty(t, where(got, func(d delivery) bool { return !d.Partial }), "sequences cut by a limit are partial")
}

func TestEndlessKeyStaysUnderTheMemoryCap(t *testing.T) {
	t.Parallel()
	got := flood(t, sized(300_000, 3_000_000), func(int) string { return "req-0" })
	require.Empty(t, where(got, func(d delivery) bool { return !d.Partial }), "pieces of a sequence are partial")
}

// flood sends n records whose sequences never end.
func flood(t *testing.T, n int, key func(id int) string) []delivery {
	t.Helper()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, noQueue).withModel(shopModel(t, bin.cli))
	c.env = []string{"GOMEMLIMIT=off", "GOGC=100"}
	sent := make([]record, n)
	for id := range sent {
		sent[id] = record{
			ID: id, Key: key(id), Service: "checkout", Level: "INFO",
			Body: "stock reserved for sku-48213", Time: pcommon.Timestamp(1 + id),
		}
	}

	c.start().send(sent)
	backend.await(n / 2) // limits alone must have pushed these out
	peak, measured := c.peakResidentMiB()
	c.stop()

	requireExactlyOnce(t, sent, backend.all())
	require.Empty(t, where(backend.all(), func(d delivery) bool { return !d.Scored }))
	if measured {
		t.Logf("%d records: peak resident memory %d MiB", n, peak)
		require.Less(t, peak, residentCapMiB)
	}
	return backend.all()
}

// peakResidentMiB works on Linux only. The figure from wait(2) would not do: it
// counts the memory of the process that started the collector.
func (c *collector) peakResidentMiB() (peak int, measured bool) {
	c.tb.Helper()
	if runtime.GOOS != "linux" {
		return 0, false
	}
	status := readFile(c.tb, "/proc", strconv.Itoa(c.cmd.Process.Pid), "status")
	match := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindStringSubmatch(status)
	require.NotNil(c.tb, match, status)
	kib, err := strconv.Atoi(match[1])
	require.NoError(c.tb, err)
	return kib >> 10, true
}

func TestTricklingKeyIsFlushed(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP,
		options("sequence: {idle_timeout: 2s, max_age: 2s}")).withModel(shopModel(t, bin.cli)).start()

	var sent []record
	c.waitFor("max_age to cut the sequence", func() bool {
		sent = append(sent, record{ID: len(sent), Key: "req-0", Body: "cart loaded"})
		c.send(sent[len(sent)-1:])
		return c.ownMetric("sequences_closed", `cause="max_age"`) > 0
	})
	backend.await(1)
	c.stop()

	requireExactlyOnce(t, sent, backend.all())
}
