package grammaranomaly

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

func withStartWhen(c *Config) {
	c.Sequence.StartWhen = []string{`IsMatch(log.body, "checkout started")`}
}

var boundaries = map[string]func(*Config){
	"start_when":         withStartWhen,
	"end_when":           withGrace,
	"both":               func(c *Config) { withStartWhen(c); withGrace(c) },
	"end_when, no grace": withEndWhen,
}

// A worker begins each task as the last one ends, so its key is never empty.
type worker struct {
	*rig
	unsent []line
}

// work does a task a second, and returns their lines.
func (w *worker) work(tasks int, task func(key string) []line) (done []line) {
	for range tasks {
		lines := task("worker")
		w.send(slices.Concat(w.unsent, lines[:3])...)
		done, w.unsent = append(done, lines...), lines[3:]
		pass(time.Second)
	}
	return done
}

func TestABusyKeyGetsAReloadedModel(t *testing.T) {
	for name, withBoundaries := range boundaries {
		t.Run(name, func(t *testing.T) {
			eachMode(t, func(t *testing.T, withMode func(*Config)) {
				config := newConfig(t, withMode, withBoundaries)
				w := worker{rig: start(t, config)}
				w.work(10, deployedCheckout)
				requireWhole(t, shopModel(), deployedCheckout(""), w.verdicts())

				require.NoError(t, deployedModel().Save(config.Model.Path))
				w.work(6, deployedCheckout)
				before := len(w.verdicts())
				w.work(10, deployedCheckout)
				requireWhole(t, deployedModel(), deployedCheckout(""), w.verdicts()[before:])
				assert.False(t, slices.ContainsFunc(w.verdicts(), received.partial), "the change cuts no task")
			})
		})
	}
}

func TestABusyKeyKeepsUpWithAModelThatChangesFasterThanItsGrace(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		config := newConfig(t, withSummaries, withStartWhen, func(c *Config) { c.Sequence.EndGrace = 5 * time.Second })
		w := worker{rig: start(t, config)}
		w.work(3, deployedCheckout)
		for seed := range uint64(12) {
			var lines []line
			for i := range 20 + seed {
				lines = append(lines, deployedCheckout(string(rune('a'+i)))...)
			}
			require.NoError(t, trainOn(deployedModel().Settings(), lines).Save(config.Model.Path))
			w.work(2, deployedCheckout)
		}
		assert.Zero(t, w.verdicts()[len(w.verdicts())-1].get("anomaly.score").Double())
	})
}

func TestMaxAgeBoundsHoldingOnABusyKey(t *testing.T) {
	const maxAge = time.Minute
	for name, withBoundaries := range boundaries {
		for stray, at := range map[string]int{"a step": 4, "a start": 0, "an end": 9} {
			bubble(t, name+", "+stray+" is stamped a day ahead", func(t *testing.T) {
				w := worker{rig: start(t, newConfig(t, withBoundaries, func(c *Config) { c.Sequence.MaxAge = maxAge }))}
				healthy := w.work(5, checkout)
				ahead := checkout("worker")[at]
				ahead.at = ahead.at.Add(24 * time.Hour)
				w.send(ahead)
				healthy = append(healthy, w.work(int(maxAge/time.Second)+1, checkout)...)
				isStray := func(r received) bool { return r.id() == ahead.id }
				require.True(t, slices.ContainsFunc(w.records(), isStray), "it has left")

				healthy = append(healthy, w.work(100, checkout)...)
				w.send(w.unsent...)
				pass(idle)
				others := slices.DeleteFunc(w.records(), isStray)
				requireEachOnce(t, healthy, others)
				// Without a grace, nothing can show in time that an end or a start is out of place.
				if spoilt := 2 * len(checkout("")); name == "end_when, no grace" {
					others = others[5*len(checkout(""))+spoilt:]
				}
				requireWhole(t, shopModel(), checkout(""), others)
			})
		}
	}
}

func TestAModelOfSplitKeysAsksForStartWhen(t *testing.T) {
	split := trainOn(model.Settings{Input: model.Input{StartPattern: "started"}}, checkout("a"))
	bubble(t, "", func(t *testing.T) {
		assert.Len(t, start(t, newConfig(t, withModel(split))).logged("Set sequence.start_when"), 1)
		assert.Empty(t, start(t, newConfig(t, withModel(split), withStartWhen)).logged("Set sequence.start_when"))
	})
}
