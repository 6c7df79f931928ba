package e2e

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// In these tests some records arrive after the one that meets end_when. The
// command line, which sees each request whole and in order, gives the right verdicts.

const plainAgent = `
receivers: {otlp: {protocols: {http: {endpoint: "localhost:4318"}}}}
exporters: {otlp_http: {endpoint: "http://gateway:4318"}}
service: {pipelines: {logs: {receivers: [otlp], exporters: [otlp_http]}}}
`

// An exporter's default queue has ten batches under way at once.
func TestEndWhenBehindAnAgentsQueue(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m, backend := shopModel(t, bin.cli), startBackend(t)
	gateway := newCollector(t, bin.collector, backend, otlpToOTLP, shortIdle).withModel(m).start()
	agent := newCollector(t, bin.collector, nil, plainAgent)
	agent.hosts["gateway:4318"] = gateway.sender().address
	sent := records(faultyLog(2, sized(3000, 50_000)), 0)

	agent.start()
	for batch := range slices.Chunk(sent, 50) {
		agent.send(batch)
	}
	gateway.finish(len(sent))

	requireExactlyOnce(t, sent, backend.all())
	requireNoNewAlarms(t, m.scoreRecords(sent), backend.all())
}

// fromFiveLoggers gives each kind of line to one of five scopes.
func fromFiveLoggers(all []record) []record {
	for i, r := range all {
		all[i].Logger = fmt.Sprint("logger-", r.Body[2]%5)
	}
	return all
}

// The Kafka exporter makes a message of each scope's records.
func TestEndWhenBehindKafkaWithFiveLoggers(t *testing.T) {
	t.Parallel()
	k := startCluster(t)
	scorer := k.addScorer(shortIdle)
	sent := fromFiveLoggers(records(faultyLog(2, 500), 0))

	k.producer.send(sent)
	scorer.finish(len(sent))

	requireExactlyOnce(t, sent, k.delivered())
	requireNoNewAlarms(t, k.model.scoreRecords(sent), k.delivered())
}

// A batch lists its records by scope. With a clock that ticks in seconds, only
// the observed time has their order.
func TestEndWhenWithEqualTimestampsAcrossScopes(t *testing.T) {
	t.Parallel()
	bin := built(t)
	inWholeSeconds := func(log synthetic.Log) []record {
		all := records(log, 0)
		for i, r := range all {
			all[i].Observed, all[i].Time = r.Time, r.Time-r.Time%pcommon.Timestamp(time.Second)
		}
		return all
	}
	m := train(t, bin.cli, "--group-by", synthetic.KeyField, otlpFile(t, inWholeSeconds(healthyLog())))
	sent := inWholeSeconds(faultyLog(2, 1000))
	orderly := m.scoreRecords(sent)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, shortIdle).withModel(m).start()

	c.send(fromFiveLoggers(sent))
	c.finish(len(sent))

	requireExactlyOnce(t, sent, backend.all())
	requireNoNewAlarms(t, orderly, backend.all())
}

// In this recording, work that a request has left running logs just after its last line.
func TestEndWhenWithBackgroundWork(t *testing.T) {
	t.Parallel()
	bin := built(t)
	trainLog, healthyLog := dataset.Path(t, "recorded/node-pino/train.log.gz"), dataset.Path(t, "recorded/node-pino/healthy.log.gz")
	m := train(t, bin.cli, "--group-by", "reqId", trainLog)
	orderly := m.score(healthyLog)
	const pino = `
receivers:
  file_log:
    operators: [{type: json_parser, parse_ints: true, timestamp: {parse_from: attributes.time, layout_type: epoch, layout: ms}}]
processors:
  grammar_anomaly:
    model: {learn: {sequences: 2500}}
    sequence: {group_by: [reqId], end_when: ['log.attributes["msg"] == "request completed"']}
`
	feed := func(c *collector, path string) (count int) {
		all, err := dataset.Lines(path)
		require.NoError(c.tb, err)
		appendFile(c.tb, c.path("input.log"), strings.Join(all, "\n")+"\n")
		return len(all)
	}

	for _, source := range []string{"trained", "learned"} {
		t.Run(source, func(t *testing.T) {
			t.Parallel()
			backend := startBackend(t)
			c := newCollector(t, bin.collector, backend, fileToOTLP, pino, shortIdle)
			history := 0
			if source == "trained" {
				c.withModel(m).start()
			} else {
				history = feed(c, trainLog)
				c.start().awaitModel()
				backend.take(history)
			}

			c.finish(history + feed(c, healthyLog))

			got := backend.all()
			for i := range got {
				got[i].Key = got[i].Others["reqId"]
			}
			requireNoNewAlarms(t, orderly, got)
		})
	}
}

// A worker's name is the key, and it takes its next request at once.
func TestKeyThatIsUsedAgainAtOnceStartsAfresh(t *testing.T) {
	t.Parallel()
	bin := built(t)
	m, backend := shopModel(t, bin.cli), startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, shortIdle).withModel(m).start()
	requests := records(faultyLog(2, 1000), 0)
	orderly := m.scoreRecords(requests)

	sent := slices.Clone(requests)
	var idle []string
	workerOf := map[string]string{}
	for i, r := range sent {
		if workerOf[r.Key] == "" && len(idle) > 0 {
			workerOf[r.Key], idle = idle[len(idle)-1], idle[:len(idle)-1]
		}
		workerOf[r.Key] = cmp.Or(workerOf[r.Key], fmt.Sprint("worker-", i))
		sent[i].Key = workerOf[r.Key]
		if strings.Contains(r.Body, synthetic.LastMessage) {
			idle = append(idle, sent[i].Key)
		}
	}
	c.send(sent)
	c.finish(len(sent))

	got := backend.all()
	requireExactlyOnce(t, sent, got)
	for i := range got {
		got[i].Key = requests[got[i].ID].Key
	}
	requireNoNewAlarms(t, orderly, got)
}
