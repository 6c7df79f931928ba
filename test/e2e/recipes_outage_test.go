package e2e

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// An outageRun is one recipe, in one mode, with the programs that log to it.
type outageRun struct {
	name       string
	c          *collector
	backend    *backend
	fail, mend func()
	// write logs a record of a request and one with no key. It returns the bodies that must arrive.
	write func(keyed, keyless synthetic.Record) []string
	sdks  []sdk
	// isShown reports whether a metric shows the outage.
	isShown      func() bool
	want         []string
	lacksStorage bool
}

// threeLines is the least that a user writes. Its exporter blocks while it retries.
const threeLines = `
receivers: {otlp: {protocols: {grpc: {endpoint: "localhost:4317"}, http: {endpoint: "localhost:4318"}}}}
processors:
  grammar_anomaly:
    model:
      path: logs.model
      learn: {}
    incidents: {}
exporters: {otlp_http: {endpoint: "http://backend:4318", sending_queue: {enabled: false}}}
service: {pipelines: {logs: {receivers: [otlp], processors: [grammar_anomaly], exporters: [otlp_http]}}}
`

var modelPath = regexp.MustCompile(`(?m)^      path: (\S+\.model)$`)

// inMode prepares a recipe to hold, to summarise or to learn. Nothing else of it changes.
func inMode(t *testing.T, c *collector, m model, mode string) *collector {
	if mode == "learning" {
		c.configs = append(c.configs, options("model: {learn: {}}"))
		return c
	}
	c.configs = append(c.configs, options("mode: "+mode))
	writeFile(t, c.path(modelPath.FindStringSubmatch(c.configs[0])[1]), readFile(t, m.path))
	return c
}

// failBackend picks one of the ways in which a backend fails.
func (r *outageRun) failBackend(way int) {
	r.isShown = func() bool { return r.c.ownMetric("forward_failures") > 0 }
	r.fail, r.mend = r.backend.down, r.backend.up
	if status := []int32{http.StatusServiceUnavailable, noAnswer, 0}[way%3]; status != 0 {
		r.fail, r.mend = func() { r.backend.failWith.Store(status) }, func() { r.backend.failWith.Store(0) }
	}
}

// logThroughSDKs has two programs, so that one sends only batches with no key at all.
func (r *outageRun) logThroughSDKs(to *collector) {
	r.sdks = []sdk{to.httpSDK(), to.grpcSDK()}
	r.write = func(keyed, keyless synthetic.Record) []string {
		r.sdks[0].log(keyed)
		r.sdks[1].log(keyless)
		return []string{keyed.Message, keyless.Message}
	}
}

func (r *outageRun) logToNode() {
	node := onNode(r.c, containerdLine)
	r.write = func(keyed, keyless synthetic.Record) []string {
		keyed.Time, keyless.Time = time.Now().UTC(), time.Now().UTC()
		return node.write("checkout", 0, synthetic.Log{Records: []synthetic.Record{keyed, keyless}})
	}
}

func (r *outageRun) arrived() []delivery {
	return where(r.backend.all(), func(d delivery) bool { return !strings.Contains(d.Logger, "grammaranomaly") })
}

