package e2e

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

const (
	partitions    = 8
	consumerGroup = "grammaranomaly"
)

// cluster runs the two Kafka recipes, with kfake standing in for the broker.
type cluster struct {
	t      *testing.T
	bin    programs
	model  model
	broker string
	// down makes the broker hang up on producers.
	down     atomic.Bool
	admin    *kadm.Client
	producer *collector
	backends []*backend // one for each scorer
}

func startCluster(t *testing.T, producerConfigs ...string) *cluster {
	t.Helper()
	bin := built(t)
	broker, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(partitions, "logs"))
	require.NoError(t, err)
	t.Cleanup(broker.Close)
	client, err := kgo.NewClient(kgo.SeedBrokers(broker.ListenAddrs()...))
	require.NoError(t, err)
	t.Cleanup(client.Close)

	k := &cluster{t: t, bin: bin, model: shopModel(t, bin.cli), broker: broker.ListenAddrs()[0], admin: kadm.NewClient(client)}
	broker.ControlKey(kmsg.Produce.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
		broker.KeepControl()
		if k.down.Load() {
			return nil, errors.New("the broker is down"), true
		}
		return nil, nil, false
	})
	k.producer = newCollector(t, bin.collector, nil, append([]string{recipe(t, "kafka-producer.yaml")}, producerConfigs...)...)
	k.producer.hosts["kafka:9092"] = k.broker
	k.producer.start()
	return k
}

// addScorer returns once the group has given every scorer its share.
func (k *cluster) addScorer(configs ...string) *collector {
	k.t.Helper()
	c, _ := k.newScorer(configs...)
	c.withModel(k.model).start().waitFor("the group to balance", k.balanced)
	return c
}

func (k *cluster) newScorer(configs ...string) (*collector, *backend) {
	k.t.Helper()
	backend := startBackend(k.t)
	configs = append([]string{recipe(k.t, "kafka-consumer.yaml"), "receivers: {kafka: {heartbeat_interval: 200ms}}"}, configs...)
	c := newCollector(k.t, k.bin.collector, backend, configs...)
	c.hosts["kafka:9092"] = k.broker
	c.env = []string{fmt.Sprintf("SCORER_ID=scorer-%d", len(k.backends))}
	k.backends = append(k.backends, backend)
	return c, backend
}

func (k *cluster) balanced() bool {
	groups, err := k.admin.DescribeGroups(k.t.Context(), consumerGroup)
	require.NoError(k.t, err)
	group := groups[consumerGroup]
	for _, member := range group.Members {
		assigned, ok := member.Assigned.AsConsumer()
		if !ok || len(assigned.Topics) != 1 || len(assigned.Topics[0].Partitions) != partitions/len(k.backends) {
			return false
		}
	}
	return group.State == "Stable" && len(group.Members) == len(k.backends)
}

func (k *cluster) delivered() []delivery {
	var all []delivery
	for _, backend := range k.backends {
		all = append(all, backend.all()...)
	}
	return all
}

func (k *cluster) await(n int) {
	k.t.Helper()
	waitFor(k.t, fmt.Sprintf("%d records from the scorers", n), func() bool { return len(k.delivered()) >= n })
}

func (k *cluster) keysAt(scorer int) map[string]bool {
	keys := map[string]bool{}
	for _, d := range k.backends[scorer].all() {
		keys[d.Key] = true
	}
	return keys
}

// requireAsOneCollector requires that two scorers shared the work and gave one collector's verdicts.
func (k *cluster) requireAsOneCollector(sent []record) {
	k.t.Helper()
	backend := startBackend(k.t)
	single := newCollector(k.t, k.bin.collector, backend, otlpToOTLP).withModel(k.model).start()
	single.send(sent)
	want := map[string]verdict{}
	for _, d := range backend.await(len(sent)) {
		want[d.Key] = d.verdict
	}

	requireExactlyOnce(k.t, sent, k.delivered())
	requireVerdicts(k.t, want, k.delivered())
	first, second := len(k.keysAt(0)), len(k.keysAt(1))
	require.Equal(k.t, len(want), first+second)
	require.Greater(k.t, min(first, second), len(want)/4)
}

