package e2e

import (
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
)

// shop sends the synthetic shop's traffic to a collector, each time with new requests.
type shop struct {
	t       *testing.T
	c       *collector
	backend *backend
	seed    uint64
	nextID  int
}

func (s *shop) generate(options synthetic.Options) (synthetic.Log, []record) {
	s.seed++
	options.Seed = 100 + s.seed
	log := synthetic.Generate(options)
	sent := records(log, s.nextID)
	s.nextID += len(sent)
	return log, sent
}

// serve returns the deliveries of one stretch of traffic, which must all arrive.
func (s *shop) serve(options synthetic.Options) (synthetic.Log, []delivery) {
	s.t.Helper()
	log, sent := s.generate(options)
	s.c.send(sent)
	got := s.backend.take(len(sent))
	requireExactlyOnce(s.t, sent, got)
	return log, got
}

func (s *shop) requireFaultsFound(deployed bool) {
	s.t.Helper()
	log, got := s.serve(synthetic.Options{Requests: 1000, Faults: everyFault, Deployed: deployed})
	requireFaultsFound(s.t, log, got)
}

func TestWholeLifeOfAModel(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP, options("model: {learn: {sequences: 3000}}")).start()
	s := &shop{t: t, c: c, backend: backend}
	path := c.path("checkout.model")
	stale := func() bool { return c.ownMetric("model_stale") > 0 }

	t.Log("With no model, records pass unscored while it learns.")
	_, got := s.serve(synthetic.Options{Requests: 2000})
	require.Empty(t, where(got, func(d delivery) bool { return d.Scored }))
	require.Equal(t, 1, c.ownMetric("learning"))
	c.waitFor("progress", func() bool { return c.ownMetric("learned_sequences") == 2000 })
	require.NoFileExists(t, path)
	s.serve(synthetic.Options{Requests: 1000})
	c.waitFor("the learned model", func() bool { return c.ownMetric("learning") == 0 })
	learned := readFile(t, path)

	t.Log("It catches faults, with the command line's numbers.")
	log, got := s.serve(synthetic.Options{Requests: 1000, Faults: everyFault})
	requireFaultsFound(t, log, got)
	requireVerdicts(t, model{t, bin.cli, path}.scoreRecords(records(log, 0)), got)
	require.False(t, stale())

	t.Log("A deploy adds a line. The collector reports drift, and leaves the model alone.")
	var deployed []record
	for round := 0; !stale(); round++ {
		require.Less(t, round, 20, "no drift is reported")
		log, got = s.serve(synthetic.Options{Requests: trainingRequests, Deployed: true})
		require.Empty(t, where(got, func(d delivery) bool { return !d.Detected }))
		deployed = records(log, 0)
	}
	c.waitForOutput("model is stale")
	require.Regexp(t, "model is stale.*feature flags evaluated", c.output.String())
	require.Equal(t, learned, readFile(t, path))

	t.Log("A bad file is reported, and the old model stays.")
	writeFile(t, path, learned[:len(learned)/2])
	c.waitFor("the failed reload", func() bool { return c.ownMetric("model_loads", `outcome="failure"`) > 0 })
	s.requireFaultsFound(false)

	t.Log("The taught model is loaded under load, and each sequence is scored by one of the two.")
	old := model{t, bin.cli, tempFile(t, "old.model", learned)}
	loads := c.ownMetric("model_loads", `outcome="success"`)
	teaching := startProcess(t, exec.Command(bin.cli, "train", "--from", old.path, "-o", path, otlpFile(t, deployed)))
	sent := s.sendAcross(func() bool { return c.ownMetric("model_loads", `outcome="success"`) > loads })
	require.Zero(t, teaching.exitCode())
	got = backend.take(len(sent))
	requireExactlyOnce(t, sent, got)
	requireOneModelEach(t, old.scoreRecords(sent), model{t, bin.cli, path}.scoreRecords(sent), got)

	t.Log("The alarms stop, and the faults are still caught.")
	s.requireFaultsFound(true)
	c.waitFor("the drift report to clear", func() bool { return !stale() })

	t.Log("A restart loads the file.")
	c.stop()
	c.start()
	require.Zero(t, c.ownMetric("learning"))
	s.requireFaultsFound(true)
	c.stop()
	require.Empty(t, backend.all())
}

// sendAcross keeps requests open, and the traffic flowing, until after the change.
func (s *shop) sendAcross(changed func() bool) []record {
	s.t.Helper()
	var sent, unsent []record
	s.c.waitFor("the reload", func() bool {
		done := changed()
		_, next := s.generate(synthetic.Options{Requests: 20, Deployed: true})
		batch := slices.Concat(unsent, next[:len(next)/2])
		s.c.send(batch)
		sent, unsent = append(sent, batch...), next[len(next)/2:]
		return done
	})
	s.c.send(unsent)
	return append(sent, unsent...)
}

func requireOneModelEach(t *testing.T, old, taught map[string]verdict, got []delivery) {
	t.Helper()
	byOld, byTaught := map[string]bool{}, map[string]bool{}
	for _, d := range got {
		require.False(t, d.Partial, "%+v", d)
		switch d.verdict {
		case old[d.Key]:
			byOld[d.Key] = true
		case taught[d.Key]:
			byTaught[d.Key] = true
		default:
			t.Fatalf("%+v\nis neither %+v\nnor %+v", d, old[d.Key], taught[d.Key])
		}
		require.False(t, byOld[d.Key] && byTaught[d.Key], "%s has two verdicts", d.Key)
	}
	require.NotEmpty(t, byOld)
	require.NotEmpty(t, byTaught)
}

func TestModelIsReloadedThroughASymlinkSwap(t *testing.T) {
	t.Parallel()
	bin := built(t)
	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, otlpToOTLP)
	s := &shop{t: t, c: c, backend: backend}
	_, deployed := s.generate(synthetic.Options{Requests: trainingRequests, Deployed: true})

	// This is how Kubernetes lays out and updates a ConfigMap.
	publish := func(version string, m model) {
		writeFile(t, c.path(version+"/checkout.model"), readFile(t, m.path))
		require.NoError(t, os.Symlink(version, c.path("..data_tmp")))
		require.NoError(t, os.Rename(c.path("..data_tmp"), c.path("..data")))
	}
	publish("..first", shopModel(t, bin.cli))
	require.NoError(t, os.Symlink("..data/checkout.model", c.path("checkout.model")))
	c.start()
	s.requireFaultsFound(false)

	loads := c.ownMetric("model_loads", `outcome="success"`)
	publish("..second", train(t, bin.cli, "--group-by", synthetic.KeyField, otlpFile(t, deployed)))
	c.waitFor("the reload", func() bool { return c.ownMetric("model_loads", `outcome="success"`) > loads })
	s.requireFaultsFound(true)
}
