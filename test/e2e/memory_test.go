package e2e

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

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

// Everything that takes memory is on, and the traffic is the worst for each: many
// pods, one of them very busy, and a stream of errors that never repeat.
func TestIncidentsWindowsAndRefreshStayUnderTheMemoryCap(t *testing.T) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		const pods = 2000
		shop := healthyLog().Records
		rng := rand.New(rand.NewPCG(1, 2))
		word := func() string { return madeUpWord(rng) }
		line := func(id int, hostile bool) record {
			usual := shop[id%len(shop)]
			r := record{
				ID: id, Key: fmt.Sprint("pod-", id/10%pods), Service: "checkout", Level: usual.Level, Body: usual.Message,
				Time: pcommon.NewTimestampFromTime(noon.Add(time.Duration(id) * time.Millisecond)),
			}
			switch {
			case !hostile:
			case id%4 == 0:
				r.Key = "busy-pod"
			case id%50 == 1:
				r.Level, r.Body = "ERROR", word()+" "+word()+" failed"
			case id%50 == 3:
				r.Level, r.Body = "INFO", word()+" "+word()+" is ready"
			}
			return r
		}
		sent := make([]record, sized(300_000, 3_000_000))
		const learning = 130_000
		for id := range sent {
			sent[id] = line(id, id >= learning)
		}
		backend := startBackend(t)
		c := newCollector(t, bin.collector, backend, otlpToOTLP, noQueue, options("mode: "+mode+`, incidents: {}, model: {learn: {sequences: 2000, refresh: 2s}}, sequence: {window: 1m, end_when: []}`))
		c.env = unboundedHeap

		c.start().send(sent[:learning])
		c.awaitModel()
		c.send(sent[learning:])
		c.waitFor("an incident", func() bool { return len(backend.opened()) > 0 })
		c.awaitRefreshes(2)
		require.Positive(t, c.ownMetric("model_refreshes", `result="success"`))
		c.requireUnderTheCap(len(sent))
		c.stop()

		got := where(backend.all(), func(d delivery) bool { return d.ID >= 0 })
		for i := range got {
			got[i].Others = nil // the start of the window
		}
		requireExactlyOnce(t, sent, got)
	})
}

// The config has the three lines, refresh and storage. A thousand services write requests that
// fill the buffer, lines outside any request, and errors that never repeat.
func TestEverythingOnStaysUnderTheMemoryCap(t *testing.T) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		const services, learning = 1000, 100_000
		sent := make([]record, sized(250_000, 2_000_000))
		shop, rng := healthyLog().Records, rand.New(rand.NewPCG(1, 2))
		for id := range sent {
			usual := shop[id%len(shop)]
			r := record{
				ID: id, Service: fmt.Sprint("service-", id/20%services), Level: usual.Level, Body: usual.Message,
				Time: pcommon.NewTimestampFromTime(noon.Add(time.Duration(id) * 10 * time.Millisecond)),
			}
			if id%10 > 1 {
				binary.BigEndian.PutUint64(r.TraceID[8:], uint64(1+id/10))
			}
			if id >= learning && id%51 == 0 {
				r.Level, r.Body = "ERROR", madeUpWord(rng)+" "+madeUpWord(rng)+" failed"
			}
			sent[id] = r
		}
		backend := startBackend(t)
		c := newCollector(t, bin.collector, backend, otlpToOTLP, noQueue, fileStorage,
			options("mode: "+mode+", incidents: {}, model: {learn: {sequences: 5000, refresh: 2s}}, sequence: {group_by: [], end_when: [], idle_timeout: 1s}"))
		c.env = unboundedHeap
		program := c.start().residentKiB("RssFile")
		c.send(sent[:learning])
		c.awaitModel()
		c.stop()

		c.configs = append(c.configs, noTimeouts) // from here on, only the limits release a request
		requireUnderTheCap := c.startWatchingMemory(program)
		c.send(sent[learning:])
		c.waitFor("an incident", func() bool { return len(backend.opened()) > 0 })
		c.awaitRefreshes(2)
		requireUnderTheCap("the flood")
		c.stop()

		c.configs = append(c.configs, options("sequence: {idle_timeout: 1s}"))
		requireUnderTheCap = c.startWatchingMemory(program)
		c.waitFor("the stored requests to leave", c.drained)
		requireUnderTheCap("a restart with full storage")
		c.stop()
		requireExactlyOnce(t, sent, where(backend.all(), func(d delivery) bool { return d.ID >= 0 }))
	})
}