func TestKafkaByAttributeScoresAsOneCollector(t *testing.T) {
	t.Parallel()
	k := startCluster(t)
	scorers := []*collector{k.addScorer(noTimeouts), k.addScorer(noTimeouts)}
	log := faultyLog(2, 500)
	sent := records(log, 0)
	// Neither the trace id nor the resource follows the key, and both must come out as they went in.
	for i := range sent {
		if i%3 > 0 {
			sent[i].TraceID = traceIDOf(fmt.Sprint(i))
		}
		sent[i].Service = fmt.Sprint("service-", i/batchSize)
	}

	k.producer.send(sent)
	k.await(len(sent))
	for _, c := range scorers {
		c.stop()
	}

	k.requireAsOneCollector(sent)
	requireFaultsFound(t, log, k.delivered())
}

func TestKafkaRoutesByTheKeyWhereverGroupByFindsIt(t *testing.T) {
	t.Parallel()
	k := startCluster(t)
	summarising := options("mode: summary, sequence: {idle_timeout: 3s}")
	scorers := []*collector{k.addScorer(summarising), k.addScorer(summarising)}
	const keys, places = 20, 8
	for place := range places {
		logs := plog.NewLogs()
		for key := range keys {
			resource := logs.ResourceLogs().AppendEmpty()
			scope := resource.ScopeLogs().AppendEmpty()
			log := scope.LogRecords().AppendEmpty()
			log.SetTraceID(traceIDOf(fmt.Sprint(place, key))) // would scatter the key
			log.Body().SetEmptyMap().PutStr("message", fmt.Sprint("step ", place))
			fields := []pcommon.Map{log.Attributes(), scope.Scope().Attributes(), resource.Resource().Attributes(), log.Body().Map()}[place/2]
			if place%2 == 0 {
				fields.PutStr("request.id", fmt.Sprint(key))
			} else {
				fields.PutEmptyMap("request").PutInt("id", int64(key))
			}
		}
		request, err := new(plog.ProtoMarshaler).MarshalLogs(logs)
		require.NoError(t, err)
		require.NoError(t, k.producer.sender().post(t.Context(), request))
	}
	k.await(keys*places + keys)
	for _, c := range scorers {
		c.finish(0)
	}

	scorerOf := map[string]int{}
	for i, backend := range k.backends {
		for _, summary := range where(backend.all(), func(d delivery) bool { return d.Scored }) {
			scorerOf[summary.Others["anomaly.key"]] |= 1 << i
		}
	}
	require.Len(t, scorerOf, keys)
	for key, bits := range scorerOf {
		require.NotEqual(t, 0b11, bits, "both scorers have a piece of key %s", key)
	}
}

func TestKafkaByTraceIDScoresAsOneCollector(t *testing.T) {
	t.Parallel()
	k := startCluster(t, "service: {pipelines: {logs: {processors: []}}}")
	byTrace := []string{
		noTimeouts, options("sequence: {group_by: [trace_id]}"), "service: {pipelines: {logs: {processors: [grammar_anomaly]}}}",
	}
	scorers := []*collector{k.addScorer(byTrace...), k.addScorer(byTrace...)}
	sent := records(faultyLog(2, 500), 0)
	for i := range sent {
		sent[i].TraceID = traceIDOf(sent[i].Key)
	}

	k.producer.send(sent)
	k.await(len(sent))
	for _, c := range scorers {
		c.stop()
	}

	k.requireAsOneCollector(sent)
}

func TestKafkaScorerRestartSplitsNoSequence(t *testing.T) {
	t.Parallel()
	k := startCluster(t)
	staying, restarting := k.addScorer(noTimeouts), k.addScorer(noTimeouts)
	heads, tails := underWayAt(noon, records(faultyLog(2, 300), 0))
	sent := slices.Concat(heads, tails)

	k.producer.send(heads)
	staying.waitFor("the heads", func() bool { return staying.accepted()+restarting.accepted() == len(heads) })
	restarting.stop()
	k.producer.send(tails)
	restarting.start()
	k.await(len(sent))
	staying.stop()
	restarting.stop()

	k.requireAsOneCollector(sent)
}
