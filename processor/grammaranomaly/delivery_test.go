package grammaranomaly

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A workload is requests as a program writes them, before any pipeline has them.
type workload struct {
	// tick is the resolution of the program's clock, or zero if lines have no time.
	tick time.Duration
	// inHeader puts the time in the text and not in the timestamp.
	inHeader bool
	// reusesKeys gives a request the key of one that has finished, as a pool of connections does.
	reusesKeys bool
}

const trailingText = "audit trail written"

// lines returns the shop's traffic, in which every fourth request logs a line after
// its end. Each line is observed when it is written. Faulty has the faulty ones' ids.
func (w workload) lines(options synthetic.Options) (lines []line, faulty map[int64]bool) {
	log := synthetic.Generate(options)
	keys, requests := byKey(linesOf(log))
	faulty = map[int64]bool{}
	var busyUntil []time.Time
	for i, key := range keys {
		request := requests[key]
		if last := request[len(request)-1]; i%4 == 0 {
			request = append(request, line{at: last.at.Add(3 * time.Millisecond), service: "shop", key: key, level: "INFO", text: trailingText})
		}
		free := slices.IndexFunc(busyUntil, request[0].at.After)
		if free < 0 {
			free, busyUntil = len(busyUntil), append(busyUntil, time.Time{})
		}
		busyUntil[free] = request[len(request)-1].at
		for j := range request {
			l := &request[j]
			l.id = int64(len(lines) + j) // the same in every run, since it is part of the record
			if j > 0 && l.text == "card charged" && request[j-1].text == l.text {
				l.id = request[j-1].id // only the time tells the two apart
			}
			faulty[l.id] = log.Faulty[key] != synthetic.None
			if w.reusesKeys {
				l.key = fmt.Sprint("connection-", free)
			}
		}
		lines = append(lines, request...)
	}
	slices.SortStableFunc(lines, func(a, b line) int { return a.at.Compare(b.at) })
	for i := range lines {
		w.stamp(&lines[i], i)
	}
	return lines, faulty
}

func (w workload) stamp(l *line, position int) {
	l.observed, l.at = l.at.Add(time.Duration(1+position)), l.at.Truncate(w.tick)
	if w.inHeader {
		l.text = l.at.Format("2006-01-02T15:04:05.000Z ") + l.text
	}
	if w.inHeader || w.tick == 0 {
		l.at = time.Time{}
	}
}

func trainWithTimes(settings model.Settings, lines []line) *model.Model {
	trainer := must(model.NewTrainer(settings))
	keys, sequences := byKey(lines)
	for _, key := range keys {
		var s sequence.Sequence
		for _, l := range sequences[key] {
			step := sequence.Step{Event: template.ID(must(trainer.Event("", l.message())))}
			if !l.at.IsZero() {
				step.Time = l.at.UnixNano()
			}
			s.Steps = append(s.Steps, step)
		}
		trainer.Add("", key, s)
	}
	m, _, err := trainer.Train(context.Background(), nil)
	return must(m, err)
}

func withModel(m *model.Model) func(*Config) {
	return func(c *Config) { must(0, m.Save(c.Model.Path)) }
}

// modelsByTick has a model for each resolution of the clock.
var modelsByTick sync.Map

func (w workload) model() *model.Model {
	train, _ := modelsByTick.LoadOrStore(w.tick, sync.OnceValue(func() *model.Model {
		lines, _ := workload{tick: w.tick}.lines(synthetic.Options{Seed: 1, Requests: 2000})
		return trainWithTimes(model.Settings{}, lines)
	}))
	return train.(func() *model.Model)()
}

// delivery sends a workload's lines as badly as ordinary pipelines do.
type delivery struct {
	workload
	t      *testing.T
	rng    *rand.Rand
	config *Config
	disk   *disk
	runs   []*rig // the last is running
	// readerDelay is how late lines are observed. It grows each time that they are read again.
	readerDelay time.Duration
}

func (d *delivery) running() *rig { return d.runs[len(d.runs)-1] }

func (d *delivery) deliver(lines []line) {
	for done := 0; done < len(lines); {
		next := min(done+1+d.rng.IntN(60), len(lines))
		d.sendInAnyOrder(lines[done:next])
		// Nothing can tell a twin from a repeat if it comes right after a restart or a replay.
		splitsTwins := slices.ContainsFunc(lines[next:], func(l line) bool {
			return slices.ContainsFunc(lines[done:next], func(sent line) bool { return sent.id == l.id })
		})
		back := d.rng.IntN(min(next, 80) + 1)
		switch roll := d.rng.IntN(10); {
		case roll == 0 && d.config.Storage != nil && !splitsTwins:
			d.restart()
		case roll == 1 && d.tick != 0 && !splitsTwins:
			// An agent starts again, and is quick about it.
		default:
			back = 0
		}
		// Nor, without times, can a replay be told from the next use of a key.
		if back > 2 && (d.tick != 0 || !d.reusesKeys) {
			d.readerDelay += 300 * time.Millisecond
			for batch := range slices.Chunk(lines[next-back:next], 3+d.rng.IntN(30)) {
				d.send(batch)
			}
		}
		done = next
	}
}

