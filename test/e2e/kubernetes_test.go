package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

func TestKubernetesRecipe(t *testing.T) {
	t.Parallel()
	for runtime, lineFormat := range map[string]string{
		"containerd": containerdLine,
		"docker":     `{"log":%[2]q,"stream":"stdout","time":%[1]q}` + "\n",
	} {
		t.Run(runtime, func(t *testing.T) {
			t.Parallel()
			backend := startBackend(t)
			// The recipe learns for an hour and waits for silence. A count and a last line make the test quick.
			c := newCollector(t, built(t).collector, backend, recipe(t, "kubernetes.yaml"),
				options(fmt.Sprintf("model: {learn: {sequences: %d}}, sequence: {%s}", 2*trainingRequests, endsWithRequest)))
			node := onNode(c, lineFormat)

			// The canary logs one more line, so each container's normal is a fault to the other's grammar.
			canary := func(seed uint64, requests int, faults []synthetic.Fault) synthetic.Log {
				return synthetic.Generate(synthetic.Options{Seed: seed, Requests: requests, Faults: faults, Deployed: true})
			}
			node.write("otelcol", 0, faultyLog(20, 10))
			history := append(node.write("checkout", 0, healthyLog()), node.write("canary", 0, canary(21, trainingRequests, nil))...)
			c.start().awaitModel()
			requireEachLineOnce(t, history, backend.take(len(history)))

			// The stored offsets keep a restart from reading the history again.
			c.stop()
			logs := map[string]synthetic.Log{"checkout": faultyLog(22, 500), "canary": canary(23, 500, everyFault)}
			today := append(node.write("checkout", 1, logs["checkout"]), node.write("canary", 1, logs["canary"])...)
			c.start()
			backend.await(len(today))
			c.stop()

			requireEachLineOnce(t, today, backend.all())
			for container, log := range logs {
				got := where(backend.all(), func(d delivery) bool { return d.Others["k8s.container.name"] == container })
				require.Equal(t, len(log.Records), len(got))
				requireFaultsFound(t, log, keyedBy(synthetic.KeyPattern, got))
			}
		})
	}
}

func TestKubernetesRecipesJoinStackTraces(t *testing.T) {
	t.Parallel()
	want := strings.Split(strings.TrimSuffix(readFile(t, "testdata/stack_traces.txt"), "\n"), "\n----\n")
	for _, name := range []string{"kubernetes.yaml", "kubernetes-windows.yaml"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			backend := startBackend(t)
			c := newCollector(t, built(t).collector, backend, recipe(t, name))
			node := onNode(c, "%s stderr F %s\n")
			for i, pod := range []string{"checkout-a", "checkout-b"} {
				var file strings.Builder
				for _, text := range lines(strings.Join(want, "\n")) {
					file.WriteString(node.line(noon.Add(time.Duration(i)), text))
				}
				writeFile(t, node.logPath(pod, "checkout", 0), file.String())
			}
			c.start()
			backend.await(2 * len(want))
			c.stop()
			requireEachLineOnce(t, slices.Concat(want, want), backend.all())
		})
	}
}

// node writes pod logs as a container runtime does.
type node struct {
	c          *collector
	lineFormat string // takes the time and the text
}

const containerdLine = "%s stdout F %s\n"

func onNode(c *collector, lineFormat string) node {
	c.flags = []string{"--feature-gates=stanza.synchronousLogEmitter"}
	return node{c, lineFormat}
}

// write adds to a container's log, and returns the lines as the container printed them.
func (n node) write(container string, restart int, log synthetic.Log) []string {
	n.c.tb.Helper()
	printed := lines(written(n.c.tb, log.WriteText))
	var file strings.Builder
	for i, text := range printed {
		file.WriteString(n.line(log.Records[i].Time, text))
	}
	appendFile(n.c.tb, n.logPath(container+"-7d9c", container, restart), file.String())
	return printed
}

func (n node) line(at time.Time, text string) string {
	return fmt.Sprintf(n.lineFormat, at.Format(time.RFC3339Nano), text)
}

func (n node) logPath(pod, container string, restart int) string {
	return n.c.path(fmt.Sprintf("var/log/pods/shop_%s_0b1e4f6a-52c7-4d08-9a3e-7c5d2f81b640/%s/%d.log", pod, container, restart))
}
