package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// otlpToOTLP scores the shop's requests on their way from a sender to a backend.
// Only end_when closes a sequence, so a slow machine changes no verdict.
const otlpToOTLP = `
receivers: {otlp: {protocols: {http: {endpoint: "localhost:4318"}}}}
processors:
  grammar_anomaly:
    model: {path: checkout.model}
    sequence:
      group_by: [request.id]
      end_when: ['IsMatch(log.body, "request done")']
      idle_timeout: 30m
      max_age: 1h
exporters: {otlp_http: {endpoint: "http://backend:4318", compression: none}}
service: {pipelines: {logs: {receivers: [otlp], processors: [grammar_anomaly], exporters: [otlp_http]}}}
`

// options is a config that changes the processor's options.
func options(yaml string) string { return "processors: {grammar_anomaly: {" + yaml + "}}" }

// noTimeouts keeps the clock from closing a recipe's sequences on a slow machine.
var noTimeouts = options("sequence: {idle_timeout: 30m, max_age: 1h}")

const shortIdleTimeout = 5 * time.Second

// shortIdle is for tests in which some sequences never meet end_when.
var shortIdle = options("sequence: {idle_timeout: " + shortIdleTimeout.String() + "}")

// collector is one installation of the collector. It keeps its folder and its
// addresses when it is started again.
type collector struct {
	*process
	tb      testing.TB
	program string
	dir     string // the working directory
	configs []string
	flags   []string
	env     []string
	// hosts maps each address or folder that a config names to its stand-in.
	hosts          map[string]string
	metricsAddress string
}

// newCollector prepares a collector that exports to backend, which may be nil.
// Later configs are merged over earlier ones, as the collector does it.
func newCollector(tb testing.TB, program string, backend *backend, configs ...string) *collector {
	tb.Helper()
	dir := tb.TempDir()
	c := &collector{
		tb: tb, program: program, dir: dir, configs: configs, metricsAddress: freeAddress(tb),
		hosts: map[string]string{
			"localhost:4317": freeAddress(tb),
			"localhost:4318": freeAddress(tb),
			"/var/":          dir + "/var/",
		},
	}
	if backend != nil {
		c.hosts["backend:4318"] = backend.address
	}
	return c
}

// path returns where the collector finds a file that its config names.
func (c *collector) path(name string) string { return filepath.Join(c.dir, name) }

// No host begins with a hyphen, but one follows it in ${env:NAME:-host:4318}.
var hostAndPort = regexp.MustCompile(`(\w[\w.-]*):\d{4,5}\b`)

func (c *collector) command(args ...string) *exec.Cmd {
	c.tb.Helper()
	var pairs []string
	for name, standIn := range c.hosts {
		pairs = append(pairs, name, standIn)
	}
	host, port, err := net.SplitHostPort(c.metricsAddress)
	require.NoError(c.tb, err)
	telemetry := fmt.Sprintf(
		"service: {telemetry: {metrics: {readers: [{pull: {exporter: {prometheus: {host: %s, port: %s}}}}]}}}", host, port)

	for i, config := range append([]string{telemetry}, c.configs...) {
		config = strings.NewReplacer(pairs...).Replace(config)
		for _, address := range hostAndPort.FindAllStringSubmatch(config, -1) {
			require.Equal(c.tb, "127.0.0.1", address[1], "%s has no stand-in on loopback", address[0])
		}
		args = append(args, "--config", writeFile(c.tb, c.path(fmt.Sprintf("config-%d.yaml", i)), config))
	}
	cmd := exec.Command(c.program, args...)
	cmd.Dir = c.dir
	cmd.Env = append(cmd.Environ(), c.env...)
	return cmd
}

func (c *collector) start() *collector {
	c.tb.Helper()
	c.process = startProcess(c.tb, c.command(c.flags...))
	return c.awaitReady()
}

func (c *collector) awaitReady() *collector {
	c.tb.Helper()
	c.waitForOutput("Everything is ready")
	// The Collector says so just before it asks for signals, and nothing shows when it has.
	c.handlesSignals = time.Now().Add(time.Second)
	return c
}

// refusal runs the collector with args, requires it to fail, and returns its output.
func (c *collector) refusal(args ...string) string {
	c.tb.Helper()
	p := startProcess(c.tb, c.command(args...))
	require.Equal(c.tb, 1, p.exitCode())
	return p.output.String()
}

// metric returns the sum over the series of one of the collector's own metrics
// that hold every given label, such as `cause="idle"`.
func (c *collector) metric(name string, labels ...string) float64 {
	c.tb.Helper()
	response, err := http.Get("http://" + c.metricsAddress + "/metrics")
	require.NoError(c.tb, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(c.tb, err)

	var sum float64
	series := regexp.MustCompile(`(?m)^` + name + `(?:_total|_bytes|_ratio)?(\{.*\})? (\S+)$`)
next:
	for _, match := range series.FindAllStringSubmatch(string(page), -1) {
		for _, label := range labels {
			if !strings.Contains(match[1], label) {
				continue next
			}
		}
		value, err := strconv.ParseFloat(match[2], 64)
		require.NoError(c.tb, err)
		sum += value
	}
	return sum
}

// ownMetric is metric for the processor's metrics.
func (c *collector) ownMetric(name string, labels ...string) int {
	c.tb.Helper()
	return int(c.metric("otelcol_processor_grammar_anomaly_"+name, labels...))
}

// withModel copies a model to where the configs look for it.
func (c *collector) withModel(m model) *collector {
	c.tb.Helper()
	writeFile(c.tb, c.path("checkout.model"), readFile(c.tb, m.path))
	return c
}

// accepted returns how many records the receivers have handed to the pipeline.
func (c *collector) accepted() int {
	c.tb.Helper()
	return int(c.metric("otelcol_receiver_accepted_log_records"))
}

func (c *collector) awaitModel() {
	c.tb.Helper()
	c.waitFor("the learned model", func() bool { return c.ownMetric("model_loads", `outcome="success"`) > 0 })
}

// finish stops the collector once it has accepted n records and closed their sequences.
func (c *collector) finish(n int) {
	c.tb.Helper()
	c.waitFor(fmt.Sprintf("%d records to pass", n), func() bool { return c.accepted() >= n && c.drained() })
	c.stop()
}

// closeByIdleTimeout lets the stored sequences time out, and stops the collector.
// The timeout is shortened only now, so that it closes nothing early on a slow machine.
func (c *collector) closeByIdleTimeout() {
	c.tb.Helper()
	c.stop()
	c.configs = append(c.configs, options("sequence: {idle_timeout: 1s}"))
	c.start().finish(0)
}

// awaitRefreshes waits until n more refreshes have come due.
func (c *collector) awaitRefreshes(n int) {
	c.tb.Helper()
	goal := c.ownMetric("model_refreshes") + n
	c.waitFor("a refresh", func() bool { return c.ownMetric("model_refreshes") >= goal })
}
