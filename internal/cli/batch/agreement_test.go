package batch

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// A workload makes up logs, with choices that are drawn once.
type workload struct {
	*rand.Rand
	split string // how keys are split
	tick  time.Duration
	skew  time.Duration // of the bank's clock, today
}

var splits = map[string]map[string]any{
	"not at all": {},
	"at starts":  {"start_when": []string{`log.body == "order received"`}},
	"at ends":    {"end_when": []string{`log.body == "order closed"`}},
	"at both":    {"start_when": []string{`log.body == "order received"`}, "end_when": []string{`log.body == "order closed"`}},
	"in windows": {"window": "10s"},
}

func newWorkload(seed uint64) workload {
	w := workload{Rand: rand.New(rand.NewPCG(seed, 1))}
	w.split = []string{"not at all", "at starts", "at ends", "at both", "in windows"}[seed%5]
	w.tick = []time.Duration{1, time.Millisecond, time.Second}[seed/5%3]
	if w.split == "not at all" {
		w.skew = []time.Duration{3 * time.Second, -70 * time.Millisecond, time.Second}[seed/5%3]
	}
	return w
}

type madeRecord struct {
	key, source, text string
	written           time.Duration
}

func (w workload) task(faulty bool) []madeRecord {
	task := []madeRecord{{source: "web", text: "order received"}, {source: "web", text: "cart loaded"}}
	for range 1 + w.IntN(2) {
		task = append(task, madeRecord{source: "bank", text: "card checked"})
	}
	task = append(task, madeRecord{source: "bank", text: "card charged"}, madeRecord{source: "web", text: "order closed"})
	if w.IntN(4) == 0 {
		task = append(task, madeRecord{source: "web", text: "mail sent"})
	}
	switch fault := w.IntN(20); {
	case !faulty:
	case fault == 0:
		task = slices.Delete(task, 1, 2)
	case fault == 1:
		task = slices.Insert(task, 1, task[1])
	case fault == 2:
		task = slices.Insert(task, 2, madeRecord{source: "web", text: "ledger checksum failed"})
	}
	return task
}

// batches returns the requests of two senders. Today's overtake each other, and some come twice.
func (w workload) batches(tasks int, today bool) (all []plog.Logs) {
	var records []madeRecord
	for i := range tasks {
		key, at := fmt.Sprint("order-", i), time.Duration(i)*time.Second/2
		if w.split != "not at all" {
			key = fmt.Sprint("worker-", i%7)
		}
		for _, r := range w.task(today && i > 20 && i < tasks-20) {
			if len(records) == 0 || r.text != records[len(records)-1].text { // twins are written together
				at += time.Duration(20e6 + w.IntN(30e6))
			}
			at += time.Microsecond
			r.key, r.written = key, at
			records = append(records, r)
		}
	}
	slices.SortStableFunc(records, func(a, b madeRecord) int { return cmp.Compare(a.written, b.written) })
	for len(records) > 0 {
		n, logs := min(len(records), 1+w.IntN(40)), plog.NewLogs()
		for _, r := range records[:n] {
			resource := logs.ResourceLogs().AppendEmpty()
			resource.Resource().Attributes().PutStr("service.name", r.source)
			record, stamp := resource.ScopeLogs().AppendEmpty().LogRecords().AppendEmpty(), r.written
			if today && r.source == "bank" {
				stamp += w.skew
			}
			record.SetTimestamp(pcommon.Timestamp(noon + int64(stamp.Truncate(w.tick))))
			record.SetObservedTimestamp(pcommon.Timestamp(noon + int64(r.written) + 7))
			record.Body().SetStr(r.text)
			record.Attributes().PutStr("key", r.key)
		}
		all, records = append(all, logs), records[n:]
		if last := len(all) - 1; today && last > 3 && w.IntN(5) == 0 {
			all[last], all[last-1] = all[last-1], all[last]
		}
		if today && w.IntN(5) == 0 {
			all = append(all, all[max(0, len(all)-1-w.IntN(3))])
		}
	}
	return all
}

func (w workload) settings(path, mode string) map[string]any {
	sequence := map[string]any{"group_by": []string{"key"}}
	for name, value := range splits[w.split] {
		sequence[name] = value
	}
	return map[string]any{"model": map[string]any{"path": path, "learn": map[string]any{"duration": "1m"}}, "sequence": sequence, "mode": mode}
}

func exported(t *testing.T, batches []plog.Logs) []string {
	var file bytes.Buffer
	for _, logs := range batches {
		line, err := new(plog.JSONMarshaler).MarshalLogs(logs)
		require.NoError(t, err)
		file.Write(append(line, '\n'))
	}
	return write(t, file.Bytes())
}

// learned returns the model that the processor makes of a workload, and its path.
func (w workload) learned(t *testing.T) (*model.Model, string) {
	path := filepath.Join(t.TempDir(), "model")
	process(t, w.settings(path, "hold"), w.batches(300, false)...)
	m, err := model.Load(path)
	require.NoError(t, err)
	return m, path
}

func TestBothProgramsMakeTheSameSequencesAndVerdicts(t *testing.T) {
	spell := func(key string, first int64, length, info int, score float64, partial bool) string {
		return fmt.Sprintf("%s at %v: length %d, info %d, score %v, partial %t", key, time.Duration(first-noon), length, info, score, partial)
	}
	for seed := range uint64(15) {
		w := newWorkload(seed)
		t.Run(fmt.Sprintf("split %s, tick %v, skew %v", w.split, w.tick, w.skew), func(t *testing.T) {
			m, path := w.learned(t)
			today := w.batches(150, true)

			var want []string
			for _, record := range recordsOf(process(t, w.settings(path, "summary"), today...)) {
				if got := record.Log.Attributes().AsRaw(); record.IsOwn() {
					first, err := time.Parse(time.RFC3339Nano, got["anomaly.first_time"].(string))
					require.NoError(t, err)
					want = append(want, spell(got["anomaly.key"].(string), first.UnixNano(), int(got["anomaly.length"].(int64)),
						int(got["anomaly.info"].(int64)), got["anomaly.score"].(float64), got["anomaly.partial"] == true))
				}
			}
			require.Greater(t, len(want), 50)

			for name, batches := range map[string][]plog.Logs{"as sent": today, "as held": process(t, w.settings(path, "hold"), today...)} {
				sequences, _, err := Score(Scoring{Files: exported(t, batches), Model: m})
				require.NoError(t, err)
				var got []string
				for _, s := range sequences {
					first := s.Start
					if w.split == "in windows" {
						first = s.Records().Steps[0].Time
					}
					got = append(got, spell(s.Key, first, s.Length, s.Info, s.Score, s.Partial()))
				}
				assert.ElementsMatch(t, want, got, name)
			}
		})
	}
}
