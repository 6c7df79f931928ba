package e2e

import (
	"fmt"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// These tests hold the examples to what examples/README.md says of them.

func TestRecordsThatTheBackendRejectsAreCountedAndCanBeSentAgain(t *testing.T) {
	t.Parallel()
	bin := built(t)
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("needs curl")
	}
	m, backend := shopModel(t, bin.cli), startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "durable.yaml"), noTimeouts).withModel(m).start()

	var sent []record
	for _, status := range []int32{http.StatusUnauthorized, http.StatusInternalServerError} {
		backend.failWith.Store(status)
		more := records(faultyLog(uint64(status), 200), len(sent))
		sent = append(sent, more...)
		c.send(more)
		c.waitFor("records_dropped to count them", func() bool { return c.ownMetric("records_dropped") == len(sent) })
	}
	c.kill()
	backend.failWith.Store(0)

	script := strings.NewReplacer("/var/", c.hosts["/var/"], "backend:4318", backend.address).
		Replace(codeBlocks(t, "examples/README.md", "sh")[0])
	resend := exec.Command("sh", "-c", script)
	resend.Env = append(resend.Environ(), "no_proxy=127.0.0.1")
	run(t, resend)

	requireExactlyOnce(t, sent, backend.all())
	require.Empty(t, where(backend.all(), func(d delivery) bool { return !d.Scored }))
}

func TestAdvisedJSONParserKeepsLongIDsApart(t *testing.T) {
	t.Parallel()
	bin := built(t)
	log := quietLog(2, 300)
	text := written(t, log.WriteJSONL)
	// Neighbours among these ids are the same float64.
	ids := map[string]int{}
	for _, r := range log.Records {
		if ids[r.RequestID] == 0 {
			ids[r.RequestID] = 1<<60 + len(ids)
			text = strings.ReplaceAll(text, `"`+r.RequestID+`"`, fmt.Sprint(ids[r.RequestID]))
		}
	}
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, fileToOTLP, codeBlocks(t, "examples/README.md", "yaml")[0],
		options("mode: summary, sequence: {group_by: [request.id]}"), noTimeouts).withModel(shopModel(t, bin.cli))
	writeFile(t, c.path("input.log"), text)

	c.start()
	backend.await(len(log.Records))
	c.stop()

	var want, got []string
	for _, id := range ids {
		want = append(want, fmt.Sprint(id))
	}
	for _, d := range where(backend.all(), func(d delivery) bool { return d.Scored }) {
		got = append(got, d.Others["anomaly.key"])
	}
	require.ElementsMatch(t, want, got)
}