func outageRuns(t *testing.T) (runs []*outageRun) {
	bin := built(t)
	shop, text := shopModel(t, bin.cli), textModel(t, bin.cli)
	windows := train(t, bin.cli, "--group-by", "service.name", "--window", "1m", otlpFile(t, records(healthyLog(), 0)))
	for i, name := range recipeNames(t, checkout) {
		config := recipe(t, name)
		if !strings.Contains(config, "otlp_http:") {
			continue // it writes a file, or to Kafka
		}
		for j, mode := range []string{"hold", "summary", "learning"} {
			if mode == "hold" && strings.Contains(config, "mode: summary") {
				continue // its windows would be held for another minute
			}
			r := &outageRun{name: name + " " + mode}
			if name == "kafka-consumer.yaml" {
				k := startCluster(t)
				r.c, r.backend = k.newScorer()
				inMode(t, r.c, shop, mode).start().waitFor("the group to balance", k.balanced)
				r.logThroughSDKs(k.producer)
			} else {
				r.backend = startBackend(t)
				r.c = newCollector(t, bin.collector, r.backend, config).withEveryHost(r.backend)
				m := shop
				if strings.Contains(config, "file_log:") {
					r.logToNode()
					m = map[bool]model{false: text, true: windows}[strings.Contains(config, " window:")]
				}
				if inMode(t, r.c, m, mode).start(); r.write == nil {
					r.logThroughSDKs(r.c)
				}
			}
			r.failBackend(i + j)
			runs = append(runs, r)
		}
	}
	for i, mode := range []string{"hold", "summary", "learning"} {
		r := &outageRun{name: "three lines " + mode, backend: startBackend(t), lacksStorage: true}
		r.c = inMode(t, newCollector(t, bin.collector, r.backend, threeLines), shop, mode).start()
		r.logThroughSDKs(r.c)
		r.failBackend(i)
		runs = append(runs, r)
	}
	runs = append(runs, gatewayOutageRuns(t, bin.collector, shop)...)

	k := startCluster(t)
	k.addScorer()
	r := &outageRun{name: "kafka-producer.yaml", c: k.producer, backend: k.backends[0]}
	r.fail, r.mend = func() { k.down.Store(true) }, func() { k.down.Store(false) }
	r.isShown = func() bool { return k.producer.metric("otelcol_exporter_queue_size") > 0 }
	r.logThroughSDKs(k.producer)
	return append(runs, r)
}

// All runs share one minute. Each program logs more than its SDK's queue holds.
func TestRecipesLoseNothingInAnOutageOfAMinute(t *testing.T) {
	t.Parallel()
	const outage = time.Minute
	runs, log := outageRuns(t), faultyLog(2, 270)
	for _, r := range runs {
		r.fail()
	}
	began := time.Now()
	for i, keyed := range log.Records {
		time.Sleep(time.Until(began.Add(outage * time.Duration(i) / time.Duration(len(log.Records)))))
		keyless := synthetic.Record{Level: "INFO", Message: fmt.Sprintf("cache refreshed with %d entries", i)}
		for _, r := range runs {
			r.want = append(r.want, r.write(keyed, keyless)...)
		}
	}
	require.Greater(t, len(log.Records), 2048)

	var mending sync.WaitGroup
	for i, r := range runs {
		mending.Go(func() {
			t.Run(r.name, func(t *testing.T) {
				r.c.tb, r.c.process.tb = t, t
				// The Kafka exporter does not stop until its broker answers.
				r.finish(t, i%2 == 1 && !r.lacksStorage && r.name != "kafka-producer.yaml")
			})
		})
	}
	mending.Wait()
}

// finish ends the outage, perhaps after a restart in the middle of it.
func (r *outageRun) finish(t *testing.T, restart bool) {
	for _, program := range r.sdks {
		assert.NoError(t, program.provider.ForceFlush(t.Context()))
	}
	assert.True(t, r.isShown(), "no metric shows the outage")
	assert.Zero(t, r.c.ownMetric("records_refused"))
	if restart {
		if r.sdks == nil {
			r.c.waitFor("the lines to be read", func() bool { return r.c.accepted() == len(r.want) })
		}
		r.c.stop()
		r.c.start()
	}
	r.mend()

	if r.name == "keep-detected.yaml hold" {
		r.want = slices.DeleteFunc(r.want, func(body string) bool { return !strings.HasPrefix(body, "cache refreshed") })
	}
	r.c.waitFor("every record", func() bool {
		time.Sleep(time.Second) // dozens of runs wait at once
		return len(r.arrived()) >= len(r.want) && r.c.ownMetric("records_out") == r.c.ownMetric("records_in")
	})
	r.c.stop()
	got := r.arrived()
	if r.name == "keep-detected.yaml hold" {
		got = where(got, func(d delivery) bool { return !d.Scored })
		require.Greater(t, len(r.arrived()), len(got), "the detected requests")
	}
	requireEachLineOnce(t, r.want, got)
}