// sendInAnyOrder splits lines into batches, by time and by scope. Some go twice.
func (d *delivery) sendInAnyOrder(lines []line) {
	var batches [][]line
	for some := range slices.Chunk(lines, 1+d.rng.IntN(30)) {
		byScope, split := map[string][]line{}, d.rng.IntN(2) == 0
		for _, l := range some {
			byScope[l.scope] = append(byScope[l.scope], l)
		}
		if !split {
			batches = append(batches, some)
			continue
		}
		for _, scope := range slices.Sorted(maps.Keys(byScope)) {
			batches = append(batches, byScope[scope])
		}
	}
	for _, batch := range batches {
		if d.rng.IntN(8) == 0 {
			batches = append(batches, batch)
		}
	}
	// Only a reader that keeps its order can be known to go back over lines without times.
	if d.tick != 0 || d.config.Storage == nil {
		d.rng.Shuffle(len(batches), func(i, j int) { batches[i], batches[j] = batches[j], batches[i] })
	} else {
		batches = [][]line{lines}
	}
	for _, batch := range batches {
		d.send(batch)
	}
	pass(time.Duration(d.rng.IntN(300)) * time.Millisecond)
}

func (d *delivery) send(batch []line) {
	batch = slices.Clone(batch)
	for i := range batch {
		batch[i].observed = batch[i].observed.Add(d.readerDelay)
	}
	d.running().send(batch...)
	pass(5 * time.Millisecond)
}

func (d *delivery) restart() {
	if d.rng.IntN(2) == 0 {
		d.disk = d.disk.crash(d.running())
	} else {
		require.NoError(d.t, d.running().Shutdown(d.t.Context()))
	}
	d.runs = append(d.runs, startOn(d.t, d.config, d.disk))
}

// wholeVerdicts returns what was said of each line, or in summary mode of each sequence.
func wholeVerdicts(t *testing.T, runs ...*rig) (said []string) {
	for _, r := range runs {
		for _, record := range r.verdicts() {
			if record.partial() {
				continue
			}
			said = append(said, fmt.Sprintln(record.key(), record.id(), record.get("anomaly.length").Int(), record.get("anomaly.first_time").Str() != "",
				record.get("anomaly.info").Int(), record.get("anomaly.score").Double(), record.get("anomaly.reason").Str()))
		}
	}
	require.NotEmpty(t, said)
	slices.Sort(said)
	if len(runs[len(runs)-1].summaries()) > 0 {
		return said
	}
	return slices.Compact(said)
}

// Within the grace and the limits, verdicts equal those of orderly delivery, and no
// healthy sequence is detected.
func TestVerdictsDoNotDependOnDelivery(t *testing.T) {
	faults := []synthetic.Fault{synthetic.Skipped, synthetic.Repeated, synthetic.Repeated, synthetic.NewError}
	seeds := uint64(50)
	if testing.Short() {
		seeds = 10
	}
	for seed := range seeds {
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) {
			rng, nothing := rand.New(rand.NewPCG(seed, 1)), func(*Config) {}
			w := workload{tick: pick(rng, 0, time.Millisecond, time.Millisecond, time.Second), reusesKeys: rng.IntN(2) == 0}
			w.inHeader = w.tick != 0 && rng.IntN(3) == 0
			config := newConfig(t, withModel(w.model()), withGrace, pick(rng, nothing, withSummaries), pick(rng, nothing, withStorage))
			t.Logf("%+v, mode %s, storage %v", w, config.Mode, config.Storage)
			lines, faulty := w.lines(synthetic.Options{Seed: 100 + seed, Requests: 60, Faults: faults})
			for i := range lines {
				lines[i].scope = fmt.Sprint("logger", len(lines[i].text)%3)
			}

			orderly := startOn(t, config, newDisk())
			orderly.send(lines...)
			pass(idle)
			require.Equal(t, 60, orderly.closedBy("end_when"))
			require.GreaterOrEqual(t, orderly.metric("detections"), len(faults))
			for _, record := range orderly.records() {
				// The threshold lets the odd healthy request through.
				require.False(t, faulty[record.id()] && record.has("anomaly.score") && !record.detected())
				faulty[record.id()] = faulty[record.id()] || record.detected()
			}

			d := &delivery{workload: w, t: t, rng: rng, config: config, disk: newDisk()}
			d.runs = []*rig{startOn(t, config, d.disk)}
			d.deliver(lines)
			pass(idle)

			assert.Equal(t, wholeVerdicts(t, orderly), wholeVerdicts(t, d.runs...))
			arrived := map[int64]bool{}
			for _, r := range d.runs {
				for _, record := range r.records() {
					arrived[record.id()] = true
					require.False(t, record.detected() && !faulty[record.id()], record.get("anomaly.reason").Str())
				}
			}
			assert.Len(t, arrived, len(faulty))
			stored, _ := d.disk.chunks()
			assert.Empty(t, stored)
		})
	}
}
