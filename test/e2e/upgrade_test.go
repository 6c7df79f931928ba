package e2e

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// requireSameGrammar requires that each sequence is whole, and has the I and D that the old release gives it.
func requireSameGrammar(t *testing.T, want map[string]verdict, got []delivery) {
	t.Helper()
	whole := map[string]bool{}
	for _, d := range where(got, func(d delivery) bool { return d.Scored && !d.Partial }) {
		require.Equal(t, want[d.Key].Info, d.Info, "%+v", d)
		require.Equal(t, want[d.Key].Density, d.Density, "%+v", d)
		whole[d.Key] = true
	}
	require.Equal(t, len(want), len(whole), "whole sequences")
}

func TestUpgradeAcceptsEveryOldRecipe(t *testing.T) {
	fromEachRelease(t, acceptEveryRecipe)
}

func acceptEveryRecipe(t *testing.T, old release) {
	t.Parallel()
	backend := startBackend(t)
	for _, name := range recipeNames(t, old.dir) {
		run(t, newCollector(t, built(t).collector, backend, old.recipe(t, name)).withEveryHost(backend).command("validate"))
	}
}

// The old collector ends with dozens of requests open. In hold mode it also has
// closed ones that the backend would not take.
func TestUpgradeCarriesOnFromStoredSequences(t *testing.T) {
	fromEachRelease(t, carryOnFromStoredSequences)
}

func carryOnFromStoredSequences(t *testing.T, old release) {
	inBothModes(t, func(t *testing.T, bin programs, mode string) {
		m := shopModel(t, old.cli)
		// The outage would be an incident, if the old config turned them on.
		log := synthetic.Generate(synthetic.Options{Seed: 4, Requests: 1000, Faults: everyFault, Outage: synthetic.Span{From: 900, To: 1000}})
		sent := records(log, 0)
		want := m.scoreRecords(sent)

		for signal, end := range map[string]func(*process){"SIGTERM": (*process).stop, "SIGKILL": (*process).kill} {
			t.Run(signal, func(t *testing.T) {
				backend := startBackend(t)
				c := newCollector(t, old.collector, backend, old.recipe(t, "durable.yaml"), noTimeouts, options("mode: "+mode)).withModel(m)
				third := len(sent) / 3

				c.start().send(sent[:third])
				if mode == "hold" {
					backend.down()
				}
				c.send(sent[third : 2*third])
				require.Positive(t, c.ownMetric("open_sequences"))
				end(c.process)
				if mode == "hold" {
					backend.up()
				}
				c.program = bin.collector
				c.start().send(sent[2*third:])
				c.finish(len(sent) - 2*third)

				got, scored := recordsAndVerdicts(t, mode, backend.all())
				requireAtLeastOnce(t, sent, got)
				requireSameGrammar(t, want, scored)
				requireNoNewAlarms(t, want, scored)
				require.Subset(t, alarms(scored), log.Failed)
				for key := range log.Faulty {
					require.Contains(t, alarms(scored), key)
				}
				if !strings.Contains(old.recipe(t, "durable.yaml"), "incidents:") {
					require.Empty(t, backend.reported(), "an old config adds no new kind of record")
				}
				require.Equal(t, readFile(t, m.path), readFile(t, c.path("checkout.model")))
				c.start()
				require.Zero(t, c.ownMetric("records_in"), "forwarded records are still in storage")
			})
		}
	})
}

func TestUpgradeKeepsANodesLearnedModelAndPlace(t *testing.T) {
	fromEachRelease(t, keepANodesModelAndPlace)
}

func keepANodesModelAndPlace(t *testing.T, old release) {
	t.Parallel()
	backend := startBackend(t)
	c := newCollector(t, old.collector, backend, old.recipe(t, "kubernetes.yaml"),
		options(fmt.Sprintf("model: {learn: {sequences: %d}}, sequence: {%s}", trainingRequests, endsWithRequest)))
	node := onNode(c, containerdLine)
	history := node.write("checkout", 0, healthyLog())
	c.start().awaitModel()
	backend.take(len(history))
	log := faultyLog(2, 1000)
	half := len(log.Records) / 2

	today := node.write("checkout", 1, synthetic.Log{Records: log.Records[:half]})
	c.waitFor("the first half", func() bool { return c.accepted() == len(history)+half })
	require.Positive(t, c.ownMetric("open_sequences"))
	c.stop()
	today = append(today, node.write("checkout", 1, synthetic.Log{Records: log.Records[half:]})...)
	c.program = built(t).collector
	c.start().finish(len(today) - half)

	requireEachLineOnce(t, today, backend.all())
	got := keyedBy(synthetic.KeyPattern, backend.all())
	require.Empty(t, where(got, func(d delivery) bool { return !d.Scored || d.Partial }))
	requireFaultsFound(t, log, got)
}

func TestUpgradeTeachesAnOldModel(t *testing.T) {
	fromEachRelease(t, teachAnOldModel)
}

func teachAnOldModel(t *testing.T, old release) {
	t.Parallel()
	bin := built(t)
	before := textModel(t, old.cli)
	after := model{t, bin.cli, before.path}
	log := faultyLog(2, 1000)
	today := textFile(t, log)
	// The command line names no culprit lines.
	asDeliveries := func(verdicts map[string]verdict) (all []delivery) {
		for key, v := range verdicts {
			all = append(all, delivery{record: record{Key: key}, verdict: v, Scored: true, Culprit: v.Detected})
		}
		return all
	}
	requireSameGrammar(t, before.score(today), asDeliveries(after.score(today)))
	requireFaultsFound(t, log, asDeliveries(after.score(today)))

	deployed := synthetic.Generate(synthetic.Options{Seed: 5, Requests: 1000, Deployed: true})
	run(t, exec.Command(bin.cli, "train", "--from", after.path, "-o", after.path, textFile(t, deployed)))

	deployed = synthetic.Generate(synthetic.Options{Seed: 6, Requests: 1000, Deployed: true, Faults: everyFault})
	for _, log := range []synthetic.Log{log, deployed} {
		requireFaultsFound(t, log, asDeliveries(after.score(textFile(t, log))))
	}
}