func madeUpWord(rng *rand.Rand) string {
	letters := make([]byte, 7)
	for i := range letters {
		letters[i] = "bdgklmnprstvaeiou"[[]int{rng.IntN(12), 12 + rng.IntN(5)}[i%2]]
	}
	return string(letters)
}

const fileStorage = `
extensions: {file_storage: {directory: .}}
processors: {grammar_anomaly: {storage: file_storage}}
service: {extensions: [file_storage]}
`

var unboundedHeap = []string{"GOMEMLIMIT=off", "GOGC=100"}

// flood sends n records whose sequences never end.
func flood(t *testing.T, n int, key func(id int) string) []delivery {
	t.Helper()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, noQueue).withModel(shopModel(t, bin.cli))
	c.env = unboundedHeap
	sent := make([]record, n)
	for id := range sent {
		sent[id] = record{
			ID: id, Key: key(id), Service: "checkout", Level: "INFO",
			Body: "stock reserved for sku-48213", Time: pcommon.Timestamp(1 + id),
		}
	}

	c.start().send(sent)
	backend.await(n / 2) // limits alone must have pushed these out
	c.requireUnderTheCap(n)
	c.stop()

	requireExactlyOnce(t, sent, backend.all())
	require.Empty(t, where(backend.all(), func(d delivery) bool { return !d.Scored }))
	return backend.all()
}

// requireUnderTheCap measures on Linux only. The figure from wait(2) would not do: it
// counts the memory of the process that started the collector.
func (c *collector) requireUnderTheCap(records int) {
	c.tb.Helper()
	if runtime.GOOS != "linux" {
		return
	}
	kib := c.residentKiB("VmHWM")
	require.Positive(c.tb, kib)
	c.tb.Logf("%d records: peak resident memory %d MiB", records, kib>>10)
	require.Less(c.tb, kib>>10, residentCapMiB)
}

// startWatchingMemory is start and requireUnderTheCap for file_storage, which maps its file into memory. Those pages
// count as resident, but are the kernel's cache. No peak is kept without them, so it takes samples.
func (c *collector) startWatchingMemory(programKiB int) (requireUnderTheCap func(load string)) {
	started := startProcess(c.tb, c.command(c.flags...))
	done, peak := make(chan struct{}), make(chan int, 1)
	go func() {
		for most := 0; ; {
			select {
			case <-time.After(10 * time.Millisecond):
				most = max(most, started.residentKiB("RssAnon"))
			case <-done:
				peak <- most
				return
			case <-c.tb.Context().Done():
				return
			}
		}
	}()
	c.process = started
	c.awaitReady()
	return func(load string) {
		c.tb.Helper()
		close(done)
		own := <-peak
		if runtime.GOOS != "linux" {
			return
		}
		require.Positive(c.tb, own)
		c.tb.Logf("%s: peak resident memory %d MiB, without the storage's file", load, (own+programKiB)>>10)
		require.Less(c.tb, (own+programKiB)>>10, residentCapMiB)
	}
}

// residentKiB returns a figure of the process's status, or zero.
func (p *process) residentKiB(name string) (kib int) {
	status, _ := os.ReadFile(fmt.Sprint("/proc/", p.cmd.Process.Pid, "/status"))
	_, rest, _ := strings.Cut(string(status), name+":")
	_, _ = fmt.Sscan(rest, &kib)
	return kib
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
