package grammaranomaly

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/otel/attribute"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// A receiver offers one batch to all its pipelines, and again to all if one refuses.
func TestTwoPipelinesShareARetriedBatch(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		disk := newDisk()
		failing, healthy := startOn(t, newConfig(t, withMode, withGrace, withStorage), disk), start(t, newConfig(t, withMode, withGrace))
		time.AfterFunc(3*time.Second, func() { disk.set(true, false) })
		time.AfterFunc(20*time.Second, func() { disk.set(false, false) })
		lines, refusals := traffic(1, 100), 0
		for batch := range slices.Chunk(lines, 25) {
			for logs := logsOf(batch); errors.Join(failing.offer("", logs), healthy.offer("", logs)) != nil; refusals++ {
				pass(time.Second)
			}
			pass(time.Second / 4)
		}
		pass(idle)

		require.Positive(t, refusals)
		requireEachOnce(t, lines, failing.records())
		assert.Len(t, healthy.records(), len(lines)+25*refusals)
		assert.Equal(t, wholeVerdicts(t, failing), wholeVerdicts(t, healthy))
		assert.Zero(t, healthy.metric("detections"))
	})
}

func TestASecondProcessorSkipsOurOwnRecords(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		first, second := start(t, newConfig(t, withSummaries, withEndWhen, byService)), start(t, newConfig(t, withMode, byService))
		first.answer(func(_ context.Context, logs plog.Logs) error { return second.offer("", logs) })
		lines, incident := checkout("a"), logsOf([]line{keyless()})
		recordAt(incident, 0).SetEventName("grammar_anomaly.incident")
		first.send(lines...)
		require.NoError(t, second.offer("", incident))
		pass(idle)
		requireWhole(t, shopModel(), lines, second.verdicts())
		assert.Equal(t, 2, second.metric("records_unscored", attribute.String("reason", "own_record")))
	})
}

func TestABadRecordWaitsInStorage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := newDisk()
		r, lines := startOn(t, newConfig(t, withStorage, withEndWhen), disk), checkout("a")
		r.answer(func(_ context.Context, logs plog.Logs) error {
			if slices.ContainsFunc(flatten("", logs), func(record received) bool { return record.id() == lines[3].id }) {
				return errDown
			}
			return nil
		})
		r.send(lines...)
		pass(backedOff)
		requireEachOnce(t, slices.Concat(lines[:3], lines[4:]), r.records())
		for i := range 40 {
			r.send(checkout(fmt.Sprint(i))...)
			pass(10 * time.Second)
		}
		assert.Len(t, r.records(), 9+400)
		require.NoError(t, r.Shutdown(t.Context()))
		assert.Zero(t, r.metric("records_dropped"))

		mended := startOn(t, newConfig(t, withStorage, withEndWhen), disk)
		pass(0)
		requireEachOnce(t, lines[3:4], mended.records())
		requireWhole(t, shopModel(), lines, mended.records())
	})
}

func TestAStartInLiveTrafficRaisesNoAlarm(t *testing.T) {
	w := workload{tick: time.Millisecond}
	lines, _ := w.lines(synthetic.Options{Seed: 9, Requests: 400})
	late := lines[len(lines)-100].key
	first := slices.IndexFunc(lines, func(l line) bool { return l.key == late })
	lines = slices.Delete(lines, first, first+1)[200:]
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		r := start(t, newConfig(t, withMode, withGrace, withModel(w.model())))
		r.send(lines...)
		pass(idle)
		partial := 0
		for _, record := range r.verdicts() {
			assert.Equal(t, record.key() == late, record.detected(), "only the request that skips its first step")
			if record.partial() {
				partial++
			}
		}
		assert.Positive(t, partial)
	})
}

func TestASlowStepIsDetected(t *testing.T) {
	w := workload{tick: time.Millisecond}
	slow := checkout("a")
	for i := range slow {
		slow[i].at = time.Date(2026, time.March, 2, 9, 0, 0, i*2e7, time.UTC).Add(time.Duration(i/5) * 5 * time.Second)
	}
	inHeader, onlyObserved := slices.Clone(slow), slices.Clone(slow)
	for i := range slow {
		workload{tick: time.Millisecond, inHeader: true}.stamp(&inHeader[i], i)
		workload{}.stamp(&onlyObserved[i], i)
	}
	for name, lines := range map[string][]line{"by timestamp": slow, "by header": inHeader, "not by observed time": onlyObserved} {
		t.Run(name, func(t *testing.T) {
			eachMode(t, func(t *testing.T, withMode func(*Config)) {
				config, disk := newConfig(t, withMode, withGrace, withStorage, withModel(w.model())), newDisk()
				r := startOn(t, config, disk)
				r.send(lines[:7]...)
				r = startOn(t, config, disk.crash(r))
				r.send(lines[7:]...)
				pass(graced)
				reason := r.verdicts()[0].get("anomaly.reason").Str()
				assert.Equal(t, name != "not by observed time", strings.Contains(reason, `"card charged" came 5.0 s after`), reason)
			})
		})
	}
}

func TestLearningWaitsForTheGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lines, _ := workload{tick: time.Millisecond}.lines(synthetic.Options{Seed: 4, Requests: 200})
		config := newConfig(t, withGrace, withLearning(200))
		r := start(t, config)
		batches := slices.Collect(slices.Chunk(lines, 20))
		for pair := range slices.Chunk(batches, 2) {
			for _, batch := range slices.Backward(pair) {
				r.send(batch...)
			}
		}
		pass(graced)
		learned := must(model.Load(config.Model.Path)).Partition("")
		assert.Equal(t, len(lines), learned.Stats().Records)
		assert.Positive(t, learned.LongestWait())
	})
}

// Its background work logs just after "request completed".
func TestEndWhenChangesNoVerdictOfARealProgram(t *testing.T) {
	skipIfShort(t)
	read := func(name string) (lines []line) {
		for i, text := range must(dataset.Lines(dataset.Path(t, name))) {
			var fields struct {
				ReqID string
				Time  int64
			}
			require.NoError(t, json.Unmarshal([]byte(text), &fields))
			at := time.UnixMilli(fields.Time)
			lines = append(lines, line{at: at, observed: at.Add(time.Duration(i + 1)), key: fields.ReqID, text: text})
		}
		return lines
	}
	pino, lines := trainWithTimes(model.Settings{}, read("recorded/node-pino/train.log.gz")), read("recorded/node-pino/healthy.log.gz")
	synctest.Test(t, func(t *testing.T) {
		config := newConfig(t, withSummaries, withModel(pino))
		ending := *config
		ending.Sequence.EndWhen = []string{`IsMatch(log.body, "request completed")`}
		idling, ended := start(t, config), start(t, &ending)
		idling.send(lines...)
		ended.live(lines)
		pass(idle)
		assert.Equal(t, wholeVerdicts(t, idling), wholeVerdicts(t, ended))
		assert.Equal(t, 3000, ended.closedBy("end_when"))
	})
}

// No record is bad here, though some are refused again and again while others pass.
func TestBackPressureDropsNothing(t *testing.T) {
	errQueueFull := errors.New("sending queue is full")
	slowQueue := func(err error, every time.Duration) func(context.Context, plog.Logs) error {
		var mu sync.Mutex
		var next time.Time
		return func(context.Context, plog.Logs) error {
			mu.Lock()
			defer mu.Unlock()
			if time.Now().Before(next) {
				return err
			}
			next = time.Now().Add(every)
			return nil
		}
	}
	for name, test := range map[string]struct {
		answer func(context.Context, plog.Logs) error
		bytes  int
	}{
		"a queue frees a place every 5s":  {slowQueue(errQueueFull, 5*time.Second), 200_000},
		"a queue frees a place every 30s": {slowQueue(errQueueFull, 30*time.Second), 200_000},
		"with an error of its own":        {slowQueue(errDown, 5*time.Second), 128 << 20},
		"an outage behind a filter": {func(_ context.Context, logs plog.Logs) error {
			if slices.ContainsFunc(flatten("", logs), received.detected) {
				return errQueueFull
			}
			return nil
		}, 200_000},
	} {
		bubble(t, name, func(t *testing.T) {
			r := start(t, newConfig(t, withEndWhen, func(c *Config) { c.Limits.BufferedBytes = test.bytes }))
			r.answer(test.answer)
			var accepted []line
			for i := range 900 {
				lines := checkout(fmt.Sprint(i))
				if i%60 == 30 {
					lines = without(lines, "receipt")
				}
				if r.offer("", logsOf(lines)) == nil {
					accepted = append(accepted, lines...)
				}
				pass(time.Second)
			}
			r.answer(nil)
			pass(time.Minute)
			requireEachOnce(t, accepted, r.records())
		})
	}
}

// The Collector gives the last pipeline that changes data the receiver's own batch, on a
// retry too. A transform there must not reach the records that we hold.
func TestASenderMayChangeABatchThatIsHeld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, sent := start(t, newConfig(t)), checkout("a")
		logs := logsOf(sent)
		require.NoError(t, r.ConsumeLogs(t.Context(), logs))
		for _, record := range flatten("", logs) {
			record.Body().SetStr("rewritten")
			record.Attributes().Clear()
		}
		pass(time.Minute)
		requireEachOnce(t, sent, r.records())
	})
}
